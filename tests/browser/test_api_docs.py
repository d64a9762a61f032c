import pytest
from playwright.sync_api import expect

from labsite.equipment.models import Customer

pytestmark = pytest.mark.browser


def test_the_schema_is_browsed_and_tried_under_the_sites_policy(transactional_db, technician, page, sign_in):
    sign_in("technician")
    page.goto("/api/v1/docs/")
    page.get_by_text("Read a run's result").click()
    expect(page.get_by_text("As approved, or else as the records stand now.")).to_be_visible(timeout=30_000)
    page.get_by_text("Add a customer").click()
    adding = page.locator("#operations-customers-customers_create")
    adding.get_by_role("button", name="Try it out").click()
    adding.get_by_role("button", name="Execute").click()
    expect(adding.locator(".live-responses-table")).to_contain_text("201", timeout=30_000)
    assert Customer.objects.get().name == "Example Steel"
