"""Double clicks, lost answers and the Back button."""

import re

import pytest
from playwright.sync_api import expect

from labsite.calibrations.models import Run
from labsite.equipment.models import Customer
from tests import factories

pytestmark = pytest.mark.browser


@pytest.fixture(params=["cached", "fetched again"])
def back(request, page):
    """Goes back, to a page from the browser's cache or from the server."""
    if request.param == "fetched again":
        page.route("**/*", lambda route: route.continue_())  # Routing switches the cache off.
    return lambda: page.go_back(wait_until="commit")


def test_back_from_the_grid_edits_the_run(transactional_db, technician, page, sign_in, back):
    sign_in("technician")
    like = factories.example_run()
    page.goto(f"/runs/new/?instrument={like.instrument_id}&procedure=iso7500")
    page.get_by_label("Direction").select_option("tension")
    page.get_by_label("Temperature at the start").fill("21")
    page.get_by_role("button", name="Continue to the readings").click()
    page.wait_for_url("**/readings/")
    back()
    expect(page).to_have_url(re.compile("/edit/"))
    page.get_by_label("Temperature at the start").fill("22")
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(re.compile("/readings/$"))
    assert [run.temperature_start for run in Run.objects.exclude(pk=like.pk)] == [22]


def test_a_form_sent_again_after_back_is_saved_once_and_one_opened_anew_twice(
    transactional_db, technician, page, sign_in, back
):
    sign_in("technician")

    def send():
        page.get_by_label("Name", exact=True).fill("Made-up Works")
        page.get_by_role("button", name="Save", exact=True).click()
        page.wait_for_url(re.compile(r"/customers/\d+/"))

    page.goto("/customers/new/")
    send()
    back()
    send()
    expect(page.get_by_text("This was sent twice. It is saved once.")).to_be_visible()
    assert Customer.objects.count() == 1
    page.goto("/customers/new/")
    send()
    assert Customer.objects.count() == 2


def test_a_second_click_while_the_answer_is_lost_repeats_one_run(transactional_db, lab, page, sign_in):
    def lose_the_answer(route):
        route.fetch(max_redirects=0)
        route.fulfill(status=204)

    run = factories.issued_certificate().run
    sign_in("technician")
    page.goto(run.get_absolute_url())
    page.route("**/repeat/", lose_the_answer, times=1)
    with page.expect_response("**/repeat/"):
        page.get_by_role("button", name="Repeat this calibration").click()
    page.clock.set_fixed_time("2099-01-01")  # The page itself ignores a click that follows at once.
    page.get_by_role("button", name="Repeat this calibration").click()
    expect(page.get_by_text("This was sent twice. It is saved once.")).to_be_visible()
    assert Run.objects.count() == 2
