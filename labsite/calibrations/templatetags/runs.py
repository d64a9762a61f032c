"""A run's own details, for its page and its review."""

from typing import Any

from django import template
from django.urls import reverse

from labsite.accounts.models import User
from labsite.calibrations.budgets.selectors import approved_after, take_same_readings
from labsite.calibrations.models import Run
from labsite.calibrations.runs.procedures import reference_roles
from labsite.calibrations.runs.selectors import as_approved
from labsite.calibrations.runs.settings import shown_settings
from labsite.common.errors import in_words
from labsite.equipment.models import Reference

register = template.Library()
register.filter(shown_settings)


@register.filter
def shown_references(run: Run) -> list[tuple[str, Reference]]:
    chosen = {link.role: link.reference for link in run.references.select_related("reference")}
    return [(in_words(role.label), as_approved(run, chosen[role.key])) for role in reference_roles(run)]


@register.inclusion_tag("runs/_later_version.html")
def later_version(run: Run, user: User) -> dict[str, Any]:
    own = run.budget_version
    later = own and approved_after(own)
    return {
        "run": run,
        "user": user,
        "later": later,
        "fits": own and later and take_same_readings(own, later),
    }


@register.simple_tag
def charts_url(run: Run, stage: str, keep_gum: bool = False) -> str:
    """The folder of the stage's charts."""
    folder = reverse("run-chart", args=[run.pk, stage, "name"]).removesuffix("name.svg")
    return f"{folder}?keep_gum" if keep_gum else folder
