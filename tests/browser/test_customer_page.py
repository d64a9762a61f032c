"""A customer follows their link on a phone. All names are made up."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.labsite.orders.steps import certify, ordered_run

pytestmark = pytest.mark.browser


def test_the_secret_is_in_no_address_that_the_server_sees(page, sign_in, transactional_db, lab):
    certificate = certify(ordered_run(order_number="PO 17")[1])
    sign_in("manager")
    page.goto(certificate.customer.get_absolute_url())
    page.get_by_role("link", name="Make a link").click()
    page.get_by_label("For whom").fill("Purchasing")
    page.get_by_role("button", name="Make the link").click()
    secret = page.locator("#address").inner_text().partition("#")[2]

    page.context.clear_cookies()
    page.set_viewport_size({"width": 390, "height": 800})
    seen = []
    page.on(
        "request",
        lambda request: seen.append(request.url.partition("#")[0] + request.headers.get("referer", "")),
    )
    page.goto(f"/for-customers/#{secret}")
    expect(page.get_by_role("heading", name=certificate.customer.name)).to_be_visible()
    for tab in ("Instruments", "Orders", "Certificates"):
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator("td .badge").first).to_be_in_viewport(ratio=1)
        faults = Axe().run(page).response["violations"]
        assert [fault["id"] for fault in faults if fault["impact"] in ("serious", "critical")] == []
    with page.expect_download() as started:
        page.get_by_role("link", name="PDF").last.click()
    assert started.value.path().read_bytes() == certificate.pdf.read()
    assert seen and not [address for address in [*seen, page.url] if secret in address]

    page.get_by_role("button", name="Close this page").click()
    expect(page.get_by_role("button", name="Show my page")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("button", name="Show my page")).to_be_visible()
