"""“Save as a specification”: a run's sections, points and limits as the draft of one."""

from typing import Any

from labsite.calibrations.models import Run, Section, Stage
from labsite.runs import evaluation, procedures, readings
from labsite.specifications.forms import named_procedure
from uncertainty.budget.limit_columns import SIDES
from uncertainty.budget.plan import Plan, plan_of
from uncertainty.calibration.settings import Setting
from uncertainty.specifications.checking import limit_units, tolerated_names
from uncertainty.specifications.points import Layout, Measured, layout_of, measured_points, pair_points
from uncertainty.specifications.schema import MAX_POINTS
from uncertainty.units.measures import denoised, rescale_step


def drafted_from(run: Run) -> dict[str, Any]:
    """Return a specification under which the next run would be like this one. Its source is left to fill in."""
    instrument = run.instrument
    document: dict[str, Any] = {
        "title": " ".join(filter(None, [instrument.name, instrument.maker, instrument.model]))[:200],
        "source": {"kind": "maker"},
        "maker": instrument.maker,
        "models": [instrument.model] if instrument.model else [],
        "sections": [_section(section) for section in run.sections()],
    }
    if run.specification_version:
        document["checks"] = run.specification_version.content.checks
    return document


def _section(section: Section) -> dict[str, Any]:
    item = procedures.instrument_data(section)
    kept = {"units", "terms", "limits"}
    drafted = section.specified.model_dump(include=kept, exclude_defaults=True) if section.specified else {}
    drafted |= {
        "procedure": named_procedure(section.procedure_identity),
        "title": section.section_title,
        "range_name": section.instrument_range.name if section.instrument_range else "",
        "settings": _settings(section),
    }
    if item.unit:
        low = None if section.instrument_range else section.instrument.range_low
        drafted |= {
            "unit": item.unit,
            "range_low": low,
            "range_high": item.capacity,
            "resolution": item.resolution,
        }
    layout = layout_of(section.calibration, section.settings)
    if budget := section.budget_document:
        # The run's figures are in these, which need not be the instrument's.
        named = budget["inputs"] | budget["outputs"]
        drafted["units"] = {name: given.get("unit", "") for name, given in named.items()}
        _tolerance_as_limits(drafted, budget)
    if layout.label or layout.level or layout.members:
        drafted["points"] = _points(section, layout)
    return drafted


def _settings(section: Section) -> dict[str, Any]:
    """Less what was measured, and less free text, which may name this very instrument."""
    kept = procedures.repeated_settings(section)
    from_record = procedures.default_settings(section)

    def is_kept(setting: Setting) -> bool:
        if setting.from_instrument:
            # They follow from the section's figures only where all of them do.
            return (
                any(kept.get(path) != value for path, value in from_record.items())
                or setting.path not in from_record
            )
        return setting.kind != "text" and bool(setting.value_in(kept) != setting.default)

    return procedures.settings_where(section, kept, is_kept)


def _tolerance_as_limits(drafted: dict[str, Any], budget: dict[str, Any]) -> None:
    """A plain ± becomes a lower and an upper limit, to which single points can then make exceptions."""
    plan, inputs = plan_of(budget), drafted["settings"].get("inputs", {})
    if plan.tolerances != [plan.tolerance] or plan.nominal or plan.tolerance not in inputs:
        return
    given = inputs.pop(plan.tolerance)
    units = drafted["units"]
    width = given[0] if isinstance(given, list) else given
    width = denoised(rescale_step(width, units.pop(plan.tolerance), units[plan.certified]))
    for name in tolerated_names(budget):
        drafted.setdefault("limits", {})[name] = {"lower": -width, "upper": width}


def _points(section: Section, layout: Layout) -> list[dict[str, Any]]:
    document = evaluation.calculation_of(section, Stage.AS_FOUND).document
    rows = readings.document_rows(readings.current_table(section, Stage.AS_FOUND))
    measured = measured_points(rows, layout, document)[:MAX_POINTS]
    plan = plan_of(section.budget_document) if section.budget_document else None
    points = []
    for number, each in enumerate(measured, 1):
        point: dict[str, Any] = {
            "label": "" if each.label == str(number) else each.label,
            "members": each.members,
        }
        point |= _place(each, layout, plan)
        point["limits"] = _typed_limits(each, list(limit_units(section.calibration, "")))
        points.append(point)
    if section.specified:
        for point, pairing in zip(points, pair_points(section.specified, layout, measured), strict=True):
            if pairing.index is not None:
                own = section.specified.points[pairing.index].model_dump(exclude_defaults=True)
                point["limits"] |= own.get("limits", {})
    return points


def _place(measured: Measured, layout: Layout, plan: Plan | None) -> dict[str, Any]:
    """The point's nominal value, and the cells that were set and not read."""
    if measured.level is None:
        return {}
    typed = set(measured.cells.get(layout.level, []))
    if plan and layout.level in plan.references and plan.references[layout.level].use != "members":
        # A calibrator is set to its value. Any other reference is only read near the nominal one.
        if plan.references[layout.level].needs_specification and len(typed) == 1:
            return {"values": {layout.level: typed.pop()}}
        return {"nominal": float(f"{measured.level:.3g}")}
    if len(typed) > 1:
        return {}
    return {"nominal": typed.pop() if typed else float(f"{measured.level:.6g}")}


def _typed_limits(measured: Measured, names: list[str]) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    for name in names:
        for side in SIDES:
            if cells := measured.cells.get(f"{side}({name})"):
                limits.setdefault(name, {})[side] = cells[0]
    return limits
