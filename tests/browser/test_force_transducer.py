"""A transducer's readings, typed in the order in which they are taken."""

import pytest
from playwright.sync_api import expect

from tests import factories
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.browser


def test_enter_follows_the_loading(transactional_db, technician, manager, page, sign_in):
    run, cells = factories.example_run("iso376", with_readings=False), example_run("iso376").cells
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    page.get_by_label("X1, Row 1", exact=True).focus()
    for column in range(1, 7):
        taken = [row[column] for row in cells if row[column]]
        if column in (4, 6):
            taken = [*reversed(taken[:-1]), taken[-1]]
        for text in taken:
            page.keyboard.insert_text(text)
            page.keyboard.press("Enter")
    typed = page.locator("input[name=cell]").evaluate_all("cells => cells.map(cell => cell.value)")
    assert typed == [cell for row in cells for cell in row]
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.goto(run.get_absolute_url())
    expect(page.get_by_text("Class 0.5, case D").first).to_be_visible()
