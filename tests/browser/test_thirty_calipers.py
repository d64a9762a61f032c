"""A box of thirty calipers, from intake to their certificates."""

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from certificates.selectors import frozen_stages
from labsite.calibrations.models import Job
from labsite.example.records import add_customer, submit
from labsite.example.specified import fill_in
from tests import factories
from tests.certificates.conftest import blank_pages  # noqa: F401
from tests.certificates.steps import days_ago, edit
from tests.labsite.specifications.steps import GOOD, approved, references_of, started
from tests.waiting import wait_until

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("blank_pages")]

SERIAL_NUMBERS = [f"C-{number:03}" for number in range(1, 31)]
NOMINALS = [0, 21.3, 70, 120, 150]


def errors_of(number):
    """Made up, in mm, and within the specification. Calipers that follow one another differ."""
    return [0, 0.01 * (number % 2), -0.01 * (number % 3 == 0), 0.01, 0.01 * (number % 3)]


def take_in(page, customer):
    page.goto("/orders/new/")
    page.get_by_label("Customer", exact=True).select_option(str(customer.pk))
    page.get_by_label("Promised by").fill(str(days_ago(-7)))
    page.get_by_text("Several of one kind").click()
    kind = page.locator("[data-kind]")
    typed = {"Instrument": "Digital caliper", "Maker": "Example Tools", "Model": "DC-150", "How many": "30"}
    typed |= {"Unit": "mm", "Range from": "0", "Range to": "150", "Resolution": "0.01"}
    for label, text in typed.items():
        kind.get_by_label(label, exact=True).fill(text)
    kind.get_by_label("Serial numbers").fill("\n".join(SERIAL_NUMBERS))
    expect(kind.locator("option:checked")).to_have_text("Digital caliper, 150 mm")
    page.get_by_role("button", name="Save").click()


def measure(page, number):
    """With the keyboard alone. The readings come as a gauge's cable types them."""
    expect(page.locator("h1")).to_contain_text(SERIAL_NUMBERS[number])
    expect(page.get_by_label("l_x, Row 1", exact=True)).to_be_focused()
    for nominal, error in zip(NOMINALS, errors_of(number), strict=True):
        page.keyboard.insert_text(f"{nominal + error:+07.2f} mm")
        page.keyboard.press("Enter")
    page.keyboard.type("yy")  # Its two checks.
    expect(page.locator("td.so-far.good")).to_have_count(5)
    page.keyboard.press("Enter")


def test_thirty_calipers_take_45_page_loads_at_most_and_one_approval(worker, lab, technician, page, sign_in):

    edit(lab, public_url="https://lab.example.org")
    approved()
    references_of()
    loads = []
    page.on("domcontentloaded", lambda page: page.url.startswith("http") and loads.append(page.url))

    sign_in("technician")
    take_in(page, add_customer("Example Works", technician=technician))
    page.get_by_label("Tick all").check()
    page.get_by_role("button", name="Start the ticked items (30)").click()
    page.get_by_label("Temperature at the start").fill("20.2")
    page.get_by_label("Relative humidity").fill("45")
    page.get_by_role("button", name="Start the runs (30)").click()
    for number in range(30):
        measure(page, number)
    expect(page.locator("td .badge", has_text="Waiting for review")).to_have_count(30)

    wait_until(lambda: not Job.objects.filter(state__in=Job.UNFINISHED).exists())
    sign_in("manager")
    page.goto("/review/")
    page.get_by_label("Tick all").check()
    page.get_by_label("Your password").fill(factories.PASSWORD)
    page.get_by_role("button", name="Approve and issue the ticked runs (30)").dblclick()
    expect(page.get_by_text("Certificates issued: 30 of 30.")).to_be_visible(timeout=180_000)

    assert 30 < len(loads) <= 45, loads
    certificates = list(Certificate.objects.order_by("sequence"))
    assert [each.serial_number for each in certificates] == SERIAL_NUMBERS
    for number, certificate in enumerate(certificates):
        stated = [line.value for line in frozen_stages(certificate)[0].certified.lines]
        assert stated == pytest.approx(errors_of(number), abs=1e-9)


def test_tick_all_leaves_out_a_run_that_fails(page, sign_in, lab, manager):
    good = submit(fill_in(started(), GOOD), manager=manager)
    failing = submit(fill_in(started(), GOOD, unmet=["Jaws undamaged"]), manager=manager)
    sign_in("manager")
    page.goto("/review/")
    page.get_by_label("Tick all").check()
    expect(page.get_by_label(str(good), exact=True)).to_be_checked()
    expect(page.get_by_label(str(failing), exact=True)).not_to_be_checked()
    page.get_by_label(str(failing), exact=True).check()
    expect(page.get_by_role("button", name="Approve and issue the ticked runs (2)")).to_be_visible()
    page.get_by_label("Tick all").uncheck()
    expect(page.get_by_label(str(failing), exact=True)).not_to_be_checked()
