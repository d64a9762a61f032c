"""What earlier releases got wrong on the certificates of testing machines."""

import math
from decimal import Decimal
from typing import Any

from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.deviations import LOWEST_SHARE, exceeds, reaches
from uncertainty.procedures.iso7500.schema import Drift
from uncertainty.units.measures import at_most
from uncertainty.upgrades.correction import Correction, StageData, figure_at, last_place, lines_of

_RELEASE = "1.0.0"
_SPACING = {"start_of_range", "ratio_of_steps", "steps_in_decade", "gap_in_steps"}
# In %. A sound transducer changes less between two calibrations.
_USUAL_DRIFT = 0.1
_CLASSES = ("result.*.class", "result.steps.*.decided_by.*", "result.meets_class_needed")


def _drift_is_stated(issued: StageData, now: StageData) -> bool:
    old, new = (Drift.model_validate(stage["document"]["reference"]["drift"]) for stage in (issued, now))
    return (new.half_width or 0.0) > old.percent


def _has_further_digits(issued: StageData, now: StageData) -> bool:
    """Each figure that reads differently is the same number with the same U, to more places."""
    pairs = zip(_figures(issued["result"]), _figures(now["result"]), strict=False)
    return all(
        old == new
        or (
            old["expanded_uncertainty"] == new["expanded_uncertainty"]
            and len(new["value"]) > len(old["value"])
        )
        for old, new in pairs
    )


def _figures(result: StageData) -> list[StageData]:
    return [each["rounded"] for each in (*result["steps"], result["declared"])]


def _was_raised(issued: StageData, now: StageData) -> bool:
    return any(line["raised_to_cmc"] for line in lines_of(issued))


def _may_mix_directions(issued: StageData, now: StageData) -> bool:
    drift = Drift.model_validate(issued["document"]["reference"].get("drift") or {"stated": 0.0})
    return drift.previous is not None and drift.percent > _USUAL_DRIFT


def _began_between_steps(issued: StageData, now: StageData) -> bool:
    result = issued["result"]
    return all(step["nominal"] != result["declared"]["from"] for step in result["steps"])


def _left_out_steps(issued: StageData, now: StageData) -> bool:
    fifth = LOWEST_SHARE * abs(issued["document"]["capacity"])
    return any(
        reaches(step["nominal"], fifth)
        and not step["in_declared_range"]
        and step["class"] == now["result"]["declared"]["class"]
        for step in issued["result"]["steps"]
    )


def _is_badly_spaced(issued: StageData, now: StageData) -> bool:
    return any(deviation.get("code") in _SPACING for deviation in now["result"]["deviations"])


def _has_rounded_step(issued: StageData, now: StageData) -> bool:
    capacity = abs(issued["document"]["capacity"])
    return any(
        reaches(force, mark)
        and not exceeds(force, mark)
        and not (at_most(force, mark) and at_most(mark, force))
        for force in (step["nominal"] for step in issued["result"]["steps"])
        for mark in (LOWEST_SHARE * capacity, capacity)
    )


def _halved_its_drift(path: str, issued: StageData, now: StageData) -> bool:
    """The reference's stated drift now counts as a half-width, and gives a larger u than the one issued."""
    old, new = (Drift.model_validate(_drift_at(path, stage)) for stage in (issued, now))
    return new.half_width is not None and at_most(old.percent, 2 * new.half_width)


def _drift_at(path: str, stage: StageData) -> Any:
    part: Any = stage
    for key in path.split(".")[:-1]:
        part = part[int(key)] if isinstance(part, list) else part[key]
    return part


def _has_temperature_effect(issued: StageData, now: StageData) -> bool:
    return any(step["temperature_allowance"] for step in now["result"]["steps"])


def _is_class_or_digit(path: str, issued: StageData, now: StageData) -> bool:
    """The allowance moves the limits of q, and with them the digit that decides its class."""
    if not path.endswith((".rounded.value", ".statement")):
        return True
    old, new = figure_at(path, issued), figure_at(path, now)
    if not old or not new:
        return False
    was, stated = (Decimal(each["rounded"]["value"]) for each in (old, new))
    coarser = min(was, stated, key=lambda value: len(str(value)))
    return was != stated and 2 * abs(was - stated) <= last_place(coarser)


