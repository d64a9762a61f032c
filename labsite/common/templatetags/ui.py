"""Filters for showing stored values."""

from datetime import date, datetime
from typing import Any

from django import forms, template
from django.utils import timezone

from labsite.common.errors import authored, in_words
from labsite.common.forms import Sections, show_number

register = template.Library()
register.filter("say", in_words)
register.filter(authored)


@register.filter
def number(value: float | None) -> str:
    return "" if value is None or value == "" else show_number(value)


@register.filter
def shown(value: Any) -> Any:
    """Any stored value. Dates are written as in ISO 8601, which reads the same in every language."""
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return show_number(value)
    return "" if value is None else value


@register.filter
def field_groups(form: forms.BaseForm) -> list[tuple[Any, list[forms.BoundField]]]:
    return form.grouped() if isinstance(form, Sections) else [("", form.visible_fields())]
