"""Instruments without a serial number, retired ones, contacts, and calibrations from before Labsite."""

import io
from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from pypdf import PdfReader

from certificates.models import Certificate
from certificates.services import withdraw_certificate
from labsite.common.errors import Conflict, Refusal
from labsite.equipment import services
from labsite.equipment.countries import country_code
from labsite.equipment.models import Contact, Customer, EarlierCalibration, Instrument
from labsite.example.records import issue, submit
from labsite.orders.services import instrument_for
from tests import factories


@pytest.fixture
def works(technician):
    return services.save_customer(actor=technician, customer=Customer(name="Works", number="C-1"))


@pytest.fixture
def add(technician, works):
    def add(name="Gauge", **fields):
        instrument = Instrument(customer=works, name=name, **fields)
        return services.save_instrument(actor=technician, instrument=instrument)

    return add


def bring_in(instrument, day, **fields):
    calibration = EarlierCalibration(instrument=instrument, calibrated_on=day, **fields)
    services.save_earlier_calibration(
        actor=factories.person(factories.Role.TECHNICIAN), calibration=calibration
    )
    instrument.refresh_from_db()
    return calibration


@pytest.mark.parametrize(
    ("name", "code"),
    [
        *[("France", "FR"), ("TÜRKİYE", "TR"), ("Turkey", "TR"), ("Almanya", "DE"), ("Österreich", "AT")],
        *[("U.S.A.", "US"), ("UK", "GB"), ("deu", "DE"), ("nl", "NL"), ("Europe", None), ("Atlantis", None)],
    ],
)
def test_a_country_is_known_by_its_names(name, code):
    assert country_code(name) == code


def test_no_two_customers_have_one_number(works, technician):
    with pytest.raises(Conflict, match="Works has this number"):
        services.save_customer(actor=technician, customer=Customer(name="Other", number="C-1"))


def test_the_main_contact_is_offered_at_intake(works, technician, signed_in):
    client = signed_in(technician)
    for name in ("Purchasing", "Quality"):
        client.post(f"/customers/{works.pk}/contacts/new/", {"name": name, "is_main": "on"})
    assert list(Contact.objects.filter(is_main=True)) == [works.main_contact]
    assert client.get(f"/orders/known/?customer={works.pk}").json()["details"]["contact_name"] == "Quality"
    client.post(f"/customers/{works.pk}/contacts/{works.main_contact.pk}/edit/", {"name": "Quality"})
    assert works.main_contact.name == "Purchasing"


def test_an_instrument_needs_one_of_its_two_numbers(add):
    with pytest.raises(ValidationError, match="or the asset number"):
        add()
    assert [str(add(asset_number=number)) for number in ("G-1", "G-2")] == ["Gauge (G-1)", "Gauge (G-2)"]
    with pytest.raises(Conflict, match="already has"):
        add(serial_number="N/A", asset_number="g-1")


def test_intake_finds_an_instrument_by_its_asset_number(add, works):
    def find(serial="", asset="", name=""):
        return instrument_for(works, serial_number=serial, asset_number=asset, name=name, maker="", model="")

    add(asset_number="G-1", state="scrapped")
    ring, rule = add(asset_number="G-1"), add("Rule", serial_number="771", asset_number="G-2")
    old = add("Square", serial_number="N/A", asset_number="G-3")
    found = [find("g-1"), find(asset="G-1"), find(asset="G-2"), find("771"), find("n/a", "G-3")]
    assert found == [ring, ring, rule, rule, old]
    new = find("N/A", "G-4", "Square")
    assert (new.pk, new.serial_number, new.asset_number) == (None, "", "G-4")
    with pytest.raises(Refusal, match="or the asset number"):
        find("N/A")


@pytest.mark.parametrize("state", ["retired", "scrapped"])
def test_only_an_instrument_in_use_falls_due(add, state, technician, signed_in):
    yesterday = timezone.localdate() - timedelta(days=1)
    add("Kept gauge", serial_number="1", due_on=yesterday)
    gone = add("Gone gauge", serial_number="2", due_on=yesterday, state=state)
    for address in ("/", "/orders/recall/"):
        page = signed_in(technician).get(address).text
        assert ("Kept gauge" in page, "Gone gauge" in page) == (True, False)
    with pytest.raises(Conflict, match="retired or scrapped"):
        factories.order_of(gone)


