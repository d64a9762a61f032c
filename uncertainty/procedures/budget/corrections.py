"""What release 1.0.0 got wrong in runs of a budget."""

from uncertainty.calibration.corrections import Correction, Stage
from uncertainty.messages import say


def _has_another_level(issued: Stage, now: Stage) -> bool:
    old, new = issued["certified"], now["certified"]
    is_unplaced = old["level_symbol"] == old["symbol"] and not any(
        line["accredited"] for line in new["lines"]
    )
    return bool(old["level_symbol"] != new["level_symbol"] or is_unplaced)


def _has_more_drift(issued: Stage, now: Stage) -> bool:
    """Only the drift of a reference differs."""

    def others(stage: Stage) -> list[str]:
        parts = (
            part for given in stage["document"]["inputs"].values() for part in given.get("components", [])
        )
        return sorted(
            str(sorted(part.items())) for part in parts if not ("reference" in part and "half_width" in part)
        )

    return others(issued) == others(now)


def _understates_its_curve(issued: Stage, now: Stage) -> bool:
    is_cup = issued["document"]["calibration"].get("layout") == "cup_anemometer"
    return not is_cup and bool((now["result"]["fit"] or {}).get("understated"))


CORRECTIONS = (
    Correction(
        "understated_curve",
        "1.0.0",
        say(
            "An unweighted curve's uncertainties are not stated where those of its points would double them."
        ),
        applies=_understates_its_curve,
    ),
    Correction(
        "stated_drift",
        "1.0.0",
        say("A reference's drift is the larger of the stated and the observed."),
        ("document.inputs.*.components.*",),
        _has_more_drift,
    ),
    Correction(
        "scope_by_error",
        "1.0.0",
        say("The accredited scope is looked up by the measured quantity, and never by its error."),
        ("certified.level_*", "certified.lines.*"),
        _has_another_level,
    ),
    Correction(
        "fixed_resolution",
        "1.0.0",
        say("The procedure's resolution must be the one in the item's record."),
        obstacle="resolution_contradicts_record",
    ),
    Correction(
        "resolution_left_out",
        "1.0.0",
        say("The uncertainty must include the item's resolution."),
        obstacle="resolution_left_out",
    ),
    Correction(
        "unlike_nominal_values",
        "1.0.0",
        say("An item and the standard that it is compared with must have the same nominal value."),
        obstacle="nominal_values_differ",
    ),
)
