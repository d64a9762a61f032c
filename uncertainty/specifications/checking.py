"""Whether a specification's section fits its procedure, and what of a procedure it may set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncertainty.budget.components import LABELS, term_of
from uncertainty.budget.limit_columns import judged_names
from uncertainty.budget.plan import declared_unit, is_example, plan_of, tolerated
from uncertainty.budget.schema import Limits
from uncertainty.calibration.types import InstrumentData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibration_named
from uncertainty.specifications.composing import ERROR, takes_class, takes_point_limits
from uncertainty.specifications.points import Layout, layout_of
from uncertainty.specifications.schema import SpecifiedSection
from uncertainty.specifications.tailoring import judged_entries, outputs_of, tailored
from uncertainty.tables.headers import is_limit
from uncertainty.units import check_new_unit
from uncertainty.units.measures import same_kind, same_step


@dataclass(frozen=True)
class SettableComponent:
    """A component of a procedure that a specification may replace."""

    input: str
    component: Mapping[str, Any]
    form: str
    """The key of its amount, such as `half_width`."""


def fitted_procedure(
    key: str, budget: Mapping[str, Any] | None, section: SpecifiedSection
) -> Calibration[Any]:
    """Return the procedure as the section's runs have it. `budget` is its document, if the lab wrote it."""
    return calibration_named(key, tailored(budget, section.unit, section) if budget else None)


def checked_section(
    key: str, budget: Mapping[str, Any] | None, section: SpecifiedSection
) -> SpecifiedSection:
    """Return the section with the unit of each quantity that it gives a figure of. Refuse one that does not fit."""
    calibration = fitted_procedure(key, budget, section)
    if calibration.item_unit and section.unit and not same_kind(section.unit, calibration.item_unit):
        message = say("The procedure needs a unit like {unit}.", unit=calibration.item_unit)
        raise DocumentError(message, field="unit")
    if budget:
        asked = {setting.symbol for setting in calibration.settings()}
        for name in plan_of(budget).tolerances:
            if name not in asked and name in _inputs_of(section):
                message = say("The settings already give limits. Give them either there or here.")
                raise DocumentError(message, field="limits")
    settings = settings_of(calibration, section)
    layout = layout_of(calibration, settings)
    if budget and section.unit and not _has_unit_like(budget, section.unit):
        raise DocumentError(
            say("The procedure needs a unit like {unit}.", unit=layout.unit or "1"), field="unit"
        )
    _check_limits(calibration, section)
    _check_points(calibration, settings, layout, section)
    if not budget:
        return section
    for name, unit in section.units.items():
        if unit not in (declared_unit(name, budget), section.unit):
            check_new_unit(unit, field=f"units.{name}")
    _check_terms(tailored(budget, section.unit, section.model_copy(update={"terms": {}})), section)
    return section.model_copy(
        update={"units": _units(calibration.definition, tailored(budget, section.unit), layout, section)}
    )


def settings_of(
    calibration: Calibration[Any], section: SpecifiedSection, instrument: InstrumentData | None = None
) -> dict[str, Any]:
    """Return the settings that a run starts with: the section's, then its figures, then the instrument's."""
    figures = InstrumentData(unit=section.unit, capacity=section.capacity, resolution=section.resolution)
    settings = {}
    for source in (instrument, figures):
        if source and source.unit == (section.unit or source.unit):
            for setting in calibration.settings():
                if setting.from_instrument and (value := getattr(source, setting.from_instrument)):
                    settings[setting.path] = value
    # A scale that begins below zero is longer than its top.
    if "span" in settings and section.range_high is not None and section.range_low is not None:
        settings["span"] = section.range_high - section.range_low
    try:
        return _checked_but_for_readings(calibration, settings | section.settings)
    except DocumentError as error:
        error.field = f"settings.{error.field}"
        raise


