"""Filters for showing stored values."""

from datetime import date, datetime
from typing import Any

from django import forms, template
from django.utils import timezone
from django.utils.html import format_html

from labsite.common.errors import authored, in_words
from labsite.common.forms import FieldGroups, is_folded, show_number, word_blank_choice
from uncertainty.messages import printed_unit

register = template.Library()
register.filter(printed_unit)
register.filter("say", in_words)
register.filter(authored)


@register.filter
def number(value: float | str | None) -> str:
    """Return a number with the language's decimal mark, or nothing where there is none."""
    return "" if value is None or isinstance(value, str) else show_number(value)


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
def unbroken(text: str) -> str:
    """For a date or a number within a sentence."""
    return format_html('<span class="nowrap">{}</span>', text)


@register.filter
def field_groups(form: forms.BaseForm) -> list[tuple[Any, list[forms.BoundField]]]:
    """Return a form's visible fields under their headings."""
    for field in form.fields.values():
        word_blank_choice(field)
    return form.grouped() if isinstance(form, FieldGroups) else [("", form.visible_fields())]


@register.inclusion_tag("forms/fields.html")
def fields(group: list[forms.BoundField]) -> dict[str, Any]:
    """Render a group of fields, with the rare ones folded away."""
    folded = [field for field in group if is_folded(field)]
    return {"usual": [field for field in group if field not in folded], "folded": folded}
