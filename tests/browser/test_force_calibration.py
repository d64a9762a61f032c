"""The main job, from sign-in to the PDF, as a technician and a quality manager do it."""

import csv
import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from labsite.accounts.models import Role
from tests import factories
from tests.paths import CASES

pytestmark = pytest.mark.browser

READINGS = list(csv.DictReader((CASES / "force-10kN.csv").open()))


def test_from_typed_readings_to_the_certificate(transactional_db, lab, page, sign_in):
    instrument = factories.example_run(with_readings=False).instrument
    factories.person(Role.MANAGER)

    sign_in("technician")
    page.goto("/")
    page.get_by_role("link", name="Start a run").first.click()
    page.get_by_label(str(instrument)).check()
    page.get_by_label("Search the procedures").fill("7500")
    page.get_by_label("Testing machine, ISO 7500-1").check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("Direction").select_option("tension")
    page.get_by_label("Temperature at the start").fill("25")
    page.get_by_role("button", name="Continue to the readings").click()

    # From here the keyboard alone, in the order in which the readings are taken.
    expect(page.get_by_label("F1, Row 1", exact=True)).to_be_focused()
    for series in "123":
        for row in READINGS:
            for column in "FX":
                text = row[column + series]
                page.keyboard.insert_text(text.replace(".", ",") if series == "2" else text)
                page.keyboard.press("Enter")
        if series == "1":
            page.keyboard.press("Control+s")
            expect(page.get_by_text("Saved. You can leave")).to_be_visible()
            expect(page.get_by_label("F2, Row 1", exact=True)).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_text("E = (0.140 ± 0.082) %").first).to_be_visible()
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()

    sign_in("manager")
    page.goto("/")
    page.get_by_role("link", name=instrument.name).first.click()
    page.get_by_label("I have read these warnings").check()
    page.get_by_label("Your password").fill(factories.PASSWORD)
    with page.expect_navigation():
        page.get_by_role("button", name="Approve").click()
    page.goto("/certificates/")
    page.get_by_role("link", name="-0001").click()
    pdf = page.request.get(page.get_by_role("link", name="PDF").first.get_attribute("href")).body()

    text = " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(pdf)).pages).split())
    assert "E = (0.140 ± 0.082) %" in text
    assert "class 0.5" in text.lower()


def test_of_a_machine_held_at_the_nominal_force_only_the_last_zero_is_typed(
    transactional_db, lab, page, sign_in
):
    run = factories.example_run(with_readings=False, settings={"held_at_nominal": True})
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.get_by_label("X1, Row 1", exact=True)).to_be_focused()
    for series in "123":
        *loaded, last = READINGS
        for text in (*(row[f"X{series}"] for row in loaded), last[f"F{series}"], last[f"X{series}"]):
            page.keyboard.insert_text(text)
            page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Submit for review")).to_be_visible()
    assert [row[1] for row in run.first_section.batches.get().rows] == [""] * 11 + ["0.000"]


def test_rows_are_added_and_removed_from_the_keyboard(transactional_db, lab, page, sign_in):
    run = factories.example_run("weight", with_readings=False)
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.locator("input[name=cell]:focus")).to_have_count(1)
    for reading in ("15", "25", "20", "99"):
        page.keyboard.insert_text(reading)
        page.keyboard.press("Enter")
    page.keyboard.press("Control+Delete")
    page.keyboard.press("Control+Delete")
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect(page.get_by_text("(10000.025 ± 0.048) g").first).to_be_visible()
    assert run.first_section.batches.get().rows == [["1", "15"], ["1", "25"], ["1", "20"]]


def test_typed_readings_outlast_the_session(transactional_db, lab, page, sign_in):
    run = factories.example_run("weight", with_readings=False)
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    page.locator("input[name=cell]:focus").fill("15")
    signed_in = page.context.cookies()
    page.context.clear_cookies()
    page.keyboard.press("Control+s")
    expect(page.get_by_text("you were signed out")).to_be_visible()

    # As after signing in again: a session, with another CSRF token.
    page.context.add_cookies([cookie for cookie in signed_in if "csrf" not in cookie["name"]])
    page.keyboard.press("Control+s")
    expect(page.get_by_text("Saved. You can leave")).to_be_visible()
    assert run.first_section.batches.get().rows[0] == ["1", "15"]
