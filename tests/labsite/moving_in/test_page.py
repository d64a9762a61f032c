"""What the import page does for any list: sheets, columns, corrections, and rows that are no records."""

from datetime import date

import pytest

from labsite.audit.verification import chain_faults, record_faults
from labsite.equipment.models import Customer, Instrument
from tests.labsite.moving_in.pages import ADDRESSES, stored, workbook

TURKISH = """Cihaz listesi

Müşteri;Cihaz Adı;Marka;Seri No;Birim;Kapasite;Çözünürlük;Sonraki Kalibrasyon;Renk
Işık Döküm;Çekme cihazı;Örnek;007;kN;1.200,5;0,01;25.03.2027;mavi
IŞIK DÖKÜM;Pres;Örnek;008;kN;600;0,1;3 Şubat 2027;gri
""".encode("cp1254")
FAULTY = "Customer,Name,Serial,Capacity,Due\nA,Good,1,5,\nA,Press,2,ten,31.02.2027\n,Lost,3,,\nA,Other,1,,\n"


def test_a_turkish_list_is_shown_first_and_then_imported(upload, bring_in):
    page = upload("instruments", TURKISH)
    assert "New: 2. Changed: 0." in page.text
    assert "left out: Renk" in page.text
    assert not Customer.objects.exists()
    bring_in("instruments", TURKISH)
    assert stored(Customer, "name") == ["Işık Döküm"]
    assert stored(Instrument, "serial_number", "capacity", "due_on") == [
        ("007", 1200.5, date(2027, 3, 25)),
        ("008", 600, date(2027, 2, 3)),
    ]
    assert [*chain_faults(), *record_faults()] == []


def test_bad_rows_are_corrected_or_skipped_on_the_page(upload, client):
    page = upload("instruments", FAULTY)
    for fault in ("“ten” is not a number", "is not a date", "The customer is missing", "Row 2 has the same"):
        assert fault in page.text
    assert page.press_import() is None
    page.choose({"cell-3-3": "10", "cell-3-4": "28.02.2027", "skip-5": "on"})
    assert page.outcomes == {2: "New", 3: "New", 4: "Needs a look", 5: "Skipped"}
    assert page.press_import() is None
    report = page.choose(skip_faulty="on").press_import()
    assert stored(Instrument, "name", "capacity", "due_on") == [
        ("Good", 5, None),
        ("Press", 10, date(2027, 2, 28)),
    ]
    left_out = client.get(f"{report}?export=csv").content.decode().splitlines()
    assert [line[:18] for line in left_out[1:]] == ['4,"The customer is', "5,Skipped,A · Othe"]


def test_choices_outlast_a_turn_of_the_page(upload):
    rows = "".join(f"Firm {number},{'Atlantis' if number == 70 else 'TR'}\n" for number in range(2, 80))
    page = upload("customers", f"Name,Country\n{rows}").choose({"cell-70-1": "Greece", "skip-3": "on"})
    assert 70 not in page.choose(page="2").outcomes
    page.choose().press_import()
    assert (Customer.objects.count(), Customer.objects.get(name="Firm 70").country) == (77, "GR")


def test_choices_for_one_file_do_not_hold_for_the_next(upload):
    first = upload("customers", "Name\nFirst\n").choose({"skip-2": "on"})
    second = upload("customers", "Name\nSecond\n")
    second.fields = first.fields
    assert (second.press_import(), second.outcomes) == (None, {2: "New"})


def test_unknown_headers_are_assigned_and_the_rest_kept_in_the_notes(upload, bring_in):
    bring_in("customers", "Name\nWorks\n")
    content = "What,Marking,Colour,Shelf\nGauge,P-1,red,4\n"
    assert "Still needed: Name" in upload("instruments", content).text
    choices = {"column-0": "name", "column-1": "serial_number", "keep_rest": "on"}
    assert "Choose whose instruments" in upload("instruments", content).choose(choices).text
    bring_in("instruments", content, {**choices, "customer": Customer.objects.get().pk})
    assert stored(Instrument, "customer__name", "serial_number", "notes") == [
        ("Works", "P-1", "Colour: red\nShelf: 4")
    ]


