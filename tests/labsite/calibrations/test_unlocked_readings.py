import hashlib
import json

import pytest
from django.db import connection

from labsite.calibrations.runs import readings, recording
from labsite.common.digests import SpeltRows, digest_of
from labsite.common.errors import Conflict
from tests import factories
from tests.certificates.steps import correct
from uncertainty.tables.types import Table


@pytest.mark.parametrize("count", [0, 1, 10_000, 20_001])
def test_rows_spelt_in_parts_have_the_text_and_digest_of_the_whole(count):
    rows = [[str(number), 'ş"]'] for number in range(count)]
    text = json.dumps(rows, separators=(",", ":"))
    assert SpeltRows(rows).text == text
    assert digest_of(SpeltRows(rows)) == hashlib.sha256(text.encode()).hexdigest()


def test_a_table_is_compared_before_the_lock_and_never_laid_over_a_later_change(
    transactional_db, lab, monkeypatch
):
    run, compare = factories.example_run(), recording.corrections
    table = readings.current_table(run, "as_found")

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
            run=run,
            stage="as_found",
            table=shorter,
            revision=run.revision,
            reason="Too many",
        )
