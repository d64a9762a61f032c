"""What a change of a section's settings would do to the readings that it has."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.models import Section, Stage
from labsite.common.errors import Conflict, Refusal, in_words
from labsite.runs.procedures import reading_table, table_keys
from labsite.runs.readings import batches_of, has_readings, is_read, live_batches
from uncertainty.errors import DocumentError
from uncertainty.messages import verbatim


def corrects_a_reading(section: Section, settings: Mapping[str, Any]) -> bool:
    """Whether a setting that was measured changes or goes."""
    measured = (setting for setting in section.calibration.settings() if setting.is_reading)
    pairs = (
        (_listed(each.value_in(section.settings)), _listed(each.value_in(settings))) for each in measured
    )
    return any(before and before != after for before, after in pairs)


def check_direction(section: Section, settings: Mapping[str, Any], reason: str) -> None:
    """Readings taken in tension become readings in compression only with a reason. To state it first needs none."""
    # The signal that starts a counter is the direction of phase readings.
    stated = {key: section.settings[key] for key in ("direction", "start") if section.settings.get(key)}
    if stated.items() <= settings.items() or reason.strip():
        return
    if any(has_readings(section, stage) for stage in Stage):
        message = _("This changes the direction of readings that are already saved. Say why.")
        raise Refusal(message, code="reason_required", field="reason")


def check_tables(section: Section, settings: Mapping[str, Any], reason: str) -> None:
    """Refuse settings under which the stored readings would be lost, or mean something else unnoticed."""
    for key in table_keys(section):
        before, after = _units(section, section.settings, key), _units(section, settings, key)
        if before == after:
            continue
        field = _setting_to_blame(section, settings, key)
        if after is None:
            if any(is_read(section, stage, key) for stage in Stage):
                message = _("The table “{table}” has readings, and would go. Empty it first.")
                title = in_words(reading_table(section, key=key).title or verbatim(key))
                raise Conflict(message.format(table=title), code="has_readings", field=field)
            continue
        headers = batches_of(section, key).values_list("columns", flat=True)
        if any(name not in after for header in headers for name, _unit in header):
            message = _("Readings of another kind were entered in this run. Start a new run for these.")
            raise Conflict(message, code="has_readings", field=field)
        if before and (moved := [name for name, unit in before.items() if after.get(name, unit) != unit]):
            _check_change_of_unit(section, key, moved, before[moved[0]], after[moved[0]], reason, field)


def _setting_to_blame(section: Section, settings: Mapping[str, Any], key: str) -> str:
    """The first without whose change the table's columns would be others."""
    after = _units(section, settings, key)
    for name, value in section.settings.items():
        with suppress(DocumentError):
            if _units(section, section.calibration.checked_settings({**settings, name: value}), key) != after:
                return f"settings.{name}"
    return "settings"


def _check_change_of_unit(
    section: Section, key: str, names: list[str], before: str, after: str, reason: str, field: str
) -> None:
    """Typed readings keep their digits and so change their meaning. Those that came with a unit convert."""
    live = (live_batches(section, stage, key).filter(total_rows__gt=0) for stage in Stage)
    headers = [header for batches in live for header in batches.values_list("columns", flat=True)]
    have_units = {bool(given) for header in headers for name, given in header if name in names}
    if len(have_units) > 1:
        message = _(
            "Some readings were typed in {unit} and others came with a unit of their own, so the two would "
            "no longer agree. Keep the unit, or start a new run."
        )
        raise Conflict(message.format(unit=before), code="has_readings", field=field)
    if have_units == {False} and not reason.strip():
        message = _("The readings that were typed in {before} would be read as {after}. Say why.")
        raise Refusal(message.format(before=before, after=after), code="reason_required", field="reason")


def _units(section: Section, settings: Mapping[str, Any], key: str) -> dict[str, str] | None:
    """By column. None where these settings give no such table."""
    if key not in section.calibration.table_keys(settings):
        return None
    table = section.calibration.table(settings, key=key)
    return {column.name: column.unit for column in (*table.columns, *table.further)}


def _listed(given: list[float] | float | None) -> list[float]:
    """The API may give one reading as a number, and the form gives it back as a list."""
    if given is None:
        return []
    return given if isinstance(given, list) else [given]
