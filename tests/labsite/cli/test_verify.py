from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from labsite.audit import verification
from labsite.calibrations.models import ReadingBatch
from labsite.cli import main
from labsite.equipment.models import Customer
from tests import factories
from tests.certificates.steps import edit


@pytest.fixture
def run(transactional_db, lab):
    return factories.example_run()


def test_it_fails_and_names_a_reading_that_was_changed_in_the_database(run, capsys):
    assert main(["verify"]) == 0
    assert "No difference was found." in capsys.readouterr().out

    rows = run.first_section.batches.get().rows
    rows[3][1] = "3.001"
    ReadingBatch.objects.update(rows=rows)
    assert main(["verify"]) == 1
    assert f"({run}, As found) differs from the audit trail in: rows." in capsys.readouterr().out


def test_it_neither_holds_up_a_writer_nor_sees_half_of_a_change(run, monkeypatch):
    def write():
        edit(run.instrument.customer, city="Konya")
        connection.close()

    def write_then_compare(record, snapshot=verification.snapshot):
        if not written:
            written.append(pool.submit(write).result(timeout=30))
            assert Customer.objects.get().city == "Bursa"
        return snapshot(record)

    written = []
    monkeypatch.setattr(verification, "snapshot", write_then_compare)
    with ThreadPoolExecutor(1) as pool:
        assert main(["verify"]) == 0
    assert Customer.objects.get().city == "Konya"


def test_a_copy_that_is_missing_or_has_no_seal_is_named(run, tmp_path, capsys):
    copy = tmp_path / "copy.pdf"
    assert main(["verify", "--against", str(copy)]) == 2
    assert "Cannot read" in capsys.readouterr().err
    copy.write_bytes(b"%PDF-")
    assert main(["verify", "--against", str(copy)]) == 1
    assert f"{copy}: The file has no intact seal." in capsys.readouterr().out