def _checked_but_for_readings(calibration: Calibration[Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with their defaults. One that is required, but measured in each run, may be missing."""
    try:
        return calibration.checked_settings(settings)
    except DocumentError as error:
        fault = error
    measured = {each.path: each for each in calibration.settings() if each.is_reading}
    missing = measured.get(fault.field)
    if missing is None or missing.path in settings or calibration.is_written_by_the_lab:
        raise fault
    # The others are sound if they go with any value that it may come to have.
    stand_ins: list[Any] = list(missing.choices) or [1.0]
    for stand_in in stand_ins:
        try:
            checked = _checked_but_for_readings(calibration, {**settings, missing.path: stand_in})
        except DocumentError as error:
            fault = error
        else:
            return {path: value for path, value in checked.items() if path != missing.path}
    raise fault


def limit_units(calibration: Calibration[Any], unit: str) -> dict[str, str]:
    """Return the unit of each output and criterion that a specification may limit, by name."""
    if not calibration.is_written_by_the_lab:
        return {ERROR: unit} if takes_point_limits(calibration) else {}
    units = judged_names(calibration.definition)
    return {name: units[name] for name in judged_entries(calibration.definition)}


def tolerated_names(budget: Mapping[str, Any]) -> list[str]:
    """Return the output, or else the criteria, whose limits a run's tolerance sets."""
    limited = tolerated(plan_of(budget), budget)
    return [name for name, entry in judged_entries(budget).items() if any(entry is each for each in limited)]


def settable_values(budget: Mapping[str, Any]) -> list[str]:
    """Return the inputs whose value is a constant of the procedure."""
    plan = plan_of(budget)
    brought = {*plan.read, *plan.read_once, *plan.references, plan.resolution}
    return [name for name, given in budget["inputs"].items() if name not in brought and "value" in given]


def settable_components(budget: Mapping[str, Any]) -> Iterator[SettableComponent]:
    """Yield those with a label of their own and one amount, which no run replaces."""
    plan = plan_of(budget)
    for name, given in budget["inputs"].items():
        components = given.get("components", [])
        labels = [component.get("label", "") for component in components]
        for component, label in zip(components, labels, strict=True):
            form = form_of(component)
            is_brought = component.get("from_item") or is_example(name, component, plan)
            if labels.count(label) == 1 and form not in ("readings", "series") and not is_brought:
                yield SettableComponent(name, component, form)


def form_of(component: Mapping[str, Any]) -> str:
    """Return the key that holds a well-formed component's amount."""
    return next(key for key in LABELS if component.get(key) is not None)


def _has_unit_like(budget: Mapping[str, Any], unit: str) -> bool:
    return any(same_step(declared_unit(name, budget), unit) for name in budget["inputs"] | budget["outputs"])


def _check_limits(calibration: Calibration[Any], section: SpecifiedSection) -> None:
    if section.limited and not takes_point_limits(calibration):
        message = say("This procedure takes its limit among the settings. Give it there.")
        if takes_class(calibration):
            message = say("This procedure gives its standard's classes, and takes no limits. Remove them.")
        raise DocumentError(message, field="limits")
    if not calibration.is_written_by_the_lab:
        for name in set(section.limited) - {ERROR}:
            message = say(
                "The procedure judges no {name}. Give limits for one of these: {names}.",
                name=shorten(name),
                names=ERROR,
            )
            raise DocumentError(message, field=f"limits.{name}")
        if section.limited and any(key.startswith("limit_") for key in section.settings):
            message = say("The settings already give limits. Give them either there or here.")
            raise DocumentError(message, field="limits")
    for name, limits in section.limits.items():
        if fault := _limits_fault(calibration, name, limits):
            raise DocumentError(fault, field=f"limits.{name}")
    for index, point in enumerate(section.points):
        for name in point.limits:
            try:
                section.bounds_at(point, name)
            except ValueError:
                message = say("The lower limit is above the upper. Swap them.")
                raise DocumentError(message, field=f"points.{index}.limits.{name}") from None
            if is_over_all_points(calibration, name):
                message = say("{name} is taken over all points, so give its limits once for all.", name=name)
                raise DocumentError(message, field=f"points.{index}.limits.{name}")


def is_over_all_points(calibration: Calibration[Any], name: str) -> bool:
    """Whether that is a criterion with one value for the whole section."""
    entry = judged_entries(calibration.definition)[name] if calibration.is_written_by_the_lab else {}
    return entry.get("over") == "all" and entry["measure"] != "each"


def _limits_fault(calibration: Calibration[Any], name: str, limits: Limits) -> Message | None:
    if limits.lower is None and limits.upper is None and limits.percent is None:
        return say("Give a lower limit, an upper limit or both.")
    if limits.lower is not None and limits.upper is not None and limits.lower > limits.upper:
        return say("The lower limit is above the upper. Swap them.")
    if limits.percent is None and not limits.of:
        return None
    if not calibration.is_written_by_the_lab:
        return say("This procedure takes a share of the reading or of the span in its settings.")
    budget = calibration.definition
    if limits.percent is None or limits.of not in budget["inputs"] | budget["outputs"]:
        return say("Give the percentage together with the input or output that it is taken of.")
    if not same_step(declared_unit(limits.of, budget), limit_units(calibration, "")[name]):
        return say(
            "{name} sets the limits of {certified}, so give the two units of the same kind.",
            name=limits.of,
            certified=name,
        )
    return None


def value_columns(calibration: Calibration[Any], settings: Mapping[str, Any]) -> dict[str, str]:
    """Return the unit of each column that a point may give a value, by name."""
    if not calibration.is_written_by_the_lab:
        return {}
    columns = calibration.table(settings).columns
    return {column.name: column.unit for column in columns if not (column.is_text or is_limit(column.name))}


def _check_points(
    calibration: Calibration[Any], settings: Mapping[str, Any], layout: Layout, section: SpecifiedSection
) -> None:
    if section.points and not (layout.label or layout.members or (layout.level and layout.is_level_set)):
        raise DocumentError(say("This procedure has no table of points. Remove them."), field="points")
    columns = value_columns(calibration, settings)
    for index, point in enumerate(section.points):
        fault = None
        if unknown := [name for name in point.values if name not in columns]:
            fault = say("The procedure has no column {name} for a point's value.", name=shorten(unknown[0]))
        elif point.members and not layout.members:
            fault = say("The procedure uses no members of a set. Remove them.")
        elif not layout.label and layout.members and not point.members:
            fault = say("Name the members that make up this point, joined by +.")
        elif not layout.label and layout.level and point.nominal is None:
            fault = say("Give this point its nominal value.")
        if fault:
            raise DocumentError(fault, field=f"points.{index}")


def _check_terms(budget: Mapping[str, Any], section: SpecifiedSection) -> None:
    settable = {(each.input, each.component.get("label", "")) for each in settable_components(budget)}
    for name, term in section.terms.items():
        is_settable = all((name, component.label) in settable for component in term.components)
        if not is_settable or (term.value is not None and name not in settable_values(budget)):
            message = say(
                "Each run brings that figure of {name} itself, so a specification cannot set it.", name=name
            )
            raise DocumentError(message, field=f"terms.{name}")
        for index, component in enumerate(term.components):
            field = f"terms.{name}.components.{index}"
            term_of(component, name, declared_unit(name, budget), np.ones(1), 1, field)


def _units(
    budget: Mapping[str, Any], usual: Mapping[str, Any], layout: Layout, section: SpecifiedSection
) -> dict[str, str]:
    names = [*section.terms, *_inputs_of(section)]
    entries = judged_entries(budget)
    for name in section.limited:
        names += outputs_of(entries[name]) if "measure" in entries[name] else [name]
    for point in section.points:
        names += point.values
        if point.nominal is not None:
            names.append(layout.level)
    # Of the others, only those need naming that the section's own unit would not give.
    names += [name for name, unit in section.units.items() if unit != declared_unit(name, usual)]
    known = budget["inputs"] | budget["outputs"]
    return {name: declared_unit(name, budget) for name in names if name in known}


def _inputs_of(section: SpecifiedSection) -> Mapping[str, Any]:
    """The inputs that are read once, as far as its settings give them."""
    inputs = section.settings.get("inputs")
    return inputs if isinstance(inputs, Mapping) else {}
