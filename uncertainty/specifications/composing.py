"""A run's document with what its specification and its order ask for: limits, checks and the decision rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from uncertainty.budget.limit_columns import SIDES, is_limit_header, without_limits
from uncertainty.budget.plan import plan_of
from uncertainty.calibration.records import Records
from uncertainty.calibration.required_class import CLASS_NEEDED
from uncertainty.calibration.tolerance import JudgedDocument
from uncertainty.documents.schema import Citation
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.base import Calibration
from uncertainty.specifications.points import layout_of, measured_points, pair_points, without_unread_rows
from uncertainty.specifications.schema import Point, SpecifiedSection
from uncertainty.tables.headers import split_header

NO_VERDICT = "none"
ERROR = "E"
"""The name under which a specification limits the error of indication in a built-in procedure."""


@dataclass(frozen=True)
class Requirements:
    """What a run is judged by, beyond its procedure and its settings."""

    section: SpecifiedSection | None = None
    citation: Citation | None = None
    rule: str = ""
    """The kind of decision rule that the customer asked for, or `NO_VERDICT`. Empty leaves the procedure's."""
    guard_band: float | None = None
    is_check: bool = False
    """An intermediate check is judged by its limits alone, and its U is not checked by a simulation."""


def takes_limits(calibration: Calibration[Any]) -> bool:
    """Whether a procedure judges against limits. The others give a standard's classes."""
    return calibration.is_written_by_the_lab or issubclass(calibration.document_type, JudgedDocument)


def takes_point_limits(calibration: Calibration[Any]) -> bool:
    """Whether a specification's `limits` apply. A log of readings has no points, and its limit is a setting."""
    return takes_limits(calibration) and not calibration.column_key


def takes_class(calibration: Calibration[Any]) -> bool:
    """Whether a run of the procedure can require one of its standard's classes."""
    return CLASS_NEEDED in calibration.document_type.model_fields


def compose(calibration: Calibration[Any], records: Records, requirements: Requirements) -> dict[str, Any]:
    """Return the run's document. A lab's procedure must already be tailored to the specification's section."""
    if requirements.section and requirements.section.points:
        layout = layout_of(calibration, records.settings)
        records = replace(records, rows=without_unread_rows(records.rows, requirements.section, layout))
    document = calibration.compose(records)
    # A procedure that was imported from a run's document may still name that run's specification.
    document.pop("specification", None)
    if citation := requirements.citation:
        if _has_own_limits(calibration, records, requirements.section):
            citation = citation.model_copy(update={"gives_limits": False})
        document["specification"] = citation.model_dump(exclude_defaults=True)
    if not takes_limits(calibration):
        if requirements.rule == NO_VERDICT:
            document.pop(CLASS_NEEDED, None)
        return document
    if requirements.rule == NO_VERDICT:
        return _without_limits(document, calibration)
    if requirements.section and requirements.section.limited:
        _add_limits(document, calibration, records, requirements.section)
    if requirements.is_check:
        document["decision_rule"] = {"kind": "simple", "least_tur": 0.0}
        if calibration.is_written_by_the_lab:
            document["calibration"]["statement"] = "gum"
    elif requirements.rule:
        band = 1.0 if requirements.guard_band is None else requirements.guard_band
        agreed = {"kind": requirements.rule, "guard_band": band}
        document["decision_rule"] = {**(document.get("decision_rule") or {}), **agreed}
    return document


def _has_own_limits(
    calibration: Calibration[Any], records: Records, specified: SpecifiedSection | None
) -> bool:
    """Whether a verdict would rest on limits or a class that the specification does not give."""
    if specified is None:
        return True
    tolerances = plan_of(calibration.definition).tolerances if calibration.is_written_by_the_lab else []
    gives_any = bool(specified.limited)
    for setting in calibration.settings():
        if setting.path.startswith(("limit_", CLASS_NEEDED)) or setting.symbol in tolerances:
            own, given = setting.value_in(records.settings), setting.value_in(specified.settings)
            if _as_list(own) != _as_list(given):
                return True
            gives_any = gives_any or given is not None
    if not gives_any:  # Whatever limits there are, they are the procedure's.
        return True
    columns = [header for header in records.rows[0] if is_limit_header(header)] if records.rows else []
    return any(row.get(header) is not None for header in columns for row in records.rows)


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _without_limits(document: dict[str, Any], calibration: Calibration[Any]) -> dict[str, Any]:
    if calibration.is_written_by_the_lab:
        return without_limits(document)
    return {key: value for key, value in document.items() if key != "limits"}


def _add_limits(
    document: dict[str, Any], calibration: Calibration[Any], records: Records, specified: SpecifiedSection
) -> None:
    layout = layout_of(calibration, records.settings)
    pairings = pair_points(specified, layout, measured_points(records.rows, layout, document))
    points = [None if pairing.index is None else specified.points[pairing.index] for pairing in pairings]
    if not calibration.is_written_by_the_lab:
        rows = [specified.bounds_at(point, ERROR).model_dump(exclude_none=True) for point in points]
        document["limits"] = {**document.get("limits", {}), "rows": rows}
        return
    if not document.get("readings"):  # All its inputs are read once, so it has no points.
        return
    _check_no_own_limits(document["readings"], specified)
    for pairing, point in zip(pairings, points, strict=True):
        if point:
            document["readings"][pairing.measured.rows[0]] |= _limit_cells(point)


def _check_no_own_limits(rows: list[dict[str, Any]], specified: SpecifiedSection) -> None:
    """Refuse limits from a file or a rig in place of the specification's, which the certificate cites."""
    names = {split_header(header)[0] for header in rows[0]}
    for column in [f"{side}({name})" for name in specified.limited for side in SIDES]:
        if column in names:
            message = say("The specification sets these limits. Empty the column {column}.", column=column)
            raise DocumentError(message, field="readings", code="specified_limits", column=column)


def _limit_cells(point: Point) -> Mapping[str, float]:
    cells = {}
    for name, bounds in point.limits.items():
        for side, limit in bounds.model_dump(exclude_none=True).items():
            cells[f"{side}({name})"] = limit
    return cells
