"""A run's settings and columns in words, for its page and its history."""

from collections.abc import Mapping
from html import unescape
from typing import Any

from django import forms
from django.utils.html import conditional_escape, strip_tags
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run
from labsite.calibrations.runs.forms import setting_at, setting_fields
from labsite.common.forms import NumberListField
from uncertainty.tables.types import Column


def shown_settings(run: Run) -> list[tuple[Any, Any]]:
    """Each setting that is given, with its label."""
    shown = []
    for path, field in setting_fields(run).items():
        value = setting_at(run.settings, path)
        if isinstance(field, forms.ChoiceField):
            value = value and dict(field.choices)[value]  # type: ignore[arg-type]
        elif isinstance(value, float | int) and isinstance(field, NumberListField):
            value = [value]
        if value is not None and value is not False:
            shown.append((field.label, _("Yes") if value is True else field.prepare_value(value)))
    return shown


def describe_settings(snapshot: Mapping[str, Any]) -> dict[str, str]:
    run = Run(
        procedure=snapshot["procedure"],
        budget_version_id=snapshot["budget_version"],
        settings=snapshot["settings"],
    )
    return {
        unescape(strip_tags(conditional_escape(label))): str(value) for label, value in shown_settings(run)
    }


def describe_columns(snapshot: Mapping[str, Any]) -> dict[str, str]:
    return {_("Columns"): ", ".join(Column(name, unit).header for name, unit in snapshot["columns"])}
