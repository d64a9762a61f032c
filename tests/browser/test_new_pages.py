"""The pages for moving in, specifications, boxes and quality control: accessible, and usable on a phone."""

import pytest
from playwright.sync_api import expect

from labsite.mail.letters import for_certificate
from labsite.mail.services import set_aside
from tests import factories
from tests.browser.test_main_pages import faults_of, faults_shown
from tests.browser.test_moving_in import choose_file
from tests.certificates.conftest import blank_pages  # noqa: F401
from tests.certificates.steps import days_ago, edit, reference_of
from tests.labsite.quality.steps import check, compare, weight_check
from tests.labsite.specifications.steps import approved, instrument_of, references_of
from uncertainty.library.specifications import example_specifications

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("transactional_db", "lab", "blank_pages")]

TABLET, PHONE = {"width": 820, "height": 1100}, {"width": 390, "height": 800}


def wrench_on_an_order():
    references_of("torque-setting")
    specification = approved(example_specifications()["torque-setting"])
    return specification, factories.order_of(instrument_of(specification))


def test_these_pages_have_no_serious_fault(admin, page, sign_in):
    certificate = factories.issued_certificate("weight")
    standard = reference_of(certificate.run)
    comparison = compare(certificate.run)
    plan = weight_check(standard)
    check(plan, -90)
    factories.waiting_calipers(1)
    factories.scope_line(percent=0.1)
    specification, order = wrench_on_an_order()
    version = f"/specifications/{specification.pk}/versions/1/"
    page.set_viewport_size(TABLET)

    sign_in("admin")
    faults = []
    for address in (
        *(f"/lab/{part}/" for part in ("moving-in", "scope", "scope/new", "conditions", "documents")),
        "/lab/conditions/iso7500/",
        "/specifications/new/",
        version,
        f"{version}edit/",
        f"/orders/{order.pk}/start/?item=1",
        "/review/",
        standard.get_absolute_url(),
        "/quality/checks/new/",
        plan.get_absolute_url(),
        standard.holds.get().case.get_absolute_url(),
        comparison.get_absolute_url(),
        f"{comparison.get_absolute_url()}edit/",
        "/quality/assessor/",
        "/instruments/import/",
    ):
        faults += faults_of(page, address)
    choose_file(
        page, "list.csv", b"Client;Equipment;Serial;Status\nWorks;Rule;1;On loan\nWorks;Rule;2;Active\n"
    )
    expect(page.get_by_text("Rows that need a look: 1.")).to_be_visible()
    assert faults + faults_shown(page) == []


def test_a_phone_shows_how_to_start_a_run_a_due_date_and_the_state_of_a_mail(technician, page, sign_in):
    certificate = factories.issued_certificate("weight")
    edit(certificate.run.instrument, due_on=days_ago(3))
    mail = set_aside(actor=technician, mail=for_certificate(certificate))
    _specification, order = wrench_on_an_order()
    page.set_viewport_size(PHONE)

    sign_in("technician")
    for address, words in (
        (order.get_absolute_url(), "Start a run"),
        ("/orders/recall/", str(days_ago(3))),
        ("/mail/", mail.get_state_display()),
    ):
        page.goto(address)
        box = page.locator("tbody").get_by_text(words, exact=True).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["width"], address


def test_enter_leads_from_what_is_read_once_through_the_table_to_the_temperature(technician, page, sign_in):
    _specification, order = wrench_on_an_order()
    sign_in("technician")
    page.goto(f"/orders/{order.pk}/start/?item=1")
    page.get_by_label("Temperature at the start").fill("21")
    page.get_by_label("Relative humidity").fill("45")
    page.get_by_role("button", name="Start the runs").click()

    expect(page.get_by_label("Range due to reproducibility")).to_be_focused()
    assert faults_shown(page) == []
    readings = [str(torque + 0.1 * turn) for torque in (40, 120, 200) for turn in range(5)]
    for text in ["0.1"] * 4 + readings:
        page.keyboard.insert_text(text)
        page.keyboard.press("Enter")
    page.keyboard.type("y" * page.get_by_role("radiogroup").count())
    expect(page.locator("#so-far")).to_contain_text("Pass")
    expect(page.get_by_label("Temperature at the end")).to_be_focused()
    page.keyboard.type("21.2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("now waits for review")).to_be_visible()
