"""Which stored record a row means, and what it does to it."""

from datetime import date

import pytest

from labsite.calibrations.models import Specification
from labsite.equipment.models import Contact, Customer, EarlierCalibration, Instrument
from tests.labsite.moving_in.pages import stored

CUSTOMERS = """Customer No;Company;Name;E-Mail;Street;ZIP;Town;Country;Language
C-1;Works Ltd.;Quality office;quality@example.org;1 Mill Lane;01067;Dresden;Deutschland;English
C-1;Works Ltd;Purchasing;buy@example.org;;;;;
C-2;Works Ltd.;;Office <office@example.com>;;;Bursa;Türkiye;Türkçe
"""


def test_customers_come_with_numbers_postcodes_and_contacts(bring_in):
    bring_in("customers", CUSTOMERS)
    assert stored(Customer, "number", "postcode", "country", "language", "email") == [
        ("C-1", "01067", "DE", "en", "quality@example.org"),
        ("C-2", "", "TR", "tr", "office@example.com"),
    ]
    assert stored(Contact, "customer__number", "name", "email") == [
        ("C-1", "Quality office", "quality@example.org"),
        ("C-1", "Purchasing", "buy@example.org"),
    ]


def test_namesakes_are_told_apart_by_their_numbers(bring_in, upload):
    bring_in("customers", CUSTOMERS)
    assert "Several customers" in upload("instruments", "Customer,Name,Serial\nWorks Ltd,Rule,1\n").text
    bring_in("instruments", "Customer,Name,Serial\nC-2,Rule,1\n")
    assert stored(Instrument, "customer__city") == ["Bursa"]
    assert "would rename" in upload("customers", "Customer no,Name\nC-1,Another firm\n").text


def test_a_changed_cell_updates_and_an_empty_one_erases_nothing(bring_in):
    bring_in("customers", "Name,Email,Phone,Notes\nWorks,a@example.org,1,Old\n")
    page = bring_in("customers", "Name,Email,Phone,Notes\nworks,b@example.org,,New\n")
    assert "Email: a@example.org → b@example.org" in page.text
    assert stored(Customer, "name", "email", "phone", "notes") == [
        ("Works", "b@example.org", "1", "Old\nNew")
    ]


@pytest.mark.parametrize("language", ["en", "tr"])
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_has_every_field_and_imports_again_without_a_change(
    bring_in, upload, client, manager, extension, language
):
    bring_in("customers", CUSTOMERS + 'C-3;=Works;;;"two\nlines";;;;\n')
    bring_in(
        "instruments",
        "Customer no;Name;Serial;Asset;Location;Range;Resolution;Interval;State;Due\n"
        "C-1;Gauge;;G-1;Hall 2;-1…1,5 bar;0,001;12;scrapped;2027-03-04\nC-2;Rule;007;;;;;;;\n",
    )
    type(manager).objects.update(language=language)
    for kind, count in (("customers", 3), ("instruments", 2)):
        page = upload(kind, client.get(f"/{kind}/?export={extension}").content)
        assert list(page.outcomes.values()) == [{"en": "Already there", "tr": "Zaten var"}[language]] * count
        assert "" not in [name for key, name in page.fields.items() if key.startswith("column-")]


def test_an_instrument_without_a_serial_number_is_known_by_its_asset_number(bring_in):
    header = "Customer,Name,Serial,Asset,Status\n"
    bring_in(
        "instruments", f"{header}A,Ring,N/A,G-1,scrapped\nA,Ring,N/A,G-1,active\nA,Ring,N/A,G-2,active\n"
    )
    bring_in("instruments", f"{header}A,Ring,555,G-2,active\nB,Ring,,G-2,active\n")
    assert stored(Instrument, "customer__name", "serial_number", "asset_number", "state") == [
        ("A", "", "G-1", "scrapped"),
        ("A", "", "G-1", "in_use"),
        ("A", "555", "G-2", "in_use"),
        ("B", "", "G-2", "in_use"),
    ]


@pytest.mark.parametrize(
    ("row", "words"), [("A,Steel rule,004711", "would rename"), ("A,Ring,4711", "nearly the same")]
)
def test_a_row_neither_overwrites_nor_doubles_an_instrument_unasked(row, words, bring_in, upload):
    bring_in("instruments", "Customer,Name,Serial\nA,Ring,004711\n")
    page = upload("instruments", f"Customer,Name,Serial\n{row}\n")
    assert (page.press_import(), words in page.text) == (None, True)


def test_a_skipped_row_adds_no_customer(upload):
    page = upload("instruments", "Customer,Name,Serial,Interval\nA,Ring,1,999\nB,Ring,1,12\nA,Rule,2,999\n")
    page.choose(skip_faulty="on").press_import()
    assert stored(Customer, "name") == ["B"]


def test_the_last_calibration_in_a_list_of_instruments_is_kept_and_sets_the_due_date(bring_in):
    header = "Customer,Name,Serial,Interval,Last Cal Date,Cert #,Cal Due Date\n"
    bring_in("instruments", f"{header}A,Ring,1,6,2025-03-31,K-1,\nA,Rule,2,6,2025-03-31,K-2,2026-01-01\n")
    assert stored(Instrument, "due_on") == [date(2025, 9, 30), date(2026, 1, 1)]
    bring_in("instruments", f"{header}A,Rule,2,12,,,2026-01-01\n")
    assert stored(Instrument, "due_on")[1] == date(2026, 1, 1)
    assert stored(EarlierCalibration, "number") == ["K-1", "K-2"]


def test_an_old_list_does_not_undo_a_later_calibration(bring_in, upload):
    content = "Customer,Name,Serial,Interval,Due\nA,Ring,1,12,2025-06-01\n"
    bring_in("instruments", content)
    bring_in("calibrations", "Serial,Date\n1,2025-05-20\n")
    assert "has met this due date" in upload("instruments", content).text
    bring_in("instruments", content.replace("2025-06-01", "2026-01-01"))


def test_a_specification_is_named_by_its_title(bring_in, upload, client):
    caliper = Specification.objects.create(title="Caliper 150 mm")
    bring_in("instruments", "Customer,Name,Serial,Spec\nA,Caliper,1,CALIPER 150 mm\nA,Rule,2,±0.1 mm\n")
    assert stored(Instrument, "specification", "notes") == [
        (caliper.pk, ""),
        (None, "Specification: ±0.1 mm"),
    ]
    assert "Caliper 150 mm" in client.get("/instruments/?export=csv").text
