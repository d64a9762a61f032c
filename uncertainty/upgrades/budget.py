"""What earlier releases got wrong in runs of a budget."""

from collections.abc import Mapping, Sequence
from typing import Any

from uncertainty.budget.components import SERIES_COUNTED
from uncertainty.budget.problem import prepare
from uncertainty.budget.shared_errors import SHARED_REFERENCE
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.montecarlo.point import RULES
from uncertainty.upgrades.correction import Correction, StageData, moved_by_uncertainty

_OUTPUT = "result.points.*.outputs.*"
_PROPAGATED = (
    *moved_by_uncertainty("certified.*"),
    *moved_by_uncertainty(_OUTPUT),
    *(f"{_OUTPUT}.{key}" for key in ("dof", "covariance_share", "budget.*.share", "bias_precision.*")),
    *(f"{_OUTPUT}.{key}" for key in ("monte_carlo*", "validation.*")),
    *("result.points.*.correlations.*", "result.fit.*", "certified*.level_text"),
)
"""All that follows from the inputs' uncertainties."""


def _has_another_level(issued: StageData, now: StageData) -> bool:
    old, new = issued["certified"], now["certified"]
    is_unplaced = old["level_symbol"] == old["symbol"] and not any(
        line["accredited"] for line in new["lines"]
    )
    return bool(old["level_symbol"] != new["level_symbol"] or is_unplaced)


def _has_more_drift(issued: StageData, now: StageData) -> bool:
    """Only the drift of a reference differs."""

    def others(stage: StageData) -> list[str]:
        parts = (
            part for given in stage["document"]["inputs"].values() for part in given.get("components", [])
        )
        return sorted(
            str(sorted(part.items())) for part in parts if not ("reference" in part and "half_width" in part)
        )

    return others(issued) == others(now)


def _understates_its_curve(issued: StageData, now: StageData) -> bool:
    is_cup = issued["document"]["calibration"].get("layout") == "cup_anemometer"
    return not is_cup and bool((now["result"]["fit"] or {}).get("understated"))


def _shares_an_error(issued: StageData, now: StageData) -> bool:
    return bool(prepare(issued["document"]).correlations.shared)


def _has_disagreeing_series(issued: StageData, now: StageData) -> bool:
    return any(notice.get("code") == SERIES_COUNTED for notice in now["result"]["notices"])


def _gains_a_drift(path: str, issued: StageData, now: StageData) -> bool:
    """The input now has its specification beside an observed drift, and its other components as before."""
    name = path.split(".")[2]
    old, new = (stage["document"]["inputs"][name]["components"] for stage in (issued, now))

    def others(components: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [part for part in components if not ("reference" in part and "half_width" in part)]

    return (
        any(part.get("specification") for part in new) and len(new) > len(old) and others(old) == others(new)
    )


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
    Correction(
        "one_reference_twice",
        "1.1.0",
        say(
            "The error of a standard that fills two roles is one error, but counted as two independent ones."
        ),
        _PROPAGATED,
        _shares_an_error,
    ),
    Correction(
        "unstated_correlation",
        "1.1.0",
        say(
            "Two inputs rest on one reference, and counted as independent although the procedure does not say so."
        ),
        obstacle=SHARED_REFERENCE,
    ),
    Correction(
        "series_that_disagree",
        "1.1.0",
        say("Series of readings disagree, and the scatter between them was left out."),
        (*_PROPAGATED, "result.points.*.standard_uncertainty", f"{_OUTPUT}.budget.*"),
        _has_disagreeing_series,
    ),
    Correction(
        "scattered_curve",
        "1.1.0",
        say("The uncertainties of a weighted curve did not allow for a χ² above its 95 % point."),
        applies=lambda issued, now: bool(now["certified"]["curve_factor"]),
    ),
    Correction(
        "specification_or_drift",
        "1.1.0",
        say("Only the larger of a calibrator's specification and its observed drift counted. Both do."),
        ("document.inputs.*.components.*",),
        where=_gains_a_drift,
    ),
    Correction(
        "specification_left_out",
        "1.1.0",
        say("An observed drift took the place of the calibrator's specification, so U may be far too small."),
        obstacle="specification_missing",
    ),
)


def is_outdated(document: Mapping[str, Any], parts: Sequence[Mapping[str, Any]]) -> bool:
    """Whether an earlier release drew these parts, and the document's trials are drawn otherwise today."""
    if all(part.get("rules") == RULES for part in parts):
        return False
    try:
        problem = prepare(document)
    except DocumentError:
        return True
    return bool(problem.correlations.shared) or any(each.code == SERIES_COUNTED for each in problem.notices)
