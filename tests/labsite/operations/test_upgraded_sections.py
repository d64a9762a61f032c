"""The upgrade that gives each section of a stored lab a row of its own."""

import pytest
from django.db import connection

from labsite.audit.models import Action, Entry
from labsite.calibrations.models import Section
from labsite.cli import main
from tests.labsite.operations.store_lab import LABS
from tests.labsite.operations.test_stored_labs import stored  # noqa: F401

pytestmark = [
    pytest.mark.long,
    pytest.mark.parametrize("stored", [LABS / "1.1.0-full.sqlite3.xz"], indirect=True),
]


def test_it_appends_to_the_trail_and_hides_no_change_made_outside_labsite(stored, capsys):  # noqa: F811
    with connection.cursor() as cursor:
        cursor.execute("SELECT hash FROM audit_entry ORDER BY sequence")
        hashes = [row[0] for row in cursor.fetchall()]
        cursor.execute("UPDATE calibrations_run SET section_title = 'Changed outside' WHERE state = 'draft'")
        assert cursor.rowcount == 4
    assert main(["token", "manager"]) == 0

    entries = Entry.objects.order_by("sequence")
    assert list(entries.values_list("hash", flat=True)[: len(hashes)]) == hashes
    carried = entries.filter(action=Action.CARRIED_OVER).values_list("record_id", flat=True)
    assert sorted(carried) == sorted(Section.objects.values_list("pk", flat=True))

    assert main(["verify"]) == 1
    assert capsys.readouterr().out.count("section 1) differs from the audit trail in: section_title") == 4
