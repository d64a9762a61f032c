import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from labsite.equipment.models import Instrument
from labsite.equipment.services import save_instrument
from labsite.example.records import add_customer, add_reference
from labsite.procedures.services import create_budget
from tests.factories import PASSWORD
from tests.labsite.procedures.editing import SUM
from uncertainty.calibration.types import ReferenceData

pytestmark = pytest.mark.browser

_SLOW_MACHINE = 60_000


def _settle(page):
    page.locator("#editor:not(.stale)").wait_for()


def _group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def _type_fields(page, *texts):
    """Into the field that has the focus, and those that follow it."""
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Tab")


def _give(page, name, value, unit):
    _group(page, name).get_by_label("Value", exact=True).focus()
    _type_fields(page, value, unit)


def _add(page, name, knowledge, *texts):
    _group(page, name).get_by_role("button", name=knowledge).click()
    _settle(page)
    _type_fields(page, *texts)


def test_the_10_kg_weight_from_an_empty_page_to_its_verdict(worker, technician, page, sign_in):
    """UME 95-014, example 19: u = 23.98 mg."""
    sign_in("technician")
    page.goto("/budgets/")
    page.get_by_role("link", name="New budget").click()
    page.wait_for_url("**/new/")
    expect(page.get_by_label("Title")).to_be_focused()
    _type_fields(page, "10 kg weight", "W_x = W_s + dC + dB")
    _settle(page)
    expect(page.locator("#typeset math msub")).to_have_count(2)
    expect(page.locator("#live")).to_contain_text("Give the value of W_s.")

    _give(page, "W_s", "10000,005", "g")
    _give(page, "dC", "20", "mg")
    _give(page, "dB", "0", "mg")
    _group(page, "W_x").get_by_label("Unit of the result").fill("g")
    _add(page, "W_s", "Certificate", "30", "mg")
    _add(page, "W_s", "Limits", "15", "mg")
    _add(page, "dC", "Limits", "10")
    _add(page, "dB", "Limits", "10")
    _add(page, "dC", "Other")
    _group(page, "dC").get_by_label("What you know").last.select_option(label="A known standard deviation")
    for label, text in {"Deviation s": "25", "Readings averaged": "3", "Degrees of freedom": "9"}.items():
        _settle(page)
        _group(page, "dC").get_by_label(label).last.fill(text)
    page.get_by_text("Coverage, rounding and decision rule").click()
    page.get_by_label("fixed factor k").fill("2")
    _settle(page)
    expect(page.locator("#live")).to_contain_text("= (10000.025 ± 0.048) g")

    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Run the simulation").click()
    verdict = page.locator(".headline")
    # With t at 9 degrees of freedom the ends lie about 2 mg further out than U, and δ is 0.5 mg.
    expect(verdict).to_contain_text("Not validated", timeout=_SLOW_MACHINE)
    expect(verdict).to_contain_text("= (10000.025 ± 0.048) g")


def test_a_procedure_made_in_the_editor_goes_from_readings_to_a_pdf(
    worker, technician, manager, page, sign_in
):
    """The gauge and its readings are made up."""
    customer = add_customer("Example Plant", technician=technician)
    gauge = save_instrument(
        actor=technician, instrument=Instrument(customer=customer, name="Gauge", serial_number="1")
    )
    add_reference(
        ReferenceData(name="Reference gauge", unit="bar", expanded=0.004, k=2, stated_drift=0.003),
        manager=manager,
    )

    sign_in("technician")
    page.goto("/budgets/new/")
    expect(page.get_by_label("Title")).to_be_focused()
    _type_fields(page, "Pressure gauge", "E = p_x - p_s")
    _give(page, "p_x", "5,02", "bar")
    _give(page, "p_s", "5", "bar")
    _add(page, "p_x", "Resolution", "0,02")
    _group(page, "E").get_by_label("Unit of the result").fill("bar")
    page.get_by_text("Calibration procedure").click()
    page.get_by_label("Use this budget for calibrations").check()
    _group(page, "p_x in a run").get_by_label("In a run").select_option(label="Read at every point")
    _group(page, "p_s in a run").get_by_label("In a run").select_option(
        label="Read on a reference at every point"
    )
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()
    address = page.url

    sign_in("manager")
    page.goto(address)
    page.get_by_role("link", name="Review and approve").click()
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Approved")

    sign_in("technician")
    page.goto(address)
    page.get_by_role("link", name="Start a run").click()
    page.get_by_label(str(gauge)).check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("Temperature at the start").fill("21")
    page.locator("summary", has_text="Annex").click()
    page.get_by_label("Annex with the calculation").select_option("true")
    page.get_by_role("button", name="Continue to the readings").click()
    expect(page.get_by_label("p_x, Row 1", exact=True)).to_be_focused()
    page.keyboard.insert_text("4,06")
    page.get_by_label("p_s, Row 1", exact=True).fill("4")
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()
    expect(page.locator(".validation").first).to_be_attached(timeout=_SLOW_MACHINE)

    sign_in("manager")
    page.goto("/")
    page.get_by_role("link", name=gauge.name).first.click()
    page.locator("#decision [name=acknowledged]").check()
    page.get_by_label("Your password").fill(PASSWORD)
    with page.expect_navigation():
        page.get_by_role("button", name="Approve").click()
    page.goto("/certificates/")
    page.get_by_role("link", name="-0001").click()
    pdf = page.request.get(page.get_by_role("link", name="PDF").first.get_attribute("href")).body()
    text = " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(pdf)).pages).split())
    assert "Certificate of Reference gauge" in text
    # u² = 0.02²/12 + 0.002² + 0.003²/3
    assert "0.006 35" in text


def test_a_late_answer_disturbs_neither_text_nor_caret(transactional_db, technician, page, sign_in):
    version = create_budget(actor=technician, document=SUM)
    sign_in("technician")
    page.goto(f"{version.get_absolute_url()}edit/")
    held = []
    page.route("**/edit/", lambda route: held.append(route))

    def next_request():
        while not held:
            page.wait_for_timeout(20)
        return held.pop()

    _group(page, "b").locator("summary").first.click()
    _group(page, "b").get_by_role("button", name="Limits").click()
    late = next_request()
    value = _group(page, "a").get_by_label("Value", exact=True)
    value.fill("15")
    page.keyboard.press("ArrowLeft")
    late.continue_()
    current = next_request()
    expect(value).to_have_value("15")
    expect(page.get_by_label("Half-width a")).to_have_count(0)
    current.continue_()
    _settle(page)

    expect(page.get_by_label("Half-width a")).to_have_count(1)
    page.keyboard.type("0")
    expect(value).to_have_value("105")
