"""From an empty lab to its first certificate, by what the pages say."""

import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from labsite.lab.models import Lab
from tests import factories
from tests.paths import CASES

pytestmark = pytest.mark.browser

READINGS = CASES / "force-10kN.csv"


def fill_in(page, fields, button="Save"):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()


def logo():
    picture = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(picture, "PNG")
    return {"name": "logo.png", "mimeType": "image/png", "buffer": picture.getvalue()}


def test_from_an_empty_lab_to_its_first_certificate(transactional_db, page):
    today, seen = timezone.localdate(), []
    page.on("load", lambda _: seen.append(page.url))
    page.goto("/")
    passwords = dict.fromkeys(("Password", "Password again"), factories.PASSWORD)
    fill_in(page, {"Full name": "Administrator", "Username": "admin", **passwords}, "Continue")
    page.get_by_label("Logo").set_input_files(logo())
    fill_in(
        page, {"Name": "Made-up Lab", "Street address": "1 Example Street", "City": "Ankara", "Country": "TR"}
    )
    assert Lab.current().logo

    page.get_by_label("Role").select_option("manager")
    fill_in(page, {"Full name": "Quality Manager", "Username": "manager", "Password": factories.PASSWORD})

    expect(page.locator("#quantities option[value=force]")).to_have_count(1)
    fill_in(
        page,
        {"Quantity": "force", "Unit": "kN", "From": "0,5", "To": "100", "CMC, relative part [%]": "0.16"},
    )

    fill_in(page, {"Name": "Transducer", "Serial number": "FT-1", "Unit": "kN"})
    page.get_by_label("ISO 376 class").select_option("0.5")
    fill_in(
        page,
        {
            "Certificate number": "NMI-1",
            "Issued by": "Made-up Institute",
            "Date of calibration": str(today - timedelta(days=30)),
            "Valid until": str(today + timedelta(days=300)),
            "U, relative part [%]": "0.045",
            "Polynomial": "0; 9.47673891; 0.00418950; -0.00438964",
            "Temperature at calibration [°C]": "21",
            "Temperature coefficient [%/K]": "0.0015",
            "Stated drift, relative [%]": "0.04",
        },
    )

    # The customer's country, the instrument, its range and the only reference are not asked for again.
    fill_in(page, {"Name": "Made-up Steelworks", "Street address": "2 Example Road", "City": "Bursa"})
    fill_in(
        page, {"Name": "Press", "Serial number": "P-1", "Unit": "kN", "Capacity": "10", "Resolution": "0.001"}
    )
    page.get_by_label("Testing machine, ISO 7500-1").check()
    fill_in(page, {}, "Continue")
    page.get_by_label("Direction").select_option("tension")
    fill_in(page, {"Temperature at the start [°C]": "25"}, "Continue to the readings")
    page.get_by_role("link", name="Import from a file").click()
    page.wait_for_url("**/import/*")
    page.get_by_label("File", exact=True).set_input_files(READINGS)
    fill_in(page, {}, "Import")
    # The worked case's largest error, with U raised to the CMC entered above.
    expect(page.get_by_text("E = (0.14 ± 0.16) %").first).to_be_visible()
    assert len(seen) == 13


def test_a_step_can_be_skipped_but_a_missing_drift_is_not_passed_over(signed_in, admin):
    client = signed_in(admin)
    scope = client.get("/first-steps/2/", follow=True)
    assert 'href="/first-steps/3/">Skip this step' in scope.text
    address = client.get("/first-steps/3/").url
    address = client.post(address, {"name": "Weight", "serial_number": "1", "unit": "g"}).url
    figures = {"number": "1", "issuer": "NMI", "expanded": "1", "k": "2", "calibrated_on": "2020-01-01"}
    figures["valid_until"] = "2099-01-01"
    assert "State a drift" in client.post(address, figures, follow=True).text
    later = {**figures, "number": "2", "calibrated_on": "2021-01-01", "stated_drift": "1"}
    assert client.post(address, later).url == "/first-steps/4/"


@pytest.mark.parametrize("elsewhere", ["//example.org/", "https://example.org/", "home"])
def test_no_step_leads_off_the_site(signed_in, admin, elsewhere):
    saved = signed_in(admin).post(reverse("customer-create", query={"then": elsewhere}), {"name": "Made up"})
    assert saved.url.startswith("/customers/")
