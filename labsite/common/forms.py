"""Form fields that take numbers as people type them, and the look of forms."""

import math
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import BLANK_CHOICE_DASH
from django.forms.renderers import TemplatesSetting
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal, explain
from uncertainty.errors import DocumentError
from uncertainty.messages import with_decimal_mark
from uncertainty.text.numbers import may_be_grouped, parse_typed, parse_typed_list

_DASHES = BLANK_CHOICE_DASH[0][1]


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def show_number(value: float) -> str:
    """The shortest form that reads back the same, with the active language's decimal mark."""
    text = repr(float(value)).removesuffix(".0")
    if 1e-7 <= abs(value) < 1e-4:
        text = format(Decimal(text), "f")
    return with_decimal_mark(text, get_language() or "en")


def _finite(number: Decimal) -> float:
    if not math.isfinite(float(number)):
        raise ValueError(number)
    return float(number)


class NumberField(forms.Field):
    # No inputmode: tablets' decimal keypads have no minus sign.
    widget = forms.TextInput(attrs={"class": "number", "autocomplete": "off"})

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(value).strip()
        mark = with_decimal_mark(".", get_language() or "en")
        if isinstance(value, str) and may_be_grouped(text) and mark not in text:
            whole, decimal = (text.replace(",", its).replace(".", its) for its in ("", mark))
            message = _("“{text}” can be read in two ways. Write {whole} or {decimal}.")
            raise ValidationError(message.format(text=text, whole=whole, decimal=decimal), code="invalid")
        try:
            return _finite(parse_typed(text)) if text else None
        except ValueError:
            raise ValidationError(
                _("Enter a number, with a decimal point or comma and no thousands separator."), code="invalid"
            ) from None

    def prepare_value(self, value: Any) -> Any:
        return show_number(value) if isinstance(value, int | float) else value


class NumberListField(forms.Field):
    widget = forms.TextInput(attrs={"class": "numbers", "autocomplete": "off"})

    def to_python(self, value: Any) -> list[float]:
        if isinstance(value, list):
            return value
        try:
            return [_finite(number) for number in parse_typed_list(value or "")]
        except ValueError:
            raise ValidationError(
                _("Enter numbers with spaces or semicolons between them."), code="invalid"
            ) from None

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(show_number, value)) if isinstance(value, list) else value


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class ShortText(forms.Textarea):
    """Grows with its text. A half one stands beside another field."""

    def __init__(self, *, is_half: bool = False) -> None:
        super().__init__({"rows": 2, "class": "growing half" if is_half else "growing"})


class FieldGroups:
    """For a form with headed groups of fields. Fields that no group names come last."""

    groups: list[tuple[Any, list[str]]] = []
    rare: Collection[str] = ()
    """Fields that most users pass over. They are folded away until they hold something of their own."""
    fields: dict[str, forms.Field]

    def grouped(self) -> list[tuple[Any, list[forms.BoundField]]]:
        assert isinstance(self, forms.BaseForm)
        left = {field.name: field for field in self.visible_fields()}
        groups = [(title, [left.pop(name) for name in names if name in left]) for title, names in self.groups]
        return [(title, fields) for title, fields in [*groups, ("", list(left.values()))] if fields]


def is_folded(field: forms.BoundField) -> bool:
    """Return whether a field is one of its form's rare ones, and has neither a value of its own nor an error."""
    if not isinstance(field.form, FieldGroups) or field.name not in field.form.rare or field.errors:
        return False
    return not field.field.has_changed(field.field.initial, field.value())


def word_blank_choice(field: forms.Field) -> None:
    """In place of Django's row of dashes."""
    words = _("Choose…") if field.required else _("None")
    if isinstance(field, forms.ModelChoiceField):
        field.empty_label = field.empty_label and field.empty_label.replace(_DASHES, words)
    elif isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        field.choices = [(value, words if label == _DASHES else label) for value, label in choices]


def show_error(form: forms.BaseForm, error: Refusal | DocumentError | ValidationError) -> None:
    """Put a service's error beside its field, or above the form where it has none."""
    if isinstance(error, ValidationError):
        faults = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    else:
        name = error.field if error.field in form.fields else error.field.rpartition(".")[2]
        faults = {name: [explain(error)]}
    for name, messages in faults.items():
        visible = name in form.fields and not form[name].is_hidden
        form.add_error(name if visible else None, ValidationError(messages))
