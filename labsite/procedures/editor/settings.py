"""The document's correlations, fit and settings, from the editor's fields."""

from typing import Any

from django.utils.translation import gettext as _

from labsite.procedures.editor import fields
from labsite.procedures.editor.draft import Draft, names_by_id
from labsite.procedures.editor.reader import FieldReader
from labsite.procedures.editor.rows import Row, given


def read_settings(draft: Draft, reader: FieldReader) -> dict[str, Any]:
    """The document's keys beside its texts, quantities and table."""
    settings = draft.settings
    reader.note("coverage", settings, "coverage_k")
    reader.note("rounding", settings, "digits")
    reader.note("decision_rule", settings, "guard_band")
    return given(
        correlations=_correlations(draft, reader),
        simultaneous=_groups(draft, reader),
        **reader.read("", settings, fields.SETTINGS),
        monte_carlo=_simulation(settings, reader),
        fit=_fit(draft, reader),
    )


def _correlations(draft: Draft, reader: FieldReader) -> list[dict[str, Any]]:
    inputs, correlations = names_by_id(draft.inputs), []
    for index, pair in enumerate(draft.correlations):
        reader.note("correlations", pair, "r")
        reader.note(f"correlations.{index}", pair, "r")
        reader.note(f"correlations.{index}.between", pair, "second")
        for side in ("first", "second"):
            if pair.text(side) not in inputs:
                pair.ask(side, _("Choose the two inputs that are correlated."))
        if not pair.text("r"):
            pair.ask("r", _("Give the correlation coefficient, from −1 to 1."))
        between = [inputs.get(pair.text(side)) for side in ("first", "second")]
        correlations.append({"between": between, "r": pair.number("r")})
    return correlations


def _groups(draft: Draft, reader: FieldReader) -> list[list[str]]:
    groups = []
    for index, group in enumerate(draft.groups):
        reader.note(f"simultaneous.{index}", group, "together")
        groups.append([quantity.name for quantity in draft.inputs if group.text(quantity.id)])
        if len(groups[-1]) < 2:
            group.ask("together", _("Tick at least two inputs that were read together."))
    return groups


def _simulation(settings: Row, reader: FieldReader) -> dict[str, Any]:
    is_adaptive = bool(settings.text("adaptive"))
    reader.note("monte_carlo", settings, "adaptive" if is_adaptive else "trials")
    trials = "adaptive" if is_adaptive else settings.whole("trials")
    return given(trials=trials) | reader.read("monte_carlo", settings, fields.SIMULATION)


def _fit(draft: Draft, reader: FieldReader) -> dict[str, Any]:
    settings, names = draft.settings, names_by_id([*draft.outputs, *draft.inputs])
    if not settings.text("fit_x") and not settings.text("fit_y"):
        return {}
    reader.note("fit", settings, "fit_y")
    for axis in ("fit_y", "fit_x"):
        if settings.text(axis) not in names:
            settings.ask(axis, _("Choose both quantities of the fit, or neither."))
    read_off = [_read_off(row, f"fit.at.{index}", reader) for index, row in enumerate(draft.read_off)]
    return reader.read("fit", settings, fields.FIT) | given(at=read_off)


def _read_off(row: Row, path: str, reader: FieldReader) -> dict[str, Any]:
    reader.note(path, row, "given")
    if not row.text("given"):
        row.ask("given", _("Give the value at which to read the curve."))
    axis = "y" if row.text("axis") == "y" else "x"
    return given(**{axis: row.number("given")}) | reader.read(path, row, fields.READ_OFF)
