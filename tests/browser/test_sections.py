"""Runs with several sections and tables, as a technician and a quality manager work them."""

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.example import machine
from labsite.runs.evaluation import calculations
from tests import factories
from tests.certificates.reading import pages_of_pdf

pytestmark = pytest.mark.browser


def type_readings(page, example, heading):
    for part, cells in enumerate((example.cells, example.tables["part_2"]), 1):
        expect(page.get_by_text(f"{heading}Part {part}").first).to_be_visible()
        expect(page.get_by_label("F1, Row 1", exact=True)).to_be_focused()
        steps = page.locator("tbody tr td:first-of-type input")
        offered = steps.evaluate_all("cells => cells.map(cell => cell.value)")
        for index in reversed(range(len(offered))):
            if offered[index] not in [row[0] for row in cells]:
                page.locator("[data-remove-row]").nth(index).click()
        assert steps.evaluate_all("cells => cells.map(cell => cell.value)") == [row[0] for row in cells]
        page.get_by_label("F1, Row 1", exact=True).focus()
        for first in (1, 3, 5):
            for text in (text for row in cells for text in row[first : first + 2]):
                page.keyboard.insert_text(text)
                page.keyboard.press("Enter")
        with page.expect_navigation():
            page.keyboard.press("Enter")


def test_the_100_kN_machine_gets_one_certificate(transactional_db, technician, manager, page, sign_in):
    instrument = machine.add_machine(technician=technician)
    small, large = machine.add_transducers(manager=manager).values()

    sign_in("technician")
    page.goto(f"/runs/new/?instrument={instrument.pk}&procedure=iso7500")
    page.get_by_label("Temperature at the start").fill("23")
    page.get_by_label("Declared range starts at").fill("1")
    page.get_by_label("Direction").select_option("tension")
    page.get_by_label("Number of parts").fill("2")
    page.keyboard.press("Tab")
    page.get_by_label("Force-proving instrument, part 2").select_option(str(large.pk))
    page.get_by_label("Force-proving instrument, part 1").select_option(str(small.pk))
    page.get_by_role("button", name="Continue to the readings").click()
    type_readings(page, machine.TENSION, "")

    page.get_by_role("link", name="Add a section").click()
    page.get_by_role("button", name="Continue to the readings").click()
    expect(page.get_by_text("Two sections would both be called “Tension”")).to_be_visible()
    page.get_by_label("Direction").select_option("compression")
    page.get_by_role("button", name="Continue to the readings").click()
    type_readings(page, machine.COMPRESSION, "Compression, ")
    expect(page.get_by_role("table", name="Sections").locator(".badge")).to_have_text(
        ["Class 0.5", "Class 1"]
    )
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()

    sign_in("manager")
    page.goto("/")
    page.get_by_role("link", name=instrument.name).first.click()
    page.locator("#decision").get_by_role("checkbox").check()
    page.get_by_label("Your password").fill(factories.PASSWORD)
    with page.expect_navigation():
        page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("link", name="Open the PDF")).to_be_visible()
    cover = " ".join(pages_of_pdf(Certificate.objects.get().pdf.read())[0].split())
    tension, _word, compression = cover.partition("Compression, 1 kN to 100 kN")
    assert "Tension, 1 kN to 100 kN" in tension and "Class 0.5" in tension and "Class 1" in compression


def test_choosing_a_range_fills_in_its_figures_and_keeps_what_was_typed(transactional_db, lab, page, sign_in):
    run = factories.example_run()
    sign_in("technician")
    page.goto(run.instrument.get_absolute_url())
    page.get_by_role("link", name="Add a range").click()
    for label, text in {"Name": "Small cell", "Unit": "N", "Capacity": "500", "Resolution": "0,05"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name="Small cell")).to_be_visible()

    page.goto(f"/runs/{run.pk}/sections/new/")
    page.locator("summary", has_text="Preloads").click()
    page.get_by_label("Preloads").fill("5")
    page.get_by_label("Range", exact=True).select_option(str(InstrumentRange.objects.get().pk))
    expect(page.get_by_label("Capacity")).to_have_value("500")
    expect(page.get_by_label("Unit of force")).to_have_value("N")
    expect(page.get_by_label("Preloads")).to_have_value("5")


def test_the_page_runs_the_monte_carlo_check_by_itself(worker, technician, page, sign_in):
    run = factories.example_run("weight")
    sign_in("technician")
    page.goto(run.get_absolute_url())
    expect(page.get_by_text("by the GUM alone").or_(page.get_by_role("progressbar"))).to_have_count(0)
    assert not calculations(run)[0].awaits_simulation
