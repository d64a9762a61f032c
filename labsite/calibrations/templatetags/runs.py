"""A run's own details, for its page and its review."""

from django import template
from django.urls import reverse

from labsite.calibrations.models import Run
from labsite.calibrations.runs.history import shown_settings
from labsite.calibrations.runs.procedures import reference_roles
from labsite.calibrations.runs.selectors import as_approved
from labsite.common.errors import in_words
from labsite.equipment.models import Reference

register = template.Library()
register.filter(shown_settings)


@register.filter
def shown_references(run: Run) -> list[tuple[str, Reference]]:
    chosen = {link.role: link.reference for link in run.references.select_related("reference")}
    return [(in_words(role.label), as_approved(run, chosen[role.key])) for role in reference_roles(run)]


@register.simple_tag
def charts_url(run: Run, stage: str, keep_gum: bool = False) -> str:
    """The folder of the stage's charts."""
    folder = reverse("run-chart", args=[run.pk, stage, "name"]).removesuffix("name.svg")
    return f"{folder}?keep_gum" if keep_gum else folder
