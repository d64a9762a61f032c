"""A specification's checks, answered on the grid without leaving the keyboard."""

import pytest
from playwright.sync_api import expect

from labsite.calibrations.models import Run
from tests.labsite.specifications.steps import GOOD, started

pytestmark = pytest.mark.browser


def test_the_last_reading_leads_to_the_checks_and_enter_answers_none(page, sign_in, lab):
    run = started()
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.get_by_label("l_x, Row 1")).to_be_focused()
    for reading in GOOD:
        page.keyboard.type(f"{reading}\n")
    expect(page.locator("#so-far")).to_contain_text("Pass")
    page.keyboard.press("Enter")
    expect(page.locator("#checks input:checked")).to_have_count(0)
    page.keyboard.type("yn")
    expect(page.locator("#so-far")).to_contain_text("Slider moves freely")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("Check not met: Slider moves freely.")
    answers = {"Jaws undamaged": True, "Slider moves freely": False}
    assert Run.objects.get().check_answers == {"as_found": answers}
