"""Typing a gauge's and a balance's readings with the keyboard alone, in the order in which they are taken."""

import pytest
from playwright.sync_api import expect

from labsite.calibrations.models import Run
from labsite.runs.evaluation import calculations
from tests import factories
from uncertainty import evaluate
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.browser


def type_each(page, texts):
    for text in texts:
        page.keyboard.insert_text(text)
        page.keyboard.press("Enter")


def expect_the_examples_result(page, run):
    document = example_run(run.first_section.procedure).document()
    page.wait_for_url(f"**{run.get_absolute_url()}")
    expect(page.get_by_text("Pass").first).to_be_visible()
    found = calculations(Run.objects.get(pk=run.pk))[0].result.steps
    assert [(step.error, step.U) for step in found] == [
        (step.error, step.U) for step in evaluate(document).steps
    ]


def test_a_gauges_falling_series_is_typed_upwards(transactional_db, lab, page, sign_in):
    run = factories.example_run("pressure", with_readings=False)
    _, first, second, third = zip(*example_run("pressure").cells, strict=True)
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(page.get_by_label("M1, Row 1", exact=True)).to_be_focused()
    type_each(page, [*first, *reversed(second), *third, ""])
    expect_the_examples_result(page, run)


def test_a_balances_three_tables_follow_each_other(transactional_db, lab, page, sign_in):
    run, example = factories.example_run("balance", with_readings=False), example_run("balance")
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/?table=repeatability")
    for key, following in (("repeatability", "**=eccentricity"), ("eccentricity", "**/readings/")):
        expect(page.get_by_label("load, Row 1", exact=True)).to_be_focused()
        before = None
        for load, indication in example.tables[key]:
            if before not in (None, load):
                page.keyboard.press("ArrowLeft")
            type_each(page, [indication] if load == before else [load, indication])
            before = load
        type_each(page, ["", ""])
        page.wait_for_url(following)
    expect(page.get_by_label("indication, Row 1", exact=True)).to_be_focused()
    type_each(page, [cell for row in example.cells for cell in row][1:])
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect_the_examples_result(page, run)
