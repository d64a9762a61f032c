"""A run's own details, for its page and its review."""

from typing import Any

from django import forms, template
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run
from labsite.calibrations.runs.forms import setting_at, setting_fields
from labsite.calibrations.runs.procedures import reference_roles
from labsite.calibrations.runs.selectors import as_approved
from labsite.common.errors import in_words
from labsite.equipment.models import Reference

register = template.Library()


@register.filter
def shown_settings(run: Run) -> list[tuple[Any, Any]]:
    """Each setting that is given, with its label."""
    shown = []
    for path, field in setting_fields(run).items():
        value = setting_at(run.settings, path)
        if isinstance(field, forms.ChoiceField):
            value = value and dict(field.choices)[value]  # type: ignore[arg-type]
        if value is not None and value is not False:
            shown.append((field.label, _("Yes") if value is True else field.prepare_value(value)))
    return shown


@register.filter
def shown_references(run: Run) -> list[tuple[str, Reference]]:
    chosen = {link.role: link.reference for link in run.references.select_related("reference")}
    return [(in_words(role.label), as_approved(run, chosen[role.key])) for role in reference_roles(run)]


@register.simple_tag
def charts_url(run: Run, stage: str, keep_gum: bool = False) -> str:
    """The folder of the stage's charts."""
    folder = reverse("run-chart", args=[run.pk, stage, "name"]).removesuffix("name.svg")
    return f"{folder}?keep_gum" if keep_gum else folder
