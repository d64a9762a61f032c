import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.common.errors import Conflict
from labsite.equipment import services
from labsite.equipment.models import Customer, Instrument, Reference

CERTIFICATE = {"number": "C-1", "issuer": "NMI", "calibrated_on": "2025-01-10", "valid_until": "2027-01-10"}
CERTIFICATE |= {
    "expanded_percent": "0,045",
    "k": "2",
    "coefficients": "0; 9,5; -0,004",
    "iso376_class": "0.5",
}
CERTIFICATE |= {"temperature": "21", "temperature_coefficient": "0.0015"}


@pytest.fixture
def reference(manager):
    return services.save_reference(
        actor=manager, reference=Reference(name="Cell", serial_number="1", unit="kN")
    )


@pytest.fixture
def post(signed_in, manager, reference):
    def post(where="new", **changes):
        return signed_in(manager).post(
            f"/references/{reference.pk}/certificates/{where}/", {**CERTIFICATE, **changes}
        )

    return post


def test_a_certificate_takes_decimal_commas_and_keeps_its_scan(post, reference, client):
    post(scan_file=SimpleUploadedFile("ölçüm.pdf", b"%PDF-1.4 scan"))
    certificate = reference.certificates.get()
    assert (certificate.expanded_percent, certificate.coefficients) == (0.045, [0, 9.5, -0.004])
    scan = client.get(f"/references/{reference.pk}/certificates/{certificate.pk}/scan/")
    assert (scan.content, scan["Content-Type"]) == (b"%PDF-1.4 scan", "application/pdf")


def test_a_second_certificate_is_offered_the_issuer_and_no_figure(post, reference, client):
    post()
    form = client.get(f"/references/{reference.pk}/certificates/new/").context["form"]
    assert (form["issuer"].value(), form["expanded_percent"].value()) == ("NMI", None)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"expanded_percent": ""}, "expanded"),
        ({"expanded_percent": "1.000,5"}, "expanded_percent"),
        ({"k": "0"}, "k"),
        ({"k": "1e999"}, "k"),
        ({"valid_until": "2024-01-01"}, "valid_until"),
        ({"coefficients": "9.5"}, "coefficients"),
        ({"range_low": "10", "range_high": "1"}, "range_high"),
        ({"interpolation_measured": "0.2"}, "interpolation_fitted"),
        ({"scan_file": SimpleUploadedFile("scan.pdf", b"<html>")}, "scan_file"),
    ],
)
def test_a_fault_stands_beside_its_field_and_what_was_typed_stays(post, reference, change, field):
    response = post(**change)
    assert field in response.context["form"].errors
    assert 'value="C-1"' in response.text
    assert not reference.certificates.exists()


def test_a_correction_needs_a_reason_and_may_clear_the_polynomial(post, reference):
    post()
    edit = f"{reference.certificates.get().pk}/edit"
    assert "reason" in post(edit, coefficients="").context["form"].errors
    post(edit, coefficients="", reason="It shows force")
    assert reference.certificates.get().coefficients == []


def test_one_calibration_is_not_entered_twice(post):
    post()
    assert "calibrated_on" in post(number="C-2").context["form"].errors


def test_the_unit_stays_while_certificates_rest_on_it(post, reference, manager):
    post()
    reference.unit = "N"
    with pytest.raises(Conflict, match="figures are in kN"):
        services.save_reference(actor=manager, reference=reference)


def test_an_unknown_unit_is_named(signed_in, manager):
    response = signed_in(manager).post(
        "/references/new/", {"name": "Cell", "serial_number": "1", "unit": "kNN"}
    )
    assert "kNN" in response.context["form"].errors["unit"][0]


@pytest.fixture
def instrument(technician):
    customer = services.save_customer(actor=technician, customer=Customer(name="Works"))
    instrument = Instrument(customer=customer, name="Press", serial_number="Ş-1", interval_months=6)
    return services.save_instrument(actor=technician, instrument=instrument)


def test_a_customer_has_an_instrument_once(instrument, technician):
    twin = Instrument(customer=instrument.customer, name="The press", serial_number="ş-1")
    with pytest.raises(Conflict, match="already has"):
        services.save_instrument(actor=technician, instrument=twin)


def test_a_load_cell_needs_no_class_but_a_class_needs_its_temperatures(post, reference):
    bare = {"temperature": "", "temperature_coefficient": ""}
    assert set(post(**bare).context["form"].errors) == set(bare)
    post(**bare, iso376_class="")
    assert reference.certificates.get().temperature is None


def test_a_reference_says_so_until_its_drift_is_known(post, reference, client):
    post(value="1.0556")
    assert "Its drift is not known" in client.get(reference.get_absolute_url()).text
    post(number="C-0", calibrated_on="2023-01-10", value="1.0554")
    assert "Its drift is not known" not in client.get(reference.get_absolute_url()).text
