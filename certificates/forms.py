from collections.abc import Collection
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.review import MAX_REASON_LENGTH
from labsite.accounts.forms import current_password_field
from labsite.common.forms import DateInput, ShortText
from labsite.equipment.certificate_form import ReferenceCertificateForm
from labsite.equipment.models import Direction
from labsite.lab.models import CertificateLanguage


class DraftChoicesForm(forms.Form):
    """What the reviewer decides about the certificate itself."""

    language = forms.ChoiceField(label=_("Language"), choices=CertificateLanguage, required=False)
    keep_gum_reason = forms.CharField(
        label=_("Reason for keeping the GUM result"),
        help_text=_("The certificate prints it."),
        max_length=MAX_REASON_LENGTH,
        required=False,
        widget=ShortText,
    )

    def choices(self) -> dict[str, str]:
        """Those that are given and sound, as `draft_review` takes them."""
        self.is_valid()
        given = {name: self.cleaned_data.get(name, "") for name in DraftChoicesForm.base_fields}
        return {name: " ".join(text.split()) for name, text in given.items() if text}


class ApprovalForm(DraftChoicesForm):
    acknowledged = forms.BooleanField(label=_("I have read these warnings, and accept them"), required=False)
    password = current_password_field()


class BatchApprovalForm(forms.Form):
    password = current_password_field()


class ReturnForm(forms.Form):
    comment = forms.CharField(label=_("What must be corrected"), max_length=2000, widget=ShortText)


class WithdrawalForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("The public page does not show it. A mail to the customer can."),
        max_length=1000,
        widget=ShortText,
    )
    password = current_password_field()


class PeriodForm(forms.Form):
    start = forms.DateField(label=_("Last known to be good"), widget=DateInput)
    end = forms.DateField(label=_("Found out of tolerance"), widget=DateInput)
    direction = forms.ChoiceField(
        label=_("Direction"), choices=[("", _("Both")), *Direction.choices], required=False
    )

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", gettext("This is before the other date. Swap the two."))


class AdoptionForm(ReferenceCertificateForm):
    """Asks only for what the certificate does not say."""

    offers_both = False

    def __init__(self, *, derived: Collection[str], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        unwanted = {*derived, "scan_file"}
        if unwanted & {"expanded", "expanded_percent", "points", "members"}:
            unwanted |= {"expanded", "expanded_percent", "value", "coefficients", "range_low", "range_high"}
            unwanted.add("dof")
        unwanted |= {"points", "members"}
        for name in unwanted & self.fields.keys():
            del self.fields[name]


class PdfCheckForm(forms.Form):
    file = forms.FileField(
        label=_("Your copy of the certificate"), widget=forms.FileInput({"accept": ".pdf,application/pdf"})
    )
