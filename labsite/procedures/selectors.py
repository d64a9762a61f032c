"""Questions about budgets."""

from typing import Any, cast

from django.core.cache import caches
from django.db.models import Exists, OuterRef, Q, QuerySet

import uncertainty
from labsite.calibrations.models import BudgetVersion, Run, Section
from labsite.common.digests import digest_of
from labsite.common.search import Folded
from labsite.simulations.selectors import simulated_result
from uncertainty.budget.plan import declared_unit, plan_of
from uncertainty.procedures.budget.composing import plan_columns
from uncertainty.results import BudgetResult


def latest_versions() -> QuerySet[BudgetVersion]:
    """Return the latest version of each budget."""
    later = BudgetVersion.objects.filter(budget=OuterRef("budget"), number__gt=OuterRef("number"))
    return BudgetVersion.objects.filter(~Exists(later))


def available_procedures() -> list[BudgetVersion]:
    """For each procedure that is not archived: its latest approved version, or else its latest."""
    current = latest_versions().filter(is_procedure=True, budget__is_archived=False)
    versions = BudgetVersion.objects.filter(is_procedure=True, budget__in=current.values("budget"))
    in_order = versions.order_by("number").values_list("budget", "pk")
    chosen = dict(in_order) | dict(in_order.filter(approved_at__isnull=False))
    found = BudgetVersion.objects.filter(pk__in=chosen.values())
    return list(found.select_related("budget").order_by(Folded("budget__title"), "budget_id"))


def procedures_to_approve() -> QuerySet[BudgetVersion]:
    """Return the unapproved versions that an open run uses, or that are a person's latest work on a procedure.

    A library procedure that nobody has used or edited waits for nobody.
    """
    in_use = Section.objects.filter(run__state__in=Run.OPEN_STATES, is_removed=False).values("budget_version")
    written = latest_versions().filter(is_procedure=True, budget__is_archived=False).exclude(created_by=None)
    return BudgetVersion.objects.filter(Q(pk__in=in_use) | Q(pk__in=written), approved_at=None)


def approved_before(version: BudgetVersion) -> BudgetVersion | None:
    """Return the last approved version before this one."""
    return version.budget.versions.filter(number__lt=version.number, approved_at__isnull=False).first()


def approved_after(version: BudgetVersion) -> BudgetVersion | None:
    """The latest approved version of the procedure, if it is later than this one."""
    return BudgetVersion.objects.filter(
        budget=version.budget_id, number__gt=version.number, is_procedure=True, approved_at__isnull=False
    ).first()


def take_same_readings(one: BudgetVersion, other: BudgetVersion) -> bool:
    """The same inputs, in the same units, with the same references."""
    return _reading_plan(one) == _reading_plan(other)


def _reading_plan(version: BudgetVersion) -> list[Any]:
    plan = plan_of(version.document)
    units = {name: declared_unit(name, version.document) for name in plan.read_once}
    columns = {column.name: column.unit for column in plan_columns(plan, version.document)}
    return [columns, units, set(plan.references)]


def simulation_document(version: BudgetVersion) -> dict[str, Any]:
    """Where the version names no seed, its own digest gives one, so that its simulation is found again."""
    settings = dict(version.document.get("monte_carlo") or {})
    if settings.get("seed") is None:
        settings["seed"] = int(digest_of(version.document)[:8], 16)
    return {**version.document, "monte_carlo": settings}


def version_result(version: BudgetVersion) -> BudgetResult:
    """The result of the version's example, with its simulation where that is done."""
    if simulated := simulated_result(simulation_document(version)):
        return simulated
    key = f"budget-{digest_of(version.document)}"
    result: BudgetResult | None = caches["results"].get(key)
    if result is None:
        result = cast(BudgetResult, uncertainty.evaluate(version.document, simulate=False, stored=True))
        caches["results"].set(key, result)
    return result
