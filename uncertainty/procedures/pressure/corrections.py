"""What release 1.1.0 got wrong on the certificates of pressure gauges."""

from uncertainty.calibration.corrections import Correction, Stage, added_deviation, moved_by_uncertainty
from uncertainty.messages import say


def _has_an_offset(issued: Stage, now: Stage) -> bool:
    return bool(now["result"]["is_judged_as_read"]) and any(now["result"]["zero_readings"])


def _is_compound(issued: Stage, now: Stage) -> bool:
    result = issued["result"]
    return bool(result["steps"][0]["p"] and not result["zero_error"] and now["result"]["zero_error"])


CORRECTIONS = (
    Correction(
        "pressure_zero_offset",
        "1.1.0",
        say(
            "A gauge was judged with its zero reading taken off, which holds only if it is set to zero in use."
        ),
        (
            "result.steps.*.worse_*",
            *(
                f"{figure}.conformity.{key}"
                for figure in ("result.steps.*", "certified.further.*")
                for key in ("verdict", "probability")
            ),
            *(f"certified.further.*.{key}" for key in ("value", "statement")),
        ),
        _has_an_offset,
    ),
    Correction(
        "pressure_compound_zero",
        "1.1.0",
        say("The zero error of a compound gauge was left out of its uncertainty."),
        (
            "result.zero_error",
            *(f"result.steps.*.{key}" for key in ("u_c", "dof", "U", "error_span", "budget.*")),
            *moved_by_uncertainty("result.steps.*"),
            *moved_by_uncertainty("certified.*"),
        ),
        _is_compound,
    ),
    added_deviation(
        "pressure_sequence",
        "1.1.0",
        say(
            "A limit was below the least error span of the sequence, which therefore cannot show conformity."
        ),
        "sequence_too_coarse",
    ),
)
