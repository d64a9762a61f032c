"""The corrections of each procedure. Those with many have a module of their own."""

from uncertainty.messages import say
from uncertainty.procedures.iso376.classes import LOWEST_SHARE
from uncertainty.units.measures import at_most
from uncertainty.upgrades import budget, general, iso7500
from uncertainty.upgrades.correction import Correction, StageData, added_deviation, moved_by_uncertainty


def _stopped_above_half(issued: StageData, now: StageData) -> bool:
    """There is no step at half of the largest force, or that step is too low to have a class."""
    forces = [step["nominal"] for step in issued["result"]["steps"]]
    if not at_most(LOWEST_SHARE * (issued["document"].get("capacity") or forces[-1]), forces[-1] / 2):
        return True
    return not any(at_most(force, forces[-1] / 2) and at_most(forces[-1] / 2, force) for force in forces)


_ISO376 = (
    Correction(
        "transducer_class_from_half",
        "1.1.0",
        say("A class was granted that does not hold down to a step at or below half of the largest force."),
        ("result.steps.*.classes.*", "result.steps.*.decided_by.*", "result.ranges.*"),
        _stopped_above_half,
    ),
)

_ISO9513 = (
    added_deviation(
        "extensometer_deviations",
        "1.1.0",
        say(
            "The temperature changed too much, or a tenfold stretch had too few steps, and no deviation was stated."
        ),
        "temperature_change",
        "steps_in_decade",
    ),
)

_BALANCE = (
    added_deviation(
        "balance_part_of_range",
        "1.1.0",
        say("The largest load was below 80 % of Max, and no deviation was stated."),
        "part_of_range",
    ),
    added_deviation(
        "balance_test_load",
        "1.1.0",
        say(
            "The repeatability or the eccentricity came from a load too small to show it, so U may be too small."
        ),
        "test_load_too_small",
    ),
)


def _has_an_offset(issued: StageData, now: StageData) -> bool:
    return bool(now["result"]["is_judged_as_read"]) and any(now["result"]["zero_readings"])


def _is_compound(issued: StageData, now: StageData) -> bool:
    result = issued["result"]
    return bool(result["steps"][0]["p"] and not result["zero_error"] and now["result"]["zero_error"])


_PRESSURE = (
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
_FREQUENCY = (
    Correction(
        "frequency_noise",
        "1.0.0",
        say(
            "The uncertainty of a frequency offset includes the noise, and k allows for how well that is known."
        ),
        ("result.uncertainty.*", "certified.lines.*"),
        lambda issued, now: any(
            row["input"] == "offset_bound" for row in issued["result"]["uncertainty"]["budget"]
        ),
    ),
    Correction(
        "stated_drift",
        "1.0.0",
        say("A reference's drift is the larger of the stated and the observed."),
        ("document.reference.drift",),
        lambda issued, now: now["document"]["reference"]["drift"] > issued["document"]["reference"]["drift"],
    ),
    Correction(
        "counter_resolution",
        "1.0.0",
        say("Readings without scatter need the counter's resolution."),
        obstacle="missing_resolution",
    ),
    Correction(
        "phase_start",
        "1.1.0",
        say(
            "Phase readings were taken as started by the item. If the reference started the counter, "
            "the offset has the wrong sign. Check how the counter was connected."
        ),
        obstacle="start_missing",
    ),
)


_BY_PROCEDURE = {
    "balance": _BALANCE,
    "budget": budget.CORRECTIONS,
    "frequency": _FREQUENCY,
    "iso376": _ISO376,
    "iso7500": iso7500.CORRECTIONS,
    "iso9513": _ISO9513,
    "pressure": _PRESSURE,
}


def corrections_since(release: str, key: str) -> list[Correction]:
    """Return the corrections that may concern a certificate which `release` issued by the procedure `key`."""
    possible = (*general.CORRECTIONS, *_BY_PROCEDURE.get(key, ()))
    return [correction for correction in possible if correction.reaches(release)]
