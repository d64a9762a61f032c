"""Assigned values beside a run give En, and an unsatisfactory one opens a case."""

import math

import pytest

from labsite.common.errors import Conflict
from labsite.quality.comparisons.services import comparable_figures, en_in_words
from labsite.quality.models import Case, Comparison
from labsite.quality.models.comparisons import ComparedPoint
from tests import factories
from tests.labsite.quality.steps import compare
from uncertainty.messages import verbatim

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def test_only_an_unsatisfactory_comparison_opens_a_case():
    run = factories.issued_certificate().run
    good, bad = compare(run, off_by=1.4), compare(run, off_by=1.5)
    assert (good.worst.en, bad.worst.en) == pytest.approx((1.4 / math.sqrt(2), 1.5 / math.sqrt(2)))
    assert (good.case, bad.case) == (None, Case.objects.get())
    assert "En = 1.06" in bad.case.cause


def test_a_run_that_can_still_change_is_not_compared():
    with pytest.raises(Conflict, match="Only a run that is approved"):
        compare(factories.submitted_run())


def test_an_unsatisfactory_en_is_never_shown_as_one():
    figures = {"value": 5.002, "expanded": 3, "assigned": 0, "assigned_expanded": 4}
    assert en_in_words(ComparedPoint(key="", label=verbatim("E"), unit="", **figures)) == "1.0004"


def test_each_figure_of_several_sections_has_its_own_key():
    from labsite.example.records import issue, submit

    manager = factories.person(factories.Role.MANAGER)
    figures = comparable_figures(issue(submit(factories.machine_run(), manager=manager), manager=manager).run)
    assert len({each.key for each in figures}) == len(figures) > 20
    assert "Tension" in str(figures[0].label) and "Compression" in str(figures[-1].label)


def test_the_form_takes_either_decimal_mark_and_a_correction_keeps_the_case(manager, signed_in):
    run = factories.issued_certificate().run
    client, address = signed_in(manager), f"/quality/runs/{run.pk}/compare/"
    form = {"title": "Round 7", "provider": "Example", "assigned_1": "9,5"}
    assert "above zero" in client.post(address, form).text
    assert "at least one point" in client.post(address, {**form, "assigned_1": ""}).text
    page = client.post(address, {**form, "expanded_1": "0,1"}, follow=True).text
    comparison = Comparison.objects.get()
    assert "Unsatisfactory" in page and comparison.worst.assigned == 9.5
    right = {**form, "assigned_1": comparison.worst.value, "expanded_1": "0.1", "reason": "A slip"}
    page = client.post(f"{comparison.get_absolute_url()}edit/", right, follow=True).text
    assert "9.5 ± 0.1" in page and Comparison.objects.get().worst.en == 0
    assert Case.objects.get().get_absolute_url() in page
