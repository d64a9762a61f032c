"""What its procedure asks of a section: its settings, its references and its tables."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.models import RunReference, Section
from labsite.common.errors import Refusal
from labsite.common.forms import show_number
from uncertainty.calibration.records import ReadingTable
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import InstrumentData, ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.specifications.points import layout_of, planned_rows
from uncertainty.specifications.tailoring import units_for
from uncertainty.tables.types import Column, Table
from uncertainty.units.measures import same_kind


def instrument_data(section: Section) -> InstrumentData:
    """Return the unit, range and resolution of the instrument, or of the range that the section names."""
    return InstrumentData.model_validate(section.instrument_range or section.instrument, from_attributes=True)


def usual_unit(section: Section) -> str:
    """Return the `unit` of a new section: that of its instrument or range, where its procedure has another."""
    return fitting_unit(section, instrument_data(section).unit)


def fitting_unit(section: Section, unit: str) -> str:
    """Return the unit if the section's procedure is one of the lab's, and can be read in it in place of its own."""
    return unit if section.budget_version and units_for(section.budget_version.document, unit) else ""


def default_settings(section: Section) -> dict[str, Any]:
    """The settings that the record of the instrument, or of the section's range, already gives."""
    figures, wanted = instrument_data(section), section.calibration.item_unit
    if wanted and figures.unit and not same_kind(figures.unit, wanted):
        return {}
    taken = (setting for setting in section.calibration.settings() if setting.from_instrument)
    known = {setting.path: getattr(figures, setting.from_instrument) for setting in taken}
    return {path: value for path, value in known.items() if value}


def unmeasured_settings(section: Section) -> dict[str, Any]:
    """Those that another range may start from."""
    return settings_where(section, section.settings, lambda setting: not setting.is_reading)


def repeated_settings(section: Section) -> dict[str, Any]:
    """Those that the next calibration of the same range starts from: the limits too."""
    return settings_where(
        section, section.settings, lambda each: is_limit(section, each) or not each.is_reading
    )


def measured_settings(section: Section, settings: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The values of those that are readings, by path. One number and a list of that one are the same."""
    found = {}
    for setting in section.calibration.settings():
        value = setting.value_in(settings)
        if setting.is_reading and not is_limit(section, setting) and value not in (None, []):
            found[setting.path] = value if isinstance(value, list) else [value]
    return found


def is_limit(section: Section, setting: Setting) -> bool:
    """Return whether a setting gives the instrument's limits."""
    plan = getattr(section.calibration, "plan", None)
    return bool(plan and setting.symbol in (*plan.tolerances, plan.nominal))


def is_tolerance(section: Section, setting: Setting) -> bool:
    """Whether a setting is a part of a budget's limits that a run may leave out."""
    plan = getattr(section.calibration, "plan", None)
    return bool(plan and setting.symbol in plan.tolerances)


def settings_where(
    section: Section, settings: Mapping[str, Any], is_kept: Callable[[Setting], bool]
) -> dict[str, Any]:
    """Those of the settings that `is_kept` holds for."""
    kept = {each.path: each.value_in(settings) for each in section.calibration.settings() if is_kept(each)}
    return nested({path: value for path, value in kept.items() if value is not None})


def nested(by_path: Mapping[str, Any]) -> dict[str, Any]:
    """Settings as they are stored, from their values by path."""
    settings: dict[str, Any] = {}
    for path, value in by_path.items():
        group, _dot, name = path.rpartition(".")
        (settings.setdefault(group, {}) if group else settings)[name] = value
    return settings


def checked_settings(section: Section) -> dict[str, Any]:
    """Its settings with their defaults, or a refusal whose field begins with `settings.`."""
    try:
        return section.calibration.checked_settings(section.settings)
    except DocumentError as error:
        error.field = f"settings.{error.field}"
        raise


def nearest_settings(section: Section, given: Mapping[str, Any]) -> dict[str, Any]:
    """Sound settings, with as many of these as can be: enough to tell the roles of a form half filled in."""
    calibration = section.calibration
    with suppress(DocumentError):
        return calibration.checked_settings(given)
    if calibration.is_written_by_the_lab:
        return calibration.checked_settings({})
    settings = calibration.checked_settings(next(iter(calibration.examples().values())).settings)
    for path in (setting.path for setting in calibration.settings()):
        others = {key: value for key, value in settings.items() if key != path}
        with suppress(DocumentError):
            settings = calibration.checked_settings(others | ({path: given[path]} if path in given else {}))
    return settings


def reference_roles(section: Section) -> list[ReferenceRole]:
    """Return the roles that references must fill in a section."""
    return section.calibration.roles(section.settings)


def directions_of(section: Section) -> frozenset[str]:
    """Those in which it loads its references. Only a force has one."""
    return frozenset(role.direction for role in reference_roles(section) if role.direction)


def reference_links(section: Section) -> dict[str, RunReference]:
    """By role. A link whose role went with a change of the settings stays stored, and counts no more."""
    stored = section.references.all() if section.pk else ()
    links = {link.role: link for link in stored}
    return {role.key: links[role.key] for role in reference_roles(section) if role.key in links}


def table_keys(section: Section) -> list[str]:
    """Return the keys of a section's tables of readings. The main one's is empty."""
    return section.calibration.table_keys(section.settings)


def reading_table(section: Section, names: Collection[str] = (), key: str = "") -> ReadingTable:
    """Return the columns and suggested rows of one of a section's tables. Refuse an unknown key."""
    if key not in (keys := table_keys(section)):
        message = _("There is no table “{key}” here. Name none for the main one, or one of these: {keys}.")
        words = message.format(key=key[:40], keys=", ".join(filter(None, keys)) or "–")
        raise Refusal(words, code="no_such_table", field="table")
    return section.calibration.table(section.settings, names, key)


def grid_columns(section: Section, names: Collection[str] = (), key: str = "") -> list[Column]:
    """The columns that the technician fills in, widened to hold those named."""
    return reading_table(section, names, key).columns


def accepted_columns(section: Section, key: str = "") -> list[Column]:
    """Every column that a file or a rig may send."""
    table = reading_table(section, key=key)
    return [*table.columns, *table.further]


def planned_table(section: Section, key: str = "") -> Table | None:
    """Return the main table with its specification's points filled in, or None where that gives none."""
    if key or not (section.specified and section.specified.points):
        return None
    columns = grid_columns(section)
    rows = []
    for planned in planned_rows(section.specified, layout_of(section.calibration, section.settings)):
        cells = (planned.get(column.name, "") for column in columns)
        rows.append([cell if isinstance(cell, str) else show_number(cell) for cell in cells])
    return Table(columns, rows)
