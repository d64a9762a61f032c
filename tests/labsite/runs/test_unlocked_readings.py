import base64
import hashlib
import json
import zlib

import pytest
from django.db import connection
from django.db.models import TextField
from django.db.models.functions import Cast

from labsite.audit import trail
from labsite.audit.verification import record_faults
from labsite.calibrations.models import ReadingBatch
from labsite.common.digests import digest_of
from labsite.common.errors import Conflict
from labsite.common.serialized_rows import SerializedRows
from labsite.runs import readings, recording
from labsite.runs.procedures import grid_columns
from tests import factories
from tests.certificates.steps import correct
from uncertainty.tables.types import Table


def long_table(run, count=70_000):
    return Table(grid_columns(run.first_section), [[f"{10_000_000 + row}.125"] for row in range(count)])


def stored_text(batch):
    return ReadingBatch.objects.values_list(Cast("rows", TextField()), flat=True).get(pk=batch.pk)


@pytest.mark.parametrize("count", [0, 1, 70_000])
def test_rows_have_the_digest_of_their_json_and_only_long_ones_are_compressed(count):
    rows = [[str(number), 'ş"]'] for number in range(count)]
    text, serialized = json.dumps(rows, separators=(",", ":")), SerializedRows(rows)
    assert digest_of(serialized) == hashlib.sha256(text.encode()).hexdigest()
    if count < 70_000:
        assert serialized.text == text
    else:
        assert zlib.decompress(base64.b64decode(serialized.text.removeprefix("zlib:"))).decode() == text


def test_compressed_rows_are_read_and_damage_to_them_is_found(lab):
    run = factories.example_run("frequency", with_readings=False)
    table = long_table(run)
    batch = recording.add_readings(
        actor=run.measured_by, section=run.first_section, stage="as_found", table=table
    )
    text = stored_text(batch)
    assert text.startswith("zlib:")
    assert readings.current_table(run.first_section, "as_found").rows == table.rows == batch.rows
    assert not list(record_faults())
    with connection.cursor() as cursor:
        cursor.execute("UPDATE calibrations_readingbatch SET rows = %s", [text[:999] + text[999:].swapcase()])
    (fault,) = record_faults()
    assert fault.endswith("differs from the audit trail in: rows.")


def test_corrections_are_found_before_the_lock_and_again_after_a_later_change(
    transactional_db, lab, monkeypatch
):
    run, compare, locked = factories.example_run(), recording.corrections, []

    def overtaken(*tables, **options):
        locked.append(connection.in_atomic_block)
        if len(locked) == 1:
            correct(run, 4, "F1", "3.001")
        return compare(*tables, **options)

    monkeypatch.setattr(recording, "corrections", overtaken)
    correct(run, 4, "F1", "3.002")
    assert locked == [False, False, True]
    entry = trail.history(run).filter(action="corrected").first()
    assert ([*entry.before.values()], [*entry.after.values()]) == (["3.001"], ["3.002"])


def test_a_table_is_compared_before_the_lock_and_never_laid_over_a_later_change(
    transactional_db, lab, monkeypatch
):
    run, compare = factories.example_run(), recording.corrections
    table = readings.current_table(run.first_section, "as_found")

    def overtaken(*tables):
        assert not connection.in_atomic_block
        monkeypatch.undo()
        correct(run, 4, "F1", "3.001")
        return compare(*tables)

    monkeypatch.setattr(recording, "corrections", overtaken)
    shorter = Table(table.columns, table.rows[:-1])
    with pytest.raises(Conflict, match="has changed this run"):
        recording.replace_readings(
            actor=run.measured_by,
            section=run.first_section,
            stage="as_found",
            table=shorter,
            revision=run.revision,
            reason="Too many",
        )
