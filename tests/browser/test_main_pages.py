"""Every main page, at a tablet's width, and the longest at a phone's: accessible, and no wider than the screen."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests import factories

pytestmark = pytest.mark.browser

LISTS = ("runs", "review", "certificates", "budgets", "instruments", "references", "audit", "mail")


def faults_of(page, address):
    assert page.goto(address).ok, address
    return faults_shown(page)


def faults_shown(page):
    address = page.url
    violations = Axe().run(page).response["violations"]
    faults = [
        f"{address}: {violation['id']} at {violation['nodes'][0]['target']}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append(f"{address}: wider than the screen")
    return faults


def test_the_main_pages_have_no_serious_fault(transactional_db, lab, page, sign_in):
    certificate = factories.issued_certificate()
    waiting = factories.submitted_run()
    draft = factories.example_run("weight")
    version = draft.first_section.budget_version.get_absolute_url()
    page.set_viewport_size({"width": 820, "height": 1100})

    faults = faults_of(page, "/sign-in/") + faults_of(page, f"/verify/{certificate.public_key}/")
    sign_in("manager")
    for address in (
        "/",
        *(f"/{name}/" for name in LISTS),
        *(f"/runs/{draft.pk}/{part}" for part in ("", "edit/", "readings/")),
        f"/review/{waiting.pk}/",
        certificate.get_absolute_url(),
        certificate.run.instrument.get_absolute_url(),
        certificate.links.get().reference.get_absolute_url(),
        version,
        f"{version}edit/",
        "/lab/",
        "/orders/new/",
        factories.order_of(draft.instrument).get_absolute_url(),
    ):
        faults += faults_of(page, address)
    page.set_viewport_size({"width": 390, "height": 800})
    faults += faults_of(page, factories.machine_run().get_absolute_url())
    assert faults == []
