"""Typing readings beside limits, with the verdict of each point's criteria in view."""

from playwright.sync_api import expect

from tests import factories


def test_enter_passes_over_the_limits(page, sign_in, lab):
    run = factories.wrench_run()
    sign_in(run.measured_by.username)
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.get_by_label("X_a, Row 1")).to_be_focused()
    for reading in ("40", "40.4", "40", "42"):
        page.keyboard.type(reading)
        page.keyboard.press("Enter")
    expect(page.get_by_label("X_r, Row 2")).to_have_value("42")
    expect(page.locator("#grid tbody")).to_contain_text("Fail: Each reading")
