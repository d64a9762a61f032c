"""The forms of a case."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, FieldGroups, ShortText
from labsite.equipment.choosing import ReferenceChoice
from labsite.equipment.models import Reference
from labsite.quality.cases.services import HOLD_DETAILS
from labsite.quality.models import Decision, Hold

_MOST_NUMBERS = 500


class NewHoldForm(forms.Form):
    reference = ReferenceChoice(Reference.objects.prefetch_related("holds"), label=_("Reference to hold"))
    since = forms.DateField(
        label=_("In doubt from"),
        required=False,
        widget=DateInput,
        help_text=Hold._meta.get_field("since").help_text,
    )

    def holds(self) -> list[Hold]:
        """Return the unsaved hold that it asks for, if any."""
        reference = self.cleaned_data["reference"]
        return [Hold(reference=reference, since=self.cleaned_data["since"])] if reference else []


class CaseForm(NewHoldForm):
    cause = forms.CharField(label=_("What went wrong"), max_length=4000, widget=ShortText)
    field_order = ["cause"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["reference"].required = False


class HoldForm(FieldGroups, RecordForm):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=1000,
        widget=ShortText,
        help_text=_("How you know the period or the error."),
    )
    groups = [
        (_("Period"), ["since", "until"]),
        (_("Size of the error, if it is known"), ["error", "error_unit", "error_percent", "member"]),
    ]

    class Meta:
        model = Hold
        fields = HOLD_DETAILS
        widgets = {"since": DateInput, "until": DateInput}

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        names = [
            member["name"]
            for certificate in self.instance.reference.certificates.filter(is_void=False)
            for member in certificate.members
        ]
        field = self.fields.pop("member")
        if names:
            choices = [("", _("All, by a percentage")), *((name, name) for name in dict.fromkeys(names))]
            self.fields["member"] = forms.ChoiceField(
                label=field.label, choices=choices, required=False, help_text=field.help_text
            )


class ReleaseForm(forms.Form):
    reason = forms.CharField(
        label=_("Why it can be used again"),
        help_text=_("Such as a new certificate, a repair, or a check that it has passed."),
        max_length=1000,
        widget=ShortText,
    )


class NumbersForm(forms.Form):
    certificates = forms.CharField(
        label=_("Numbers of the certificates"),
        help_text=_("One a line, or with commas between them."),
        widget=ShortText,
    )

    def clean_certificates(self) -> list[Certificate]:
        typed = (each.strip() for each in re.split(r"[\n\t,;]", self.cleaned_data["certificates"]))
        numbers = list(dict.fromkeys(filter(None, typed)))
        if not 0 < len(numbers) <= _MOST_NUMBERS:
            raise forms.ValidationError(gettext("Enter from 1 to {most} numbers.").format(most=_MOST_NUMBERS))
        found = Certificate.objects.in_bulk(numbers, field_name="number")
        for number in numbers:
            if number not in found:
                raise forms.ValidationError(
                    gettext("No certificate has the number “{number}”.").format(number=number[:100])
                )
        return list(found.values())


class DecisionForm(forms.Form):
    """The ticked rows come beside it, as `certificates` and `runs`."""

    outcome = forms.ChoiceField(
        label=_("Decision"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            (Decision.Outcome.UNAFFECTED, _("Unaffected")),
            (Decision.Outcome.REPLACED, _("Replace: start a replacement of each certificate")),
            (Decision.Outcome.WITHDRAWN, _("Withdraw each certificate, and cancel each open run")),
            ("", _("Only record that the customer was told")),
        ],
    )
    reason = forms.CharField(
        label=_("Reason"),
        required=False,
        max_length=1000,
        widget=ShortText,
        help_text=_("The reason for a replacement is printed on the new certificate."),
    )
    customer_told_on = forms.DateField(label=_("Customer told on"), required=False, widget=DateInput)
    password = forms.CharField(
        label=_("Your password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
        help_text=_("Only to withdraw certificates, which cannot be undone."),
    )


class ClosingForm(forms.Form):
    corrective_action = forms.CharField(
        label=_("Corrective action"),
        help_text=_("What was done so that it does not happen again."),
        max_length=4000,
        widget=ShortText,
    )
