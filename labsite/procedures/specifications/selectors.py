"""Questions about specifications."""

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from labsite.calibrations.models import Budget, BudgetVersion, Section, Specification, SpecificationVersion
from labsite.common.errors import Conflict, Refusal
from labsite.common.search import fold
from labsite.equipment.models import Instrument
from labsite.procedures.offer import blank_section_of
from uncertainty.procedures.registry import calibrations


def latest_specification_versions() -> QuerySet[SpecificationVersion]:
    """Return the last version of each specification that is not archived."""
    later = SpecificationVersion.objects.filter(
        specification=OuterRef("specification"), number__gt=OuterRef("number")
    )
    return SpecificationVersion.objects.filter(~Exists(later), specification__is_archived=False)


def waiting_specifications() -> QuerySet[SpecificationVersion]:
    """Return the versions that wait for a quality manager's approval."""
    return latest_specification_versions().filter(approved_at=None).select_related("created_by")


def version_in_force(specification: Specification) -> SpecificationVersion:
    """Return the version that a run takes if it starts now. Refuse a specification that can start none."""
    if specification.is_archived:
        message = _("The specification “{title}” is archived. Restore it, or give the instrument another.")
        raise Conflict(message.format(title=specification), code="archived", field="specification")
    version = specification.approved_version()
    if version is None:
        message = _(
            "The specification “{title}” is not approved yet. A quality manager approves it on its page."
        )
        raise Conflict(
            message.format(title=specification), code="specification_not_approved", field="specification"
        )
    return version


def offered_specification(instrument: Instrument) -> Specification | None:
    """Return the one specification that names this maker and model. The instrument may be unsaved.

    A customer's own is offered only where another of that customer's instruments has it, and then comes first.
    """
    return _Offers().to(instrument)


def instruments_offered(specification: Specification) -> list[Instrument]:
    """Return the instruments in use that have no specification, and are offered this one."""
    offers = _Offers()
    without = Instrument.objects.filter(specification=None, state=Instrument.State.IN_USE).exclude(model="")
    return [each for each in without.order_by("pk") if offers.to(each) == specification]


class _Offers:
    """The specifications by maker and model, read once for many instruments."""

    def __init__(self) -> None:
        self.by_model: dict[tuple[str, str], list[SpecificationVersion]] = {}
        self.customers: dict[int, set[int]] = {}
        for version in latest_specification_versions().select_related("specification"):
            document = version.document
            for model in set(map(_folded, document.get("models", []))):
                self.by_model.setdefault((_folded(document.get("maker", "")), model), []).append(version)
            if document["source"]["kind"] == "customer":
                owners = version.specification.instruments.values_list("customer", flat=True)
                self.customers[version.pk] = set(owners)

    def to(self, instrument: Instrument) -> Specification | None:
        key = (_folded(instrument.maker), _folded(instrument.model))
        named = self.by_model.get(key, []) if all(key) else []
        own = [each for each in named if instrument.customer_id in self.customers.get(each.pk, ())]
        fitting = own or [each for each in named if each.pk not in self.customers]
        return fitting[0].specification if len(fitting) == 1 else None


def _folded(name: str) -> str:
    """People write a model with or without spaces and hyphens."""
    return "".join(fold(name).replace("-", " ").split())


def blank_section_for(procedure: str | int) -> Section:
    """Return a section with no run for the procedure that a specification names.

    Of a lab's procedure it takes the latest approved version, or else the latest.
    """
    built_in = calibrations().get(str(procedure))
    if built_in and not built_in.is_written_by_the_lab:
        return Section(procedure=built_in.key)
    if isinstance(procedure, int):
        budgets = Budget.objects.filter(pk=procedure if 0 < procedure < 2**63 else 0)
    else:
        budgets = Budget.objects.filter(library_key=procedure).exclude(library_key="")
    versions = BudgetVersion.objects.filter(budget__in=budgets, is_procedure=True).select_related("budget")
    version = versions.filter(approved_at__isnull=False).first() or versions.first()
    if version is None:
        message = _("The lab has no procedure “{name}”. Give a built-in one's key, or a procedure's number.")
        raise Refusal(message.format(name=str(procedure)[:40]), field="procedure")
    return blank_section_of(version)
