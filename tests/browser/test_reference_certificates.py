import pytest
from playwright.sync_api import expect

from labsite.equipment.models import Reference
from labsite.equipment.services import save_reference
from tests.labsite.equipment.dcc_files import GAUGE

pytestmark = pytest.mark.browser


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def choose_meaning(page, meaning):
    page.get_by_label("The result is").select_option(meaning)


def test_a_certificate_from_a_dcc_and_the_next_from_a_spreadsheet(page, sign_in, manager):
    gauge = save_reference(actor=manager, reference=Reference(name="Gauge", serial_number="1", unit="kPa"))
    sign_in("manager")
    page.goto(gauge.get_absolute_url())
    page.get_by_role("link", name="Import a digital certificate").click()
    page.wait_for_load_state()
    page.get_by_label("File").set_input_files(upload("gauge.xml", GAUGE))
    expect(page.get_by_text("bear it out")).to_be_visible()
    choose_meaning(page, "true_at_reading")
    expect(page.get_by_text("wrong by over 20 %")).to_be_visible()
    choose_meaning(page, "error_at_reading")
    expect(page.get_by_text("bear it out")).to_be_visible()
    page.get_by_role("button", name="Continue to the form").click()
    page.get_by_label("Valid until").fill("2099-01-01")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Its drift is not known")).to_be_visible()

    page.get_by_role("link", name="Add a certificate").click()
    page.wait_for_load_state()
    expect(page.get_by_label("Table of points")).to_have_value(
        "reading [kPa];correction [kPa];U [kPa]\n501;?;?\n1003;?;?\n"
    )
    for label, text in {
        "Certificate number": "D-2",
        "Date of": "2025-09-09",
        "Valid until": "2099-01-01",
    }.items():
        page.get_by_label(label).fill(text)
    table = b"reading;error;U\n501;1,5;10\n1003;3,25;10\n"
    page.get_by_label("Or read it from a file").set_input_files(upload("table.csv", table))
    expect(page.get_by_text("This is what the file holds")).to_be_visible()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name="-3.25", exact=True)).to_be_visible()
    expect(page.get_by_text("Its drift is not known")).to_have_count(0)
