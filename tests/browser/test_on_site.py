"""Typing readings on a phone, where the signal comes and goes."""

import re

import pytest
from playwright.sync_api import expect

from tests import factories

pytestmark = pytest.mark.browser


def test_readings_saved_without_a_connection_outlast_the_tab(transactional_db, lab, page, sign_in):
    run = factories.example_run(with_readings=False)
    context = page.context
    page.set_viewport_size({"width": 390, "height": 800})
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.get_by_label("F1, Row 1", exact=True)).to_be_focused()
    # By the reference's polynomial, these signals are 0.9981 kN and 2.0009 kN.
    for text in ("0", "0", "1,000", "0,10532", "2,181", "0,21112"):
        page.keyboard.insert_text(text)
        page.keyboard.press("Enter")
    results = page.locator("td.so-far")
    expect(results.nth(1)).to_have_text(re.compile(r"^0\.1(9|8[5-9]) % Class 0\.5"))
    expect(results.nth(2)).to_have_text(re.compile(r"^(9\.0|8\.99)\d* % Meets no class"))
    expect(results.nth(2)).to_be_in_viewport()

    context.set_offline(True)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("The readings will be saved when it is back.")).to_be_visible()
    page.close()
    context.set_offline(False)
    assert not run.first_section.batches.exists()

    page = context.new_page()
    page.goto("/")
    page.locator("#drafts").get_by_role("link").click()
    page.get_by_role("button", name="Restore the draft").click()
    expect(page.get_by_text("The draft is restored, and not saved yet.")).to_be_visible()
    expect(page.get_by_label("F1, Row 3", exact=True)).to_have_value("2,181")
    page.wait_for_load_state("networkidle")
    assert not run.first_section.batches.exists()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Saved. You can leave")).to_be_visible()
    assert run.first_section.batches.get().rows[2][:3] == ["2", "2,181", "0,21112"]

    context.set_offline(True)
    page.get_by_label("F1, Row 4", exact=True).fill("3,001")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("The readings will be saved when it is back.")).to_be_visible()
    context.set_offline(False)
    expect(page.get_by_text("The connection is back, and the readings are saved.")).to_be_visible()
    assert "3,001" in [cell for row in run.first_section.batches.latest("pk").rows for cell in row]
    assert page.evaluate("localStorage.length") == 0