def _has_zero_error_of_capacity(issued: StageData, now: StageData) -> bool:
    share = now["result"]["declared"]["to"] / abs(issued["document"]["capacity"])
    old, new = issued["result"]["zero_error"], now["result"]["zero_error"]
    return old != new and math.isclose(old, new * share)


def _blocked(obstacle: str, why: Message, release: str = _RELEASE) -> Correction:
    return Correction(f"force_{obstacle}", release, why, obstacle=obstacle)


CORRECTIONS = (
    Correction(
        "force_u_below_cmc",
        _RELEASE,
        say("U was raised to the CMC, but later tables of the certificate printed the smaller one."),
        applies=_was_raised,
    ),
    Correction(
        "force_direction",
        _RELEASE,
        say(
            "The reference's last two certificates differ by over 0.1 %. If one is for tension and the other "
            "for compression, the wrong one may have been used. Check them."
        ),
        applies=_may_mix_directions,
    ),
    Correction(
        "force_drift",
        _RELEASE,
        say("A small change between two certificates took the place of the reference's larger stated drift."),
        ("document.reference.drift.previous",),
        _drift_is_stated,
    ),
    Correction(
        "force_deciding_digit",
        _RELEASE,
        say("An error was rounded to the other side of a class limit."),
        tuple(
            f"{figure}.{key}"
            for figure in ("result.steps.*", "result.declared")
            for key in ("rounded.value", "statement")
        ),
        _has_further_digits,
    ),
    Correction(
        "force_unmeasured_start",
        _RELEASE,
        say("A class was declared from a force that was not measured."),
        ("result.declared.from", "certified.declared.point", "certified.declared.level_text"),
        _began_between_steps,
    ),
    Correction(
        "force_class_from_20_percent",
        _RELEASE,
        say("The class left out steps between 20 % of the capacity and the declared range."),
        ("result.declared.class",),
        _left_out_steps,
    ),
    Correction(
        "force_spacing",
        _RELEASE,
        say("The range or the spacing of its steps departed from the method, and no deviation was stated."),
        ("result.deviations.length",),
        _is_badly_spaced,
    ),
    Correction(
        "force_rounded_step",
        _RELEASE,
        say("A step that missed 20 % or 100 % of the capacity only by rounding did not count as that step."),
        (
            "result.deviations.*",
            "result.steps.*.in_declared_range",
            "result.declared.*",
            "certified.declared.*",
        ),
        _has_rounded_step,
    ),
    _blocked(
        "resolution_contradicts_record", say("The run's resolution was not that of the instrument's record.")
    ),
    _blocked("wrong_sign", say("A machine was calibrated in tension against a range in compression.")),
    _blocked(
        "reference_out_of_range", say("A range in compression was checked against the range in tension.")
    ),
    _blocked("negative_tension", say("Negative forces were certified as tension.")),
    _blocked("above_capacity", say("A step lay above the capacity.")),
    _blocked(
        "far_from_nominal",
        say("A step was certified under a nominal force far from the one that was applied."),
    ),
    Correction(
        "force_drift_half_width",
        "1.1.0",
        say("A reference's stated drift is a half-width, but counted as a whole width."),
        ("document*.reference.drift.stated", "document*.reference.drift.previous"),
        where=_halved_its_drift,
    ),
    Correction(
        "force_temperature_effect",
        "1.1.0",
        say("The reference's temperature effect was neither corrected nor allowed for in the class."),
        (*_CLASSES, "result.deviations.length", "*.rounded.value", "*.statement"),
        _has_temperature_effect,
        where=_is_class_or_digit,
    ),
    Correction(
        "force_zero_error",
        "1.1.0",
        say("The zero error was taken relative to the capacity, and not to the top of the declared range."),
        (*_CLASSES, "result.zero_error"),
        _has_zero_error_of_capacity,
    ),
    _blocked(
        "interpolation_missing",
        say("The interpolation error of the reference's polynomial was left out."),
        "1.1.0",
    ),
    _blocked(
        "gravity_uncertainty_missing", say("The uncertainty of the local gravity was left out."), "1.1.0"
    ),
)
