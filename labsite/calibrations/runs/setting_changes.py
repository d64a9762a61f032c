"""What a change of a run's settings would do to the readings that it has."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.models import Run, Stage
from labsite.calibrations.runs.readings import live_batches
from labsite.common.errors import Conflict, Refusal


def corrects_a_reading(run: Run, settings: Mapping[str, Any]) -> bool:
    """Whether a setting that was measured changes or goes."""
    measured = (setting for setting in run.calibration.settings() if setting.is_reading)
    pairs = ((_listed(each.value_in(run.settings)), _listed(each.value_in(settings))) for each in measured)
    return any(before and before != after for before, after in pairs)


def check_columns(run: Run, settings: Mapping[str, Any], reason: str) -> None:
    """Refuse settings under which the stored readings would be lost, or mean something else unnoticed."""
    before, after = _units(run, run.settings), _units(run, settings)
    if before == after:
        return
    # The first setting without whose change the columns would be others.
    key = next(
        (key for key in run.settings if _units(run, {**settings, key: run.settings[key]}) != after), ""
    )
    field = f"settings.{key}"
    if any(
        name not in after
        for header in run.batches.values_list("columns", flat=True)
        for name, _unit in header
    ):
        message = _("Readings of another kind were entered in this run. Start a new run for these.")
        raise Conflict(message, code="has_readings", field=field)
    if moved := [name for name, unit in before.items() if after.get(name, unit) != unit]:
        _check_change_of_unit(run, moved, before[moved[0]], after[moved[0]], reason, field)


def _check_change_of_unit(
    run: Run, names: list[str], before: str, after: str, reason: str, field: str
) -> None:
    """Typed readings keep their digits and so change their meaning. Those that came with a unit convert."""
    headers = [
        header
        for stage in Stage
        for header in live_batches(run, stage).filter(total_rows__gt=0).values_list("columns", flat=True)
    ]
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


def _units(run: Run, settings: Mapping[str, Any]) -> dict[str, str]:
    table = run.calibration.table(settings)
    return {column.name: column.unit for column in (*table.columns, *table.further)}


def _listed(given: list[float] | float | None) -> list[float]:
    """The API may give one reading as a number, and the form gives it back as a list."""
    if given is None:
        return []
    return given if isinstance(given, list) else [given]
