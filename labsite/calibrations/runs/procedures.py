"""What its procedure asks of a run: its settings, its references and its columns."""

from collections.abc import Collection
from typing import Any

from labsite.calibrations.budgets.selectors import available_procedures
from labsite.calibrations.models import BudgetVersion, Run
from uncertainty.calibration.records import ReadingTable
from uncertainty.calibration.types import ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.procedures.registry import calibrations, key_of
from uncertainty.tables.types import Column


def blank_runs() -> list[Run]:
    """An unsaved run of each procedure on offer: the built-in ones, then the lab's own."""
    built_in = [key for key, procedure in calibrations().items() if not procedure.is_written_by_the_lab]
    return [*(Run(procedure=key) for key in built_in), *map(blank_run_of, available_procedures())]


def blank_run_of(version: BudgetVersion) -> Run:
    return Run(procedure=key_of(version.document), budget_version=version)


def default_settings(run: Run) -> dict[str, Any]:
    """The settings that the instrument's record already gives."""
    taken = (setting for setting in run.calibration.settings() if setting.from_instrument)
    known = {setting.path: getattr(run.instrument, setting.from_instrument) for setting in taken}
    return {path: value for path, value in known.items() if value}


def checked_settings(run: Run) -> dict[str, Any]:
    """The run's settings with their defaults, or a refusal whose field begins with `settings.`."""
    try:
        return run.calibration.checked_settings(run.settings)
    except DocumentError as error:
        error.field = f"settings.{error.field}"
        raise


def reference_roles(run: Run) -> list[ReferenceRole]:
    return run.calibration.roles(run.settings)


def reading_table(run: Run, names: Collection[str] = ()) -> ReadingTable:
    return run.calibration.table(run.settings, names)


def grid_columns(run: Run, names: Collection[str] = ()) -> list[Column]:
    """The columns that the technician fills in, widened to hold those named."""
    return reading_table(run, names).columns


def accepted_columns(run: Run) -> list[Column]:
    """Every column that a file or a rig may send."""
    table = reading_table(run)
    return [*table.columns, *table.further]
