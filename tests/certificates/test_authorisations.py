"""Once a lab records who is authorised for which procedure, approval checks it."""

import pytest
from django.core.exceptions import PermissionDenied

from certificates.review import draft_review
from certificates.services import start_replacement
from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.audit.verification import record_faults
from labsite.calibrations.models import Authorisation
from labsite.common.errors import Conflict
from labsite.example.records import submit
from labsite.procedures.authorisations.services import authorise, change_authorisation
from labsite.procedures.services import set_archived
from labsite.runs.checks import obstacles
from labsite.runs.four_eyes import bar_to_approving
from labsite.runs.services import update_run
from tests import factories
from tests.certificates.steps import approve, days_ago, edit
from tests.certificates.test_four_eyes import enter_readings

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def grant(person, activity, procedure="iso7500", actor=None, **more):
    record = Authorisation(person=person, activity=activity, procedure=procedure, **more)
    authorise(actor=actor or factories.person(Role.ADMINISTRATOR), authorisations=[record])
    return record


def refusal(run, manager):
    with pytest.raises(Conflict) as refused:
        approve(run, manager)
    return refused.value.code


def test_from_the_first_one_both_people_need_theirs(manager, technician, lab):
    run = factories.submitted_run()
    assert draft_review(run).obstacles == []
    grant(manager, "measure")
    grant(technician, "approve")
    grant(technician, "measure", "iso376")
    assert refusal(run, manager) == "measurer_not_authorised"
    grant(technician, "measure")
    edit(lab, allows_self_approval=True)
    assert refusal(run, manager) == "approver_not_authorised"
    grant(manager, "approve")
    assert approve(run, manager).is_valid


def test_measuring_is_checked_on_its_day_and_approving_today(manager, technician):
    run = factories.example_run(calibrated_on=days_ago(5))
    measuring, approving = grant(technician, "measure"), grant(manager, "approve")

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
    grant(manager, "measure")
    assert holds(5, 0, is_void=True) == (False, False)


def test_each_section_needs_its_own_procedure(manager, technician):
    run = factories.example_run("weight")
    caliper = factories.with_section(run, "caliper").budget_version
    grant(technician, "measure", "budget", budget=run.first_section.budget_version.budget)
    (obstacle,) = (each for each in obstacles(run) if each.code == "measurer_not_authorised")
    assert f"“{caliper.title}”" in obstacle.message


def test_a_technician_authorises_nobody(technician):
    with pytest.raises(PermissionDenied):
        grant(technician, "measure", actor=technician)


def test_they_are_granted_listed_and_ended_on_pages_and_kept_in_the_trail(manager, technician, signed_in):
    budget = factories.example_run("weight").first_section.budget_version.budget
    set_archived(actor=manager, record=budget, is_archived=True)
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


def unauthorised(run):
    run.refresh_from_db()
    return [
        each.message.split(" was ")[0] for each in obstacles(run) if each.code == "measurer_not_authorised"
    ]


def test_whoever_enters_readings_needs_one_and_is_told_above_the_grid(technician, signed_in):
    run, trainee = factories.example_run(with_readings=False), factories.person(Role.TECHNICIAN, "trainee")
    grant(technician, "measure")
    assert "trainee was not authorised" in signed_in(trainee).get(f"/runs/{run.pk}/readings/").text
    assert unauthorised(run) == []
    enter_readings(trainee, run)
    assert unauthorised(run) == ["trainee"]


def test_an_input_that_is_read_once_is_a_reading_and_a_limit_is_none(technician):
    run, trainee = factories.example_run("drag-disk-anemometer"), factories.person(Role.TECHNICIAN, "trainee")
    grant(technician, "measure", "budget", budget=run.first_section.budget_version.budget)
    for name, expected in [("E_max", []), ("D", ["trainee"])]:
        run.refresh_from_db()
        section = run.first_section
        section.settings["inputs"][name] = [0.02]
        update_run(actor=trainee, run=run, section=section, revision=run.revision, reason="Misread")
        assert unauthorised(run) == expected


def test_a_replacement_answers_for_the_original_and_a_later_correction_for_its_own_day(technician, manager):
    trainee, newcomer = (factories.person(Role.TECHNICIAN, name) for name in ("trainee", "newcomer"))
    run = factories.example_run(with_readings=False, calibrated_on=days_ago(5))
    enter_readings(trainee, run)
    certificate = approve(submit(run, manager=manager))
    grant(technician, "measure", valid_from=days_ago(5))
    grant(trainee, "measure")
    grant(newcomer, "measure")
    copy = start_replacement(actor=manager, certificate=certificate, reason="A slip")
    enter_readings(newcomer, copy, "as_left")
    assert unauthorised(copy) == ["trainee"]


def test_nobody_authorises_themselves_except_in_a_one_person_lab(manager, lab):
    with pytest.raises(Conflict, match="Nobody authorises themselves"):
        grant(manager, "approve", actor=manager)
    own = grant(manager, "approve", valid_until=days_ago(-30))
    own.valid_until = days_ago(-10)
    change_authorisation(actor=manager, authorisation=own, reason="Leaving early")
    own.valid_until = days_ago(-11)
    with pytest.raises(Conflict, match="Nobody authorises themselves"):
        change_authorisation(actor=manager, authorisation=own, reason="Staying")
    edit(lab, allows_self_approval=True)
    assert change_authorisation(actor=manager, authorisation=own, reason="Staying").holds_on(days_ago(-11))


def test_voiding_them_all_does_not_turn_the_check_off(technician):
    edit(grant(technician, "measure"), is_void=True)
    assert unauthorised(factories.example_run()) == ["Technician"]


@pytest.mark.parametrize(("days", "is_late"), [(0, False), (3, True)])
def test_the_review_and_the_certificate_show_one_that_was_recorded_late(
    manager, technician, signed_in, days, is_late
):
    run = factories.submitted_run(calibrated_on=days_ago(days))
    grant(technician, "measure", valid_from=days_ago(9))
    grant(manager, "approve")
    said = f"counts for {days_ago(days)}, but Administrator recorded it only on {days_ago(0)}"
    assert (said in signed_in(manager).get(f"/review/{run.pk}/").text) == is_late
    assert (said in signed_in(manager).get(approve(run).get_absolute_url()).text) == is_late


def test_those_of_a_deactivated_person_are_not_listed_as_valid(manager, technician, signed_in):
    grant(technician, "measure")
    edit(technician, is_active=False)
    listed = signed_in(manager).get("/lab/authorisations/", {"export": "csv"}).text
    assert listed.strip().strip('"').endswith("Person deactivated")
