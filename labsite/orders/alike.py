"""Intake of several instruments of one kind: what they share is typed once, beside a list of their numbers."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.calibrations.models import Specification
from labsite.common.errors import Refusal
from labsite.common.forms import ShortText
from labsite.common.search import fold
from labsite.common.templatetags.ui import shown
from labsite.equipment.models import Instrument
from labsite.equipment.models.base import check_range
from labsite.equipment.services import save_instrument
from labsite.procedures.specifications.selectors import offered_specification

MOST_ITEMS = 500
_FIGURES = ("unit", "range_low", "range_high", "resolution")
_SHARED = (*_FIGURES, "interval_months")
_BETWEEN_NUMBERS = re.compile(r"[\r\n\t,;]")


class AlikeForm(forms.Form):
    """One kind of instrument in a box."""

    name = forms.CharField(label=_("Instrument"), max_length=200, required=False)
    maker = forms.CharField(label=_("Maker"), max_length=100, required=False)
    model = forms.CharField(label=_("Model"), max_length=100, required=False)
    specification = forms.ModelChoiceField(
        Specification.objects.filter(is_archived=False),
        label=pgettext_lazy("of a kind of instrument", "Specification"),
        required=False,
        empty_label=_("That of its maker and model"),
    )
    quantity = forms.IntegerField(
        label=_("How many"), min_value=1, max_value=MOST_ITEMS, help_text=_("As you count them in the box.")
    )
    serial_numbers = forms.CharField(
        label=_("Serial numbers"),
        max_length=MOST_ITEMS * 102,
        widget=ShortText,
        help_text=_("One on each line, or with commas between them. You can scan or paste them."),
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields |= forms.fields_for_model(Instrument, _SHARED, help_texts={"unit": ""})
        self.order_fields(["name", "maker", "model", "specification", *_SHARED])

    def clean_serial_numbers(self) -> list[str]:
        """Return the numbers as a list. One that stands twice is a slip of the scanner or the hand."""
        numbers: dict[str, str] = {}
        for part in _BETWEEN_NUMBERS.split(self.cleaned_data["serial_numbers"]):
            number = " ".join(part.split())
            if fold(number) in numbers:
                raise forms.ValidationError(
                    gettext("“{number}” is listed twice.").format(number=number[:100])
                )
            if number:
                numbers[fold(number)] = number
        return list(numbers.values())

    def clean(self) -> None:
        given = self.cleaned_data
        if (
            "quantity" in given
            and "serial_numbers" in given
            and given["quantity"] != len(given["serial_numbers"])
        ):
            message = gettext("You counted {quantity}, but the list has {count}. Correct one of them.")
            self.add_error("quantity", message.format(**given, count=len(given["serial_numbers"])))
        if given.get("unit") == "" and any(given.get(name) is not None for name in _FIGURES[1:]):
            self.add_error("unit", gettext("A range or a resolution needs its unit. Enter it."))
        check_range(given.get("range_low"), given.get("range_high"))

    def complete(self, actor: User, instrument: Instrument) -> Instrument:
        """Save the instrument with what its record lacks. Refuse a record that says something else."""
        for name in (*_SHARED, "specification"):
            typed, recorded = self.cleaned_data[name], getattr(instrument, name)
            if typed in (None, ""):
                continue
            if recorded not in (None, "", typed):
                message = gettext(
                    "Its record has another value for “{field}”: {value}. "
                    "Correct the record, or enter this item in a row of its own."
                )
                raise Refusal(message.format(field=self.fields[name].label, value=shown(recorded)))
            setattr(instrument, name, typed)
        instrument.specification = instrument.specification or offered_specification(instrument)
        return save_instrument(actor=actor, instrument=instrument)


Kinds = forms.formset_factory(AlikeForm, extra=1, max_num=50, absolute_max=50, validate_max=True)
