"""The services that store a run's readings."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import ReadingBatch, Run, Section, Stage
from labsite.common.errors import Conflict, Refusal, required_reason
from labsite.common.serialized_rows import SerializedRows
from labsite.common.uploads import Upload
from labsite.runs import readings
from labsite.runs.corrections import ChangedReading, corrections
from labsite.runs.guards import EDITABLE, advance_revision, check_table, stored_run
from labsite.runs.notes import notes_of
from labsite.runs.places import Place
from labsite.runs.procedures import accepted_columns, table_keys
from uncertainty.tables.bulk import clean_columns
from uncertainty.tables.faults import check_size
from uncertainty.tables.types import Table

_LISTED_CORRECTIONS = 500


@dataclass(frozen=True)
class _Corrected:
    """The batches hold every reading. The trail lists as many as a person would read.

    The rest are let go before the lock is taken, since even to free a million takes a while.
    """

    count: int = 0
    first: Sequence[ChangedReading] = ()

    @classmethod
    def of(cls, found: list[ChangedReading]) -> "_Corrected":
        return cls(len(found), found[:_LISTED_CORRECTIONS])


def add_readings(
    *,
    actor: User,
    section: Section,
    stage: str,
    table: Table,
    key: str = "",
    first_row: int | None = None,
    revision: int | None = None,
    seen: str | None = None,
    source: Upload | None = None,
    reason: str = "",
) -> ReadingBatch:
    """Append rows, or with `first_row` fill the cells of rows that are there. Empty cells change nothing.

    `key` names one of the section's tables.
    With `revision` nothing in the run may have changed, and with `seen`, a `table_version`, nothing in this table.
    The table's columns are among `accepted_columns`, in any unit of their kind. It is stored whole or not at all.
    """
    require(actor, Role.TECHNICIAN)
    checked = stored_run(section.run, *EDITABLE).section(section.number)
    # Checked before the lock is taken, as a million cells take seconds.
    batch = _checked_batch(actor, checked, stage, key, table)
    foreseen = {}
    if first_row is not None:
        # In this order, a batch that comes between the two makes the version out of date.
        version = readings.version_of(checked, stage)
        foreseen[version] = _overwritten(checked, batch, first_row)
    return _add(section.run, checked, batch, table, first_row, foreseen, revision, seen, source, reason)


def _checked_batch(actor: User, section: Section, stage: str, key: str, table: Table) -> ReadingBatch:
    if not table.rows:
        raise Refusal(_("There are no rows to add."), code="no_readings", field="readings")
    if not clean_columns(table):
        readings.document_rows(table)  # Refuses what is not a number.
    batch = _batch(actor, section, stage, key, table)
    readings.assemble(section, [batch], key)  # Refuses a unit that does not convert.
    return batch


@trail.service
def _add(
    run: Run,
    checked: Section,
    batch: ReadingBatch,
    table: Table,
    first_row: int | None,
    foreseen: Mapping[str, _Corrected],
    revision: int | None,
    seen: str | None,
    source: Upload | None,
    reason: str,
) -> ReadingBatch:
    """`foreseen` holds what the batch would correct in a version of the table."""
    actor, stage, key = batch.entered_by, batch.stage, batch.table
    stored = stored_run(run, *EDITABLE, revision=revision).section(checked.number)
    check_table(stored, stage, key, seen)
    if stored.settings != checked.settings:
        batch = _checked_batch(actor, stored, stage, key, table)
    count = readings.row_count(stored, stage, key)
    first_row = count + 1 if first_row is None else first_row
    if not 1 <= first_row <= count + 1:
        message = _("The table has {count} rows, so the row must be from 1 to {next}.")
        raise Refusal(message.format(count=count, next=count + 1), code="no_such_row", field="first_row")
    batch.section = stored
    _place(batch, first_row, count)
    corrected = foreseen.get(readings.version_of(stored, stage)) if first_row <= count else _Corrected()
    if corrected is None:
        corrected = _overwritten(stored, batch, first_row)
    return _store(actor, run, batch, corrected, source, reason)


def _place(batch: ReadingBatch, first_row: int, stored_rows: int) -> None:
    batch.first_row, batch.total_rows = first_row, max(stored_rows, first_row - 1 + len(batch.rows))
    check_size(batch.total_rows, len(batch.columns))


def _overwritten(section: Section, batch: ReadingBatch, first_row: int) -> _Corrected:
    """What the batch would correct, if it began in that row."""
    if not 1 <= first_row <= readings.row_count(section, batch.stage, batch.table):
        return _Corrected()
    earlier, laid = list(readings.live_batches(section, batch.stage, batch.table)), copy(batch)
    _place(laid, first_row, earlier[-1].total_rows)
    before, after = (readings.assemble(section, each, batch.table) for each in (earlier, [*earlier, laid]))
    return _Corrected.of(corrections(before, after, rows_may_move=False))


def replace_readings(
    *,
    actor: User,
    section: Section,
    stage: str,
    table: Table,
    revision: int | None = None,
    seen: str | None = None,
    key: str = "",
    source: Upload | None = None,
    reason: str = "",
) -> ReadingBatch | None:
    """Make this the stage's whole table. None where it already is.

    Cells in the columns' own units may hold any text, so that nothing typed is lost. Earlier batches stay.
    It takes the run's `revision` or the table's `seen`, as `add_readings` does.
    """
    require(actor, Role.TECHNICIAN)
    stored = stored_run(section.run, *EDITABLE, revision=revision).section(section.number)
    batch = _batch(actor, stored, stage, key, table)
    batch.replaces_all = True
    # Taken before the table is read, so that a batch that comes between the two makes it out of date.
    compared = readings.table_version(stored, stage, key)
    before, after = readings.current_table(stored, stage, key), readings.assemble(stored, [batch], key)
    if before == after and source is None:
        return None
    check_table(stored, stage, key, seen)
    if source is None and after.rows:
        # To save the grid again answers no doubt about the file that filled it.
        batch.notes = [*readings.live_notes(stored, stage, key), *batch.notes]
    corrected = _Corrected.of(corrections(before, after))
    del before, after
    return _replace(section.run, revision, compared, batch, corrected, source, reason)


@trail.service
def _replace(
    run: Run,
    revision: int | None,
    compared: str,
    batch: ReadingBatch,
    corrected: _Corrected,
    source: Upload | None,
    reason: str,
) -> ReadingBatch:
    """`compared` is the table's version from which the corrections were worked out, before the lock."""
    stored = stored_run(run, *EDITABLE, revision=revision).section(batch.section.number)
    check_table(stored, batch.stage, batch.table, compared)
    batch.section = stored
    return _store(batch.entered_by, run, batch, corrected, source, reason)