def test_two_columns_cannot_be_one_field(upload):
    page = upload("customers", "Name,City\nWorks,Lyon\n").choose({"column-1": "name"})
    assert (page.press_import(), "Two columns are read as “Name”" in page.text) == (None, True)


def test_one_answer_holds_for_every_row_with_an_unknown_word(upload):
    page = upload(
        "instruments", "Customer,Name,Serial,Status\nA,Gauge,1,On loan\nA,Gauge,2,On loan\nA,Gauge,3,Scrap\n"
    )
    (question,) = page.form.xpath("//select[starts-with(@name, 'instead-')]/@name")
    page.choose({question: "retired"}).press_import()
    assert stored(Instrument, "state") == ["retired", "retired", "scrapped"]


def test_what_cannot_be_told_is_asked_and_never_skipped(upload):
    page = upload(
        "instruments", "customer;name;serial;capacity;due\nA;Press;1;1,000;03/04/2027\nA;Rule;2;;\n"
    )
    assert page.choose(skip_faulty="on").press_import() is None
    page.choose(decimal_mark="point", date_order="month").press_import()
    assert stored(Instrument, "capacity", "due_on")[0] == (1000, date(2027, 3, 4))


@pytest.mark.parametrize(
    "line",
    [
        "Total,-1.5,2",
        "TOPLAM: 2,,",
        ",Grand total,2",
        "A Total,,2",
        "2 records,,",
        "Page 1 of 2,,",
        "CUSTOMER,Name,S/N",
    ],
)
def test_a_total_or_a_repeated_header_is_no_record(line, bring_in):
    page = bring_in("instruments", f"Customer,Name,S/N\nA,Total station,1\n{line}\nTotal,Gauge,2\n")
    assert page.outcomes[3] == "No record"
    assert stored(Instrument, "customer__name", "name") == [("A", "Total station"), ("Total", "Gauge")]


@pytest.mark.parametrize(
    "row", ["A,Caliper, digital,771,", "A,Caliper, digital,771,G-1", "A Caliper,771,G-1"], ids=str
)
def test_a_shifted_row_is_held_back_until_it_is_accepted(row, upload):
    page = upload("instruments", f"Customer,Name,Serial,Asset\n{row}\nA,Rule,772,\nA,Rule,773,G-3\n")
    assert page.outcomes == {2: "Needs a look", 3: "New", 4: "New"}
    assert page.choose({"accept-2": "on"}).outcomes[2] == "New"


def test_headers_over_two_rows_and_a_customer_that_is_named_once(bring_in):
    rows = [["Customer", "Name", "Serial", "Calibration"], [None, None, "No.", "due"]]
    rows += [["A", "Gauge", 1, date(2027, 4, 3)], [None, "Rule", 2], ['"', "Square", 3]]
    bring_in("instruments", workbook(List=rows), {"fill_down": "on"})
    assert stored(Instrument, "customer__name", "serial_number", "due_on") == [
        ("A", "1", date(2027, 4, 3)),
        ("A", "2", None),
        ("A", "3", None),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\x00\x01\x02", "not text"),
        (b"PK\x03\x04broken", "not a workbook"),
        (b"Name\n", "no rows"),
    ],
)
def test_a_file_that_is_no_list_is_refused_with_its_cause(content, words, upload):
    assert words in upload("customers", content).text


def test_a_list_that_is_too_long_is_refused(upload, monkeypatch):
    monkeypatch.setattr("labsite.moving_in.sheets.MOST_ROWS", 10)
    assert "Split it" in upload("customers", "Name\n" + "Works\n" * 50).text


@pytest.mark.parametrize("language", ["en", "tr"])
@pytest.mark.parametrize("kind", ["customers", "instruments", "calibrations", "references"])
def test_every_header_of_the_empty_table_is_recognised(kind, language, upload, signed_in, manager):
    type(manager).objects.update(language=language)
    empty = signed_in(manager).get(f"{ADDRESSES[kind]}?empty=xlsx").content
    page = upload(kind, empty)
    offered = page.form.xpath("//select[@name='column-0']/option/@value")[2:]
    assert [name for key, name in page.fields.items() if key.startswith("column-")] == offered
