import pytest
from django.core.exceptions import PermissionDenied

from labsite.calibrations.models import Budget, BudgetVersion
from labsite.common.errors import Conflict, Refusal
from labsite.procedures import selectors, services
from tests.labsite.procedures.editing import SUM
from uncertainty import DocumentError, library

PROCEDURE = {**SUM, "calibration": {"certified": "y", "read": ["a"]}}


def _next(actor, version, document):
    return services.add_version(
        actor=actor, budget=version.budget, document=document, based_on=version.number
    )


@pytest.mark.parametrize(
    ("change", "error", "field"),
    [
        ({"title": " "}, Refusal, "title"),
        ({"procedure": "iso7500"}, Refusal, "procedure"),
        ({"equations": ["y = a + c"]}, DocumentError, "equations.0"),
        ({"readings": "points.csv"}, DocumentError, "readings"),
        ({"calibration": {"certified": "a", "read": ["a"]}}, DocumentError, "calibration.certified"),
    ],
)
def test_only_a_budget_that_can_be_worked_out_is_stored(technician, change, error, field):
    with pytest.raises(error) as refusal:
        services.create_budget(actor=technician, document=SUM | change)
    assert refusal.value.field == field
    assert not Budget.objects.exists()


def test_an_edit_is_a_new_version_that_is_not_approved(technician, manager, version):
    services.approve_version(actor=manager, version=version)
    second = _next(technician, version, {**SUM, "title": "Total"})
    version.refresh_from_db()
    assert (version.document, version.approved_by) == (SUM, manager)
    assert (second.number, second.approved_at, second.budget.title) == (2, None, "Total")
    with pytest.raises(Conflict):
        _next(technician, version, SUM)


def test_roles(reader, technician, manager, version):
    with pytest.raises(PermissionDenied):
        _next(reader, version, SUM)
    with pytest.raises(PermissionDenied):
        services.approve_version(actor=technician, version=version)
    services.approve_version(actor=manager, version=version)
    with pytest.raises(Conflict):
        services.approve_version(actor=manager, version=version)


def test_runs_are_offered_the_latest_approved_version(technician, manager, version):
    assert selectors.available_procedures() == []
    second = _next(technician, version, PROCEDURE)
    third = _next(technician, second, {**PROCEDURE, "notes": "Later"})
    assert selectors.available_procedures() == [third]
    services.approve_version(actor=manager, version=second)
    assert selectors.available_procedures() == [second]
    services.set_archived(actor=technician, record=version.budget, is_archived=True)
    assert selectors.available_procedures() == []
    with pytest.raises(Conflict):
        _next(technician, third, SUM)


def test_the_library_is_installed_once_and_unapproved(technician):
    services.install_library(["weight"])
    services.copy_budget(actor=technician, version=BudgetVersion.objects.get())
    services.install_library()
    services.install_library()
    assert sorted(Budget.objects.values_list("library_key", flat=True)) == sorted(["", *library.KEYS])
    assert not BudgetVersion.objects.exclude(approved_at=None).exists()


def test_a_versions_seed_is_fixed_and_its_own_is_kept(technician, version):
    seed = selectors.simulation_document(version)["monte_carlo"]["seed"]
    assert selectors.simulation_document(BudgetVersion.objects.get())["monte_carlo"] == {"seed": seed}
    seeded = _next(technician, version, {**SUM, "monte_carlo": {"seed": 0}})
    assert selectors.simulation_document(seeded) == seeded.document
