"""A procedure's settings as the fields of a form, and in words."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsite.calibrations.models import Section
from labsite.common.errors import in_words
from labsite.common.forms import NumberField, NumberListField
from labsite.presentation.wording import symbol
from uncertainty.calibration.settings import Setting
from uncertainty.messages import printed_unit

_FIELDS: dict[str, type[forms.Field]] = {
    "number": NumberField,
    "numbers": NumberListField,
    "whole": forms.IntegerField,
    "text": forms.CharField,
    "flag": forms.BooleanField,
}


def form_field(setting: Setting) -> forms.Field:
    """Its bounds are left to the service, which checks the API's settings too."""
    options: dict[str, Any] = {
        "label": _label(setting),
        "help_text": in_words(setting.hint) if setting.hint else "",
        "required": setting.is_required,
        "initial": setting.default,
    }
    if setting.kind != "choice":
        return _FIELDS[setting.kind](**options)
    choices = [(key, in_words(words)) for key, words in setting.choices.items()]
    blank = ("", _("Choose…") if setting.is_required else _("Not stated"))
    return forms.ChoiceField(choices=[blank, *choices], **options)


def entered_value(setting: Setting, settings: Mapping[str, Any]) -> Any:
    """The setting's value as its field takes it. One number may be stored alone or as a list."""
    value = setting.value_in(settings)
    if setting.kind == "number" and isinstance(value, list) and len(value) == 1:
        return value[0]
    return value


def shown_settings(section: Section) -> list[tuple[str, str]]:
    """Each setting that is given, with its label."""
    shown = ((setting, setting.in_words(section.settings)) for setting in section.calibration.settings())
    return [(_label(setting), in_words(value)) for setting, value in shown if value]


def _label(setting: Setting) -> str:
    name = in_words(setting.label)
    comma = ", " if name and setting.symbol else ""
    return format_html(
        "{}{}{}{}", name, comma, symbol(setting.symbol), setting.unit and f" [{printed_unit(setting.unit)}]"
    )
