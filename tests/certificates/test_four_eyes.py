"""Whoever had a hand in a run's figures cannot approve them, though someone else is named as its measurer."""

import pytest

from certificates.selectors import content_of
from certificates.services import start_replacement
from labsite.accounts.models import Role
from labsite.common.errors import Conflict
from labsite.example.records import submit
from labsite.runs.services import return_run, submit_run
from tests import factories
from tests.certificates.steps import approve
from tests.labsite.api.client import Api
from tests.paths import CASES

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def enter_readings(user, run, stage="as_found"):
    readings = (CASES / "force-10kN.csv").read_bytes()
    Api(user).post(f"runs/{run.pk}/readings/?stage={stage}", readings, media_type="text/csv")


def enter_as_left(user, run):
    enter_readings(user, run, "as_left")


def edit_details(user, run):
    api, address = Api(user), f"runs/{run.pk}/"
    api.patch(address, {"revision": api.get(address)["revision"], "temperature_end": 26})


def second_manager():
    return factories.person(Role.MANAGER, "deputy")


def assert_only_another_approves(run, manager):
    with pytest.raises(Conflict) as refused:
        approve(run, manager)
    assert refused.value.code == "own_run"
    assert approve(run, second_manager()).approved_by == second_manager()


def test_a_manager_who_entered_the_readings_cannot_approve_them(manager, technician):
    run = factories.example_run(with_readings=False)
    enter_readings(manager, run)
    assert run.measured_by == technician
    assert_only_another_approves(submit(run, manager=manager), manager)


def test_a_manager_who_edited_the_details_cannot_approve_the_run(manager):
    run = factories.example_run()
    edit_details(manager, run)
    assert_only_another_approves(submit(run, manager=manager), manager)


@pytest.mark.parametrize("edit", [edit_details, enter_as_left])
def test_a_manager_who_edited_the_original_cannot_approve_any_replacement(edit, manager, technician):
    run = factories.example_run()
    edit(manager, run)
    certificate = approve(submit(run, manager=manager), second_manager())
    for _generation in range(2):
        run = start_replacement(actor=technician, certificate=certificate, reason="A slip")
        assert_only_another_approves(submit(run, manager=manager), manager)
        run.refresh_from_db()
        certificate = run.certificate


def test_to_have_approved_the_original_is_no_hand_in_its_replacement(manager, technician):
    original = approve(factories.submitted_run(), manager)
    run = start_replacement(actor=technician, certificate=original, reason="A slip")
    assert approve(submit(run, manager=manager), manager).approved_by == manager


def test_whoever_submits_a_replacement_cannot_approve_it_until_another_has(manager, technician, signed_in):
    original = approve(factories.submitted_run(), manager)
    run = start_replacement(actor=manager, certificate=original, reason="A slip")
    assert "Whoever submits a run cannot approve it" in signed_in(manager).get(run.get_absolute_url()).text
    assert "Whoever submits" not in signed_in(technician).get(run.get_absolute_url()).text
    submit_run(actor=manager, run=run)
    with pytest.raises(Conflict, match="You submitted this run"):
        approve(run, manager)
    return_run(actor=manager, run=run, comment="Please check the reason")
    submit_run(actor=technician, run=run)
    assert not content_of(approve(run, manager)).self_approved


def test_a_corrected_reason_is_seen_by_a_second_person_and_bars_nobody(manager, technician, signed_in):
    original = approve(factories.submitted_run(), manager)
    run = submit(start_replacement(actor=technician, certificate=original, reason="A slop"), manager=manager)
    client, address = signed_in(manager), f"/runs/{run.pk}/reason/"
    assert address in client.get(f"/review/{run.pk}/").text
    client.post(address, {"reason": "A slip"})
    with pytest.raises(Conflict, match="Returned"):
        approve(run, manager)
    assert content_of(approve(submit(run, manager=manager), manager)).replaces.reason == "A slip"
    assert client.post(address, {"reason": "Too late"}).status_code == 409