def test_the_capacity_follows_the_range_until_it_is_typed(add, technician):
    gauge = add(serial_number="1", range_low=-1.0, range_high=10.0)
    capacities = [gauge.capacity]
    for changes in ({"range_high": 0.0}, {"range_high": 16.0}, {"capacity": 12.0}, {"range_high": 25.0}):
        vars(gauge).update(changes)
        capacities.append(services.save_instrument(actor=technician, instrument=gauge).capacity)
    assert capacities == [10, None, 16, 12, 12]


def test_the_latest_earlier_calibration_sets_the_due_date(add, technician):
    gauge = add(serial_number="1", interval_months=6)
    bring_in(gauge, date(2024, 8, 31))
    bring_in(gauge, date(2023, 1, 1))
    assert gauge.due_on == date(2025, 2, 28)
    latest = bring_in(gauge, date(2025, 3, 1), due_on=date(2026, 1, 15))
    assert gauge.due_on == date(2026, 1, 15)
    latest.is_void = True
    services.save_earlier_calibration(actor=technician, calibration=latest)
    assert Instrument.objects.get().due_on == date(2025, 2, 28)


def test_an_earlier_calibration_shows_with_its_pdf_and_is_no_certificate(add, technician, signed_in):
    gauge, client = add(serial_number="1"), signed_in(technician)
    address = f"/instruments/{gauge.pk}/earlier-calibrations/"
    fields = {"calibrated_on": "2024-05-06", "number": "K-17", "verdict": "fail"}
    refused = client.post(f"{address}new/", {**fields, "pdf_file": SimpleUploadedFile("a.pdf", b"<html>")})
    assert "not a PDF" in refused.text
    client.post(f"{address}new/", {**fields, "pdf_file": SimpleUploadedFile("a.pdf", b"%PDF-1.4 made up")})
    page = client.get(gauge.get_absolute_url()).text
    assert all(words in page for words in ("K-17", "Brought in", ">Fail<"))
    assert client.get(f"{address}{EarlierCalibration.objects.get().pk}/pdf/").content == b"%PDF-1.4 made up"
    assert not Certificate.objects.exists()


@pytest.mark.long
def test_one_without_a_serial_number_is_certified_and_its_certificate_outranks_its_history(
    technician, manager
):
    run = factories.example_run("weight")
    weight = run.instrument
    weight.serial_number, weight.asset_number, weight.interval_months = "", "W-7", 12
    services.save_instrument(actor=technician, instrument=weight)
    weight.customer.postcode = "06800"
    services.save_customer(actor=technician, customer=weight.customer)
    certificate = issue(submit(run, manager=manager), manager=manager)
    cover = PdfReader(io.BytesIO(certificate.pdf.read())).pages[0].extract_text()
    assert (certificate.serial_number, "W-7" in cover, "06800" in cover) == ("W-7", True, True)
    assert b"postCode>06800<" in certificate.dcc.read()
    bring_in(weight, date(2020, 5, 6))
    assert weight.due_on.year == run.calibrated_on.year + 1
    withdraw_certificate(actor=manager, certificate=certificate, reason="Made up")
    weight.refresh_from_db()
    assert weight.due_on == date(2021, 5, 6)


def test_the_api_has_contacts_states_and_earlier_calibrations(works, technician, signed_in):
    def post(path, **body):
        return client.post(f"/api/v1/{path}", body, "application/json").json()

    client = signed_in(technician)
    post(f"customers/{works.pk}/contacts/", name="Quality office")
    assert works.main_contact.name == "Quality office"
    fields = {"customer": works.pk, "name": "Ring", "asset_number": "G-1", "interval_months": 12}
    ring = post("instruments/", **fields, range_low=0, range_high=10, state="retired")["id"]
    added = post(f"instruments/{ring}/earlier-calibrations/", calibrated_on="2024-05-06", number="K-17")
    assert (added["number"], added["has_pdf"]) == ("K-17", False)
    (found,) = client.get("/api/v1/instruments/?asset_number=G-1&state=retired").json()["results"]
    assert (found["serial_number"], found["capacity"], found["due_on"]) == ("", 10, "2025-05-06")
    assert client.get("/api/v1/instruments/?state=in_use").json()["count"] == 0
    assert client.get("/api/v1/customers/?number=C-1").json()["count"] == 1
