"""Whoever had a hand in a run's figures cannot approve them, though someone else is named as its measurer."""

import pytest

from certificates.services import start_replacement
from labsite.accounts.models import Role
from labsite.common.errors import Conflict
from labsite.example.records import submit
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
