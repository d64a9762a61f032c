"""A line of the scope holds for the procedures that it names, on its own days."""

import pytest

from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.equipment.models import ScopeLine
from labsite.example.records import submit
from labsite.runs.outside_changes import changes_since_approval
from tests import factories
from tests.certificates.steps import approve, days_ago, edit, replace
from tests.labsite.audit.test_forms import filled_in

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")

LENGTH = {"quantity": "length", "unit": "mm", "range_low": 0, "range_high": 300, "absolute": 0.00005}
SCOPE_CHANGED = "The laboratory's wording or accredited scope has changed."


def marks(content):
    return {line.accredited for stage in content.stages for line in stage.certified.all_lines}


def listed_changes(certificate):
    return [str(change) for change in content_of(certificate).replaces.changes]


def test_a_line_holds_for_the_procedures_that_it_names_whatever_its_quantity_is_called():
    caliper, block = factories.example_run("caliper"), factories.example_run("gauge-block")
    factories.scope_line("gauge-block", **LENGTH)
    assert [marks(draft_review(run).content) for run in (caliper, block)] == [{False}, {True}]
    factories.scope_line("caliper", **LENGTH | {"quantity": "Boyut: el aletleri"})
    assert marks(draft_review(caliper).content) == {True}


def test_two_procedures_of_one_quantity_keep_their_own_lines_on_one_certificate(manager):
    run = factories.example_run("weight")
    factories.with_section(run, "weight-set")
    factories.scope_line("weight", quantity="mass", unit="kg", range_low=0, range_high=20, percent=0.0001)
    certificate = approve(submit(run, manager=manager))
    assert [marks(each) for each in content_of(certificate).by_section().values()] == [{True}, {False}]
    assert list(lab_faults()) == []


@pytest.mark.parametrize(
    ("first", "last", "holds"), [(5, 5, True), (4, 0, False), (9, 6, False), (9, 1, True)]
)
def test_it_counts_on_the_day_of_calibration(first, last, holds):
    edit(factories.scope_line(percent=0.01), valid_from=days_ago(first), valid_until=days_ago(last))
    assert marks(draft_review(factories.example_run(calibrated_on=days_ago(5))).content) == {holds}


def test_a_later_or_unrelated_line_leaves_a_replacement_as_it_was(admin):
    original = factories.issued_certificate(calibrated_on=days_ago(90))
    edit(factories.scope_line(percent=0.01), valid_from=days_ago(30))
    factories.scope_line("gauge-block", **LENGTH)
    factories.scope_line(range_low=50, range_high=100, percent=0.01)
    second = replace(original, approver=admin)
    assert marks(content_of(second)) == {False}
    assert listed_changes(second) == ["The stated results are unchanged."]
    factories.scope_line(percent=0.01)
    assert listed_changes(replace(second, approver=admin))[0] == SCOPE_CHANGED


def test_a_change_of_a_line_has_a_day_or_is_a_correction(manager, admin, signed_in):
    line = factories.scope_line(range_high=5, percent=0.01)
    certificate = factories.issued_certificate(calibrated_on=days_ago(90))
    client, address = signed_in(manager), f"/lab/scope/{line.pk}/edit/"
    wider = filled_in(client.get(address)) | {"range_high": "10"}
    assert "Either give the day" in client.post(address, wider).text
    assert client.post(address, wider | {"changed_on": days_ago(30)}).status_code == 302
    assert list(ScopeLine.objects.order_by("pk").values_list("range_high", "valid_from", "valid_until")) == [
        (5, line.valid_from, days_ago(31)),
        (10, days_ago(30), None),
    ]
    assert changes_since_approval(certificate.run) == []
    second = replace(certificate, approver=admin)
    assert marks(content_of(second)) == {True, False}
    client.post(address, filled_in(client.get(address)) | {"range_high": "10", "is_correction": "on"})
    assert marks(content_of(replace(second, approver=admin))) == {True}
    assert list(lab_faults()) == []


def test_a_new_line_must_name_a_procedure_and_the_list_shows_it(manager, signed_in):
    client = signed_in(manager)
    line = filled_in(client.get("/lab/scope/new/")) | {"quantity": "Kuvvet", "unit": "kN", "percent": "0.1"}
    line |= {"range_low": "1", "range_high": "10"}
    assert "Tick the procedures" in client.post("/lab/scope/new/", line).text
    listed = client.post("/lab/scope/new/", line | {"procedures": "iso7500"}, follow=True).text
    assert "Testing machine, ISO 7500-1" in listed and str(days_ago(0)) in listed


@pytest.mark.parametrize("is_ticked", [True, False])
def test_a_procedure_that_an_upgrade_left_undecided_waits_for_the_manager(manager, signed_in, is_ticked):
    run = factories.example_run("caliper")
    line = edit(
        factories.scope_line("gauge-block", **LENGTH), undecided=[run.first_section.procedure_identity]
    )
    client, address = signed_in(manager), f"/lab/scope/{line.pk}/edit/"
    assert "scope_undecided" in {each.code for each in draft_review(run).obstacles}
    assert address in client.get("/").text
    named = [*line.procedures, *line.undecided] if is_ticked else line.procedures
    client.post(address, filled_in(client.get(address)) | {"procedures": named})
    review = draft_review(run)
    assert "scope_undecided" not in {each.code for each in review.obstacles}
    assert marks(review.content) == {is_ticked}
    assert address not in client.get("/").text
