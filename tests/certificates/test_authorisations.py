"""Once a lab records who is authorised for which procedure, approval checks it."""

import pytest
from django.core.exceptions import PermissionDenied

from certificates.review import draft_review
from labsite.audit import trail
from labsite.audit.verification import record_faults
from labsite.calibrations.authorisations.services import authorise
from labsite.calibrations.budgets.services import set_archived
from labsite.calibrations.models import Authorisation
from labsite.calibrations.runs.checks import bar_to_approving, obstacles
from labsite.common.errors import Conflict
from tests import factories
from tests.certificates.steps import approve, days_ago, edit

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def grant(manager, person, activity, procedure="iso7500", **more):
    record = Authorisation(person=person, activity=activity, procedure=procedure, **more)
    authorise(actor=manager, authorisations=[record])
    return record


def refusal(run, manager):
    with pytest.raises(Conflict) as refused:
        approve(run, manager)
    return refused.value.code


def test_from_the_first_one_both_people_need_theirs(manager, technician, lab):
    run = factories.submitted_run()
    assert draft_review(run).obstacles == []
    grant(manager, manager, "measure")
    grant(manager, technician, "approve")
    grant(manager, technician, "measure", "iso376")
    assert refusal(run, manager) == "measurer_not_authorised"
    grant(manager, technician, "measure")
    edit(lab, allows_self_approval=True)
    assert refusal(run, manager) == "approver_not_authorised"
    grant(manager, manager, "approve")
    assert approve(run, manager).is_valid


def test_measuring_is_checked_on_its_day_and_approving_today(manager, technician):
    run = factories.example_run(calibrated_on=days_ago(5))
    measuring, approving = grant(manager, technician, "measure"), grant(manager, manager, "approve")

    def holds(first, last, **more):
        for record in (measuring, approving):
            edit(record, valid_from=days_ago(first), valid_until=days_ago(last), **more)
        return not obstacles(run, []), not bar_to_approving(run, manager)

    assert [holds(5, 5), holds(4, 0), holds(9, 6), holds(5, 1)] == [
        (True, False),
        (False, True),
        (False, False),
        (True, False),
    ]
    grant(manager, manager, "measure")
    assert holds(5, 0, is_void=True) == (False, False)


def test_each_section_needs_its_own_procedure(manager, technician):
    run = factories.example_run("weight")
    caliper = factories.with_section(run, "caliper").budget_version
    grant(manager, technician, "measure", "budget", budget=run.budget_version.budget)
    (obstacle,) = obstacles(run, [])
    assert f"“{caliper.title}”" in obstacle.message


def test_a_technician_authorises_nobody(technician):
    with pytest.raises(PermissionDenied):
        grant(technician, technician, "measure")


def test_they_are_granted_listed_and_ended_on_pages_and_kept_in_the_trail(manager, technician, signed_in):
    budget = factories.example_run("weight").budget_version.budget
    set_archived(actor=manager, budget=budget, is_archived=True)
    client, new = signed_in(manager), "/lab/authorisations/new/"
    assert "Once the first is recorded" in client.get(new).text
    form = {
        "person": technician.pk,
        "valid_from": days_ago(9),
        "basis": "Training 7",
        "activities": "measure",
    }
    assert client.post(new, {**form, "procedures": ["iso7500", budget.pk]}).status_code == 302
    assert "already has" in client.post(new, {**form, "procedures": ["iso376", "iso7500"]}).text
    backwards = {**form, "procedures": "iso376", "valid_until": days_ago(10)}
    assert "before the first valid day" in client.post(new, backwards).text
    assert set(Authorisation.objects.values_list("procedure", "budget")) == {
        ("iso7500", None),
        ("budget", budget.pk),
    }

    ending = {"valid_from": days_ago(9), "valid_until": days_ago(1), "reason": "Moved to sales"}
    client.post(f"/lab/authorisations/{Authorisation.objects.get(budget=budget).pk}/edit/", ending)
    listed = client.get("/lab/authorisations/", {"person": technician.pk, "export": "csv"}).text
    assert f"Technician,{budget.title},Measuring,{days_ago(9)},{days_ago(1)},,Expired" in listed.replace(
        '"', ""
    )
    entry = trail.history(technician).first()
    assert (entry.actor_id, entry.reason) == (manager.pk, "Moved to sales")
    assert "Moved to sales" in client.get(technician.get_absolute_url()).text
    assert list(record_faults()) == []
