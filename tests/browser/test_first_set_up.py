"""From an empty lab to its first certificate, by what the pages say."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from tests import factories
from tests.browser.test_importing import PASTE
from tests.paths import CASES

pytestmark = pytest.mark.browser

GIVEN = "a password to be changed"
READINGS = CASES / "force-10kN.csv"


def fill_in(page, fields, button="Save"):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()


def test_from_an_empty_lab_to_its_first_certificate(transactional_db, page):
    today, seen, fields = timezone.localdate(), [], set()
    page.on("load", lambda _: seen.append(page.url))
    page.expose_function("touched", lambda name: fields.add((len(seen), name)))
    page.add_init_script(
        "addEventListener('input', ({target}) => target.name == 'cell' || touched(target.name))"
    )
    page.goto("/")
    passwords = dict.fromkeys(("Password", "Password again"), factories.PASSWORD)
    fill_in(page, {"Full name": "Administrator", "Username": "admin", **passwords}, "Continue")
    fill_in(
        page, {"Name": "Made-up Lab", "Street address": "1 Example Street", "City": "Ankara", "Country": "TR"}
    )
    fill_in(page, {"Full name": "Quality Manager", "Username": "manager", "Password": GIVEN})

    page.get_by_label("Testing machine, ISO 7500-1").check()
    fill_in(
        page,
        {"Quantity": "force", "Unit": "kN", "From": "0,5", "To": "100", "CMC, relative part [%]": "0.16"},
    )

    fill_in(page, {"Name": "Transducer", "Serial number": "FT-1"})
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
            "Measured signal": "0",
            "Fitted signal": "0",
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
    page.evaluate(PASTE, [page.locator("[name=cell]").first.element_handle(), READINGS.read_text()])
    expect(page.get_by_label("X3, Row 12")).not_to_be_empty()
    fill_in(page, {}, "Save and show the result")
    # The worked case's largest error, with U raised to the CMC entered above.
    expect(page.get_by_text("E = (0.14 ± 0.16) %").first).to_be_visible()
    fill_in(page, {}, "Submit for review")

    fill_in(page, {}, "Sign out")
    fill_in(page, {"Username": "manager", "Password": GIVEN}, "Sign in")
    fill_in(page, {"New password": factories.PASSWORD})
    page.get_by_role("link", name="Press (P-1)").click()
    page.locator("#decision").get_by_role("checkbox").check()
    fill_in(page, {"Your password": factories.PASSWORD}, "Approve and issue")
    expect(page.get_by_role("link", name="Open the PDF")).to_be_visible()
    assert (len(seen), len(fields)) == (18, 48)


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
