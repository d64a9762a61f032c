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
    maker, model = _folded(instrument.maker), _folded(instrument.model)
    if not (maker and model):
        return None
    general, customers_own = [], []
    for version in latest_specification_versions().select_related("specification"):
        document, specification = version.document, version.specification
        if _folded(document.get("maker", "")) != maker or model not in map(
            _folded, document.get("models", [])
        ):
            continue
        if document["source"]["kind"] != "customer":
            general.append(specification)
        elif specification.instruments.filter(customer=instrument.customer_id).exists():
            customers_own.append(specification)
    fitting = customers_own or general
    return fitting[0] if len(fitting) == 1 else None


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
