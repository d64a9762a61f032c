"""A procedure's version is approved by someone other than its author."""

import pytest

from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.common.errors import Conflict
from labsite.procedures.services import add_version, approve_version, create_budget
from tests import factories
from tests.certificates.steps import edit
from uncertainty import library


@pytest.fixture
def version(manager):
    return create_budget(actor=manager, document=library.entry("weight").document)


def test_its_author_cannot_approve_it_though_runs_start_on_it(version, manager, signed_in):
    with pytest.raises(Conflict, match="You wrote this version"):
        approve_version(actor=manager, version=version)
    page = signed_in(manager).get(f"{version.get_absolute_url()}approve/").text
    assert "You wrote this version" in page
    assert 'type="password"' not in page
    assert factories.example_run("weight", budget_version=version).first_section.budget_version == version
    assert approve_version(actor=factories.person(Role.MANAGER, "deputy"), version=version).approved_at


def test_a_one_person_lab_may_and_the_trail_says_so(version, manager, lab):
    edit(lab, allows_self_approval=True)
    approve_version(actor=manager, version=version)
    assert "by its author" in trail.history(version.budget).first().reason


def test_the_only_manager_approves_what_a_technician_has_saved_after_them(version, manager, technician):
    def save_unchanged(actor):
        return add_version(actor=actor, budget=version.budget, document=version.document, based_on=None)

    assert [save_unchanged(actor).number for actor in (manager, technician, technician)] == [1, 2, 2]
    assert approve_version(actor=manager, version=version.budget.latest_version()).approved_by == manager
