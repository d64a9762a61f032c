import pytest
from playwright.sync_api import expect

from labsite.procedures.selectors import simulation_document
from labsite.procedures.services import create_budget
from labsite.simulations.services import start_job
from tests.simulations import slow_budget

pytestmark = pytest.mark.browser


def test_progress_moves_and_a_simulation_can_be_cancelled(worker, technician, page, sign_in):
    version = create_budget(actor=technician, document=slow_budget(10**8) | {"title": "A long simulation"})
    sign_in("technician")
    start_job(actor=technician, document=simulation_document(version))
    page.goto(version.get_absolute_url())
    bar = page.get_by_role("progressbar")
    expect(bar).not_to_have_attribute("value", bar.get_attribute("value"), timeout=60_000)
    page.get_by_role("button", name="Cancel the simulation").click()
    expect(page.get_by_text("The simulation was cancelled.")).to_be_visible(timeout=60_000)
