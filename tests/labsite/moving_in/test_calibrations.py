"""Earlier calibrations, their PDFs, and the numbering that goes on after them."""

import io
import zipfile
from datetime import date

import pytest
from django.utils import timezone

from certificates.models import Certificate
from certificates.numbers import sequence_faults
from labsite.audit.models import StoredFile
from labsite.audit.verification import file_faults, record_faults
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.models import EarlierCalibration, Instrument
from labsite.example.records import issue
from labsite.moving_in.numbering import continue_numbering, next_number
from tests import factories
from tests.certificates.conftest import blank_pages  # noqa: F401
from tests.labsite.moving_in.pages import stored

HISTORY = """Serial No,Cal Date,Certificate No,Result
1,2023-05-02,2023/0017,PASS
1,2024-05-06,2024/0017,Out of tolerance
G-2,2024-06-01,2024/0018,
"""


@pytest.fixture
def history(bring_in):
    bring_in("instruments", "Customer,Name,Serial,Asset,Interval\nA,Ring,1,,12\nA,Rule,,G-2,\n")
    return bring_in("calibrations", HISTORY)


def packed(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, f"%PDF-1.4 {name}" if text is None else text)
    return content.getvalue()


def test_earlier_calibrations_set_due_dates_and_are_no_certificates(history, client):
    assert "The instrument falls due: 2025-05-06" in history.text
    assert sorted(stored(EarlierCalibration, "number", "instrument__name", "verdict")) == [
        ("2023/0017", "Ring", "pass"),
        ("2024/0017", "Ring", "fail"),
        ("2024/0018", "Rule", ""),
    ]
    assert stored(Instrument, "due_on") == [date(2025, 5, 6), None]
    assert not Certificate.objects.exists()
    found = client.get("/instruments/?search=2024/0018").text
    assert ("Rule" in found, "Ring" in found) == (True, False)


def test_a_calibration_goes_to_no_instrument_by_a_guess(history, bring_in, upload):
    bring_in("instruments", "Customer,Name,Serial\nB,Ring,1\n")
    page = upload(
        "calibrations", "Serial,Date,Number\n1,2022-01-01,X\n9,2022-01-01,Y\nG-2,2024-01-06,2024/0018\n"
    )
    for words in ("Several instruments", "No instrument has the number 9", "this number on 2024-06-01"):
        assert words in page.text
    bring_in("calibrations", "Customer,Serial,Date,Number\nB,1,2022-01-01,X\n")
    assert EarlierCalibration.objects.get(number="X").instrument.customer.name == "B"


def test_pdfs_are_matched_by_the_number_in_their_names(history, bring_in):
    names = ["2023/2023-0017.pdf", "Certificate 2024_0017 Ring.PDF", "old\\20240018.pdf"]
    page = bring_in("pdfs", packed(dict.fromkeys([*names, "Thumbs.db", "__MACOSX/._2023-0017.pdf"])))
    assert sorted(page.outcomes.values()) == ["New", "New", "New", "No record"]
    found = [each.pdf.read().decode() for each in EarlierCalibration.objects.order_by("number")]
    assert found == [f"%PDF-1.4 {name}" for name in names]
    assert [*record_faults(), *file_faults()] == []


def test_a_pdf_that_fits_no_record_or_a_taken_one_is_held_back(history, bring_in, upload):
    bring_in("pdfs", packed({"2023-0017.pdf": None}))
    files = dict.fromkeys(
        ["b/2023-0017.pdf", "2024-0017.pdf", "2024-0017 copy.pdf", "scan.pdf", "2024-00170.pdf"]
    )
    page = upload("pdfs", packed({**files, "2024-0018.pdf": "<html>"}))
    assert [number for number, outcome in page.outcomes.items() if outcome != "Needs a look"] == [2]
    page.choose({"cell-4-0": "2024/0018", "skip_faulty": "on"}).press_import()
    assert EarlierCalibration.objects.get(number="2024/0018").pdf.name == "scan.pdf"
    assert StoredFile.objects.count() == 3


def test_a_short_number_must_be_the_whole_name(history, bring_in, upload):
    bring_in("calibrations", "Serial,Date,Number\n1,2020-01-01,17\n")
    assert upload("pdfs", packed({"Scan 17.pdf": None, "17.pdf": None})).outcomes == {
        1: "Needs a look",
        2: "New",
    }


@pytest.mark.parametrize(
    ("limit", "words"), [("MOST_UNPACKED", "when unpacked"), ("LARGEST_PDF", "is larger than")]
)
def test_what_unpacks_to_too_much_is_refused(limit, words, history, upload, monkeypatch):
    monkeypatch.setattr(f"labsite.moving_in.lists.pdfs.{limit}", 10_000)
    content = packed({"2023-0017.pdf": "%PDF-" + " " * 10_000})
    assert (len(content) < 1000, words in upload("pdfs", content).text) == (True, True)


def test_a_zip_file_that_cannot_be_read_safely_is_refused(history, upload, monkeypatch):
    assert "not a ZIP file" in upload("pdfs", HISTORY).text
    assert "unusual way" in upload("pdfs", packed({"2023-0017.pdf": None}, zipfile.ZIP_BZIP2)).text
    damaged = packed({"2023-0017.pdf": None}, zipfile.ZIP_STORED).replace(b"1.4", b"1.5")
    assert "damaged" in upload("pdfs", damaged).text
    monkeypatch.setattr("labsite.moving_in.lists.pdfs.MOST_ROWS", 2)
    assert "Split it" in upload("pdfs", packed(dict.fromkeys(["a.pdf", "b.pdf", "c.pdf"]))).text


@pytest.mark.long
@pytest.mark.usefixtures("blank_pages")
def test_numbering_goes_on_after_the_lab_s_last_number(history, bring_in, admin, manager, signed_in):
    year, pattern = timezone.localdate().year, "{YYYY}-{NNNN}"
    bring_in(
        "calibrations", f"Serial,Date,Number\n1,{year}-01-01,{year}-0001\nG-2,{year}-01-01,{year}-0412\n"
    )
    run = factories.submitted_run("weight")
    with pytest.raises(Conflict, match="which an earlier calibration has"):
        issue(run, manager=manager)

    client, address = signed_in(admin), "/lab/moving-in/numbering/"
    assert f'value="{year}-0412"' in client.get(address).text
    assert "not one of them" in client.post(address, {"pattern": "K{NNN}", "last_number": "412"}).text
    for last in ("4120", "0412"):
        client.post(address, {"pattern": pattern, "last_number": f"{year}-{last}"})
    assert issue(run, manager=manager).number == f"{year}-0413"

    with pytest.raises(Refusal, match="cannot be lower"):
        continue_numbering(actor=admin, pattern=pattern, last_number=f"{year}-0400")
    continue_numbering(actor=admin, pattern=pattern, last_number=f"{year}-0420")
    assert (next_number(), [*sequence_faults(), *record_faults()]) == (f"{year}-0421", [])
