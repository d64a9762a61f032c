"""From an empty lab to the first run's result, by what the pages say."""

import io
from datetime import timedelta

import pytest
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


def next_step(page, words):
    page.get_by_role("link", name="Home", exact=True).click()
    page.get_by_role("link", name=words).click()


def logo():
    picture = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(picture, "PNG")
    return {"name": "logo.png", "mimeType": "image/png", "buffer": picture.getvalue()}


def test_from_an_empty_lab_to_a_result_within_the_scope(transactional_db, page):
    today = timezone.localdate()
    page.goto("/")
    passwords = dict.fromkeys(("Password", "Password again"), factories.PASSWORD)
    fill_in(page, {"Full name": "Administrator", "Username": "admin", **passwords}, "Continue")
    page.get_by_label("Logo").set_input_files(logo())
    fill_in(
        page, {"Name": "Made-up Lab", "Street address": "1 Example Street", "City": "Ankara", "Country": "TR"}
    )
    assert Lab.current().logo

    next_step(page, "Enter the accredited scope")
    expect(page.locator("#quantities option[value=force]")).to_have_count(1)
    fill_in(
        page,
        {"Quantity": "force", "Unit": "kN", "From": "0,5", "To": "100", "CMC, relative part [%]": "0.16"},
    )
    expect(page.get_by_role("cell", name="Testing machine, ISO 7500-1")).to_be_visible()

    next_step(page, "Add a reference standard")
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
        },
    )
    page.get_by_role("link", name="State a drift").click()
    fill_in(page, {"Stated drift, relative [%]": "0.04", "Reason for the change": "It was left out."})

    next_step(page, "Add a customer")
    fill_in(page, {"Name": "Made-up Steelworks", "City": "Bursa", "Country": "TR"})
    page.get_by_role("link", name="Add an instrument").click()
    fill_in(
        page, {"Name": "Press", "Serial number": "P-1", "Unit": "kN", "Capacity": "10", "Resolution": "0.001"}
    )

    # The instrument, its range and the only reference are not asked for again.
    page.get_by_role("link", name="Start a run").click()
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
