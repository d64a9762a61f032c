"""What quality control adds to the pages of runs, certificates and references."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.db.models import Q

from labsite.calibrations.models import Run
from labsite.common.errors import in_words
from labsite.common.forms import show_number
from labsite.equipment.models import Reference
from labsite.quality.checks.selectors import checks_of
from labsite.quality.models import Case
from labsite.runs.outages import cases_doubting, references_of
from uncertainty.figures.rounding import round_result
from uncertainty.messages import numeral

register = template.Library()


@register.filter
def significant(value: float, digits: int = 2) -> str:
    """Return a number to so many significant digits, with its sign."""
    return ("+" if value > 0 else "") + show_number(float(f"{value:.{digits}g}")).replace("-", "−")


@register.filter
def beside(value: float, uncertainty: float) -> str:
    """Return a value to the place of an uncertainty's second digit."""
    return in_words(numeral(round_result(value, uncertainty).value)) if uncertainty else show_number(value)


@register.inclusion_tag("quality/_of_run.html")
def quality_of_run(run: Run) -> dict[str, Any]:
    """The cases that concern a run, unless one of its clearances names them, and its comparisons."""
    numbers = set()
    for reference in [] if run.is_check or run.state == Run.State.CANCELLED else references_of(run):
        numbers.update(cases_doubting(reference, run))
        if reference.present_hold and run.state in Run.OPEN_STATES:
            numbers.add(reference.present_hold.case_id)
    decided = run.decisions.exclude(outcome="unaffected").values("case")
    return {
        "cases": Case.objects.filter(Q(pk__in=numbers) | Q(pk__in=decided)),
        "record": run.check_record if run.is_check else None,
        "comparisons": run.comparisons.all(),
    }


@register.inclusion_tag("quality/_holds_of_reference.html", takes_context=True)
def holds_of_reference(context: Mapping[str, Any], reference: Reference) -> dict[str, Any]:
    """A notice of each hold on a reference that is not released."""
    return {"holds": reference.holds.filter(released_at=None).select_related("case"), "user": context["user"]}


@register.inclusion_tag("quality/_of_reference.html", takes_context=True)
def quality_of_reference(context: Mapping[str, Any], reference: Reference) -> dict[str, Any]:
    """A reference's checks and cases."""
    return {
        "reference": reference,
        "plans": checks_of(reference),
        "holds": reference.holds.select_related("case").order_by("-pk"),
        "user": context["user"],
    }
