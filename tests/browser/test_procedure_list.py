"""Choosing among the procedures, by keyboard and by touch."""

import pytest
from playwright.sync_api import expect

from labsite.equipment.models import ScopeLine
from labsite.procedures.scope.selectors import procedure_titles
from labsite.procedures.services import install_library
from tests import factories

pytestmark = pytest.mark.browser


@pytest.fixture
def run(transactional_db, lab):
    install_library()
    return factories.example_run("micrometer")


def shown(page):
    return page.locator(".procedure-list label:visible")


def test_a_procedure_is_found_and_started_by_keyboard(run, page, sign_in):
    sign_in("technician")
    page.goto(f"/runs/new/?instrument={run.instrument_id}")
    expect(shown(page)).to_contain_text(["Micrometer against"])
    expect(shown(page)).to_have_count(1)
    search = page.get_by_label("Search the procedures")
    search.fill("no such thing")
    expect(page.get_by_text("No procedure has those words.")).to_be_visible()
    search.fill("HARDNESS scale")
    expect(shown(page)).to_contain_text(["Micrometer against", "scale B", "scale C"])
    expect(shown(page)).to_have_count(3)
    for key in ("Enter", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("Hardness reference blocks")).to_be_visible()
    assert "scale C" in page.inner_text("main")


def test_a_missing_choice_is_asked_for_although_the_fields_are_folded(run, page, sign_in):
    sign_in("technician")
    page.goto("/runs/new/")
    page.get_by_label(str(run.instrument)).evaluate("choice => choice.checked = true")
    expect(shown(page)).to_have_count(0)
    page.get_by_role("button", name="Continue").click()
    expect(shown(page).first.locator("input")).to_be_focused()


def test_a_further_section_takes_another_procedure_on_a_phone(run, page, sign_in):
    sign_in("technician")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(run.get_absolute_url())
    page.get_by_role("link", name="Add a section").click()
    page.get_by_text("Use another procedure").click()
    page.get_by_label("flatness and parallelism").check()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Use this procedure").click()
    expect(page.get_by_label("Optical parallels")).to_be_visible()


def test_ticks_outlast_a_search(run, page, sign_in):
    sign_in("manager")
    page.goto("/lab/scope/new/")
    for name, text in {"quantity": "length", "unit": "mm", "range_low": "0", "range_high": "25"}.items():
        page.fill(f"#id_{name}", text)
    page.fill("#id_absolute", "0.001")
    for words in ("micrometer against", "dial gauge against"):
        page.get_by_label("Search the procedures").fill(words)
        page.keyboard.press("Enter")
        page.keyboard.press("Space")
    page.get_by_role("button", name="Save").click()
    page.wait_for_url(lambda url: "/new/" not in url)
    titles = {procedure_titles()[each] for each in ScopeLine.objects.get().procedures}
    assert titles == {"Micrometer against gauge blocks", "Dial gauge against a length standard"}