@trail.service
def remove_as_left(*, actor: User, section: Section, seen: str, reason: str) -> None:
    """Empty all of a section's as-left tables. `seen` is that stage's `version_of`. The trail keeps the readings."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(section.run, *EDITABLE).section(section.number)
    reason = required_reason(reason)
    if seen != readings.version_of(stored, Stage.AS_LEFT):
        message = _("The as-left readings have changed since you opened the page. Look at them again.")
        raise Conflict(message, code="stale_table")
    for key in table_keys(stored):
        place = Place(stored, Stage.AS_LEFT, key)
        replace_readings(actor=actor, **place.as_arguments(), table=Table([], []), reason=reason)


def _batch(actor: User, section: Section, stage: str, key: str, table: Table) -> ReadingBatch:
    accepted = [column.name for column in accepted_columns(section, key)]
    for column in table.columns:
        if column.name not in accepted:
            message = _("This run has no column “{column}”. Its columns are: {columns}.")
            raise Refusal(
                message.format(column=column.name, columns=", ".join(accepted)),
                code="unknown_column",
                field="readings",
            )
    check_size(len(table.rows), len(table.columns))
    columns = [[column.name, column.unit] for column in table.columns]
    return ReadingBatch(
        section=section,
        table=key,
        stage=str(stage),
        columns=columns,
        rows=SerializedRows(table.rows),
        notes=notes_of(table),
        total_rows=len(table.rows),
        entered_by=actor,
    )


def _store(
    actor: User,
    run: Run,
    batch: ReadingBatch,
    corrected: _Corrected,
    source: Upload | None,
    reason: str,
) -> ReadingBatch:
    if corrected.count and not reason.strip():
        message = ngettext(
            "This changes {count} saved reading: row {row}, column {column}, was {before}. Say why.",
            "This changes {count} saved readings. The first is in row {row}, column {column}, and was {before}. Say why.",
            corrected.count,
        )
        raise Refusal(
            message.format(count=corrected.count, **vars(corrected.first[0])),
            code="reason_required",
            field="reason",
        )
    if source:
        batch.source = trail.store_file(actor, source.name, "application/octet-stream", source.content)
    trail.save(actor, batch, Action.ENTERED, reason="" if corrected.count else reason)
    if corrected.count:
        where = Place(batch.section, Stage(batch.stage), batch.table).name
        listed = {f"{where}: {cell.column} #{cell.row}".removeprefix(": "): cell for cell in corrected.first}
        before = {place: cell.before for place, cell in listed.items()}
        after = {place: cell.after for place, cell in listed.items()}
        trail.note(actor, batch, Action.CORRECTED, before=before, after=after, reason=reason.strip())
    advance_revision(run)
    return batch
