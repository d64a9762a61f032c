from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, NumberListField, Sections, ShortText
from labsite.equipment.models import Customer, Instrument, Reference, ReferenceCertificate, ScopeLine


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = ["name", "address", "city", "country", "email", "phone", "notes"]
        widgets = {"address": ShortText(is_half=True), "notes": ShortText}

    def clean_country(self) -> str:
        return str(self.cleaned_data["country"]).upper()


class InstrumentForm(Sections, RecordForm):
    sections = [
        (_("Identity"), ["customer", "name", "maker", "model", "serial_number", "asset_number"]),
        (_("Range"), ["unit", "capacity", "resolution"]),
        (_("Recalibration"), ["interval_months", "due_on"]),
    ]

    class Meta:
        model = Instrument
        fields = [
            *("customer", "name", "maker", "model", "serial_number", "asset_number"),
            *("unit", "capacity", "resolution", "interval_months", "due_on", "notes"),
        ]
        widgets = {"due_on": DateInput, "notes": ShortText}
        help_texts = {"name": _("What it is, such as “Tensile testing machine”.")}


class ReferenceForm(RecordForm):
    class Meta:
        model = Reference
        fields = ["name", "maker", "model", "serial_number", "unit", "in_service", "notes"]
        widgets = {"notes": ShortText}
        help_texts = {"name": _("What it is, such as “Force transducer 10 kN”.")}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.instance.pk:
            del self.fields["in_service"]


class ReferenceCertificateForm(Sections, RecordForm):
    coefficients = NumberListField(
        label=_("Polynomial"),
        required=False,
        help_text=ReferenceCertificate._meta.get_field("coefficients").help_text,
    )
    scan_file = forms.FileField(label=_("Scan"), required=False, help_text=_("PDF, PNG or JPEG."))
    reason = forms.CharField(label=_("Reason for the change"), max_length=1000)

    FORCE_FIELDS = [
        "iso376_class",
        "temperature",
        "temperature_coefficient",
        "interpolation_measured",
        "interpolation_fitted",
    ]
    sections = [
        (
            _("The certificate"),
            ["number", "issuer", "calibrated_on", "valid_until", "direction", "scan_file"],
        ),
        (_("Range and uncertainty"), ["range_low", "range_high", "expanded", "expanded_percent", "k"]),
        (_("Value and drift"), ["value", "coefficients", "stated_drift", "stated_drift_percent"]),
        (_("Force transducer (ISO 376)"), FORCE_FIELDS),
    ]

    class Meta:
        model = ReferenceCertificate
        fields = [
            *("number", "issuer", "calibrated_on", "valid_until", "range_low", "range_high"),
            *(
                "expanded",
                "expanded_percent",
                "k",
                "value",
                "coefficients",
                "stated_drift",
                "stated_drift_percent",
            ),
            *("iso376_class", "temperature", "temperature_coefficient"),
            *("interpolation_measured", "interpolation_fitted", "direction", "is_void"),
        ]
        widgets = {"calibrated_on": DateInput, "valid_until": DateInput}
        help_texts = {
            "iso376_class": _("Needed only to calibrate testing machines."),
            "stated_drift": _(
                "The change expected between calibrations. Runs need it, here or as a percentage, "
                "until two certificates give a value."
            ),
        }

    def __init__(self, **kwargs: Any) -> None:
        from uncertainty.units import compatible  # NumPy would slow the start of the site.

        super().__init__(**kwargs)
        unit = self.instance.reference.unit
        for name in ("range_low", "range_high", "expanded", "stated_drift") if unit else ():
            self.fields[name].label = format_lazy("{} [{}]", self.fields[name].label, unit)
        unwanted = [] if self.instance.pk else ["reason", "is_void"]
        if not compatible(unit, "N"):
            unwanted += [*self.FORCE_FIELDS, "direction"]
        for name in unwanted:
            del self.fields[name]

    def clean(self) -> None:
        super().clean()
        for name in ("temperature", "temperature_coefficient"):
            if self.cleaned_data.get("iso376_class") and self.cleaned_data.get(name, 0) is None:
                self.add_error(name, _("A transducer with an ISO 376 class needs this too."))
        # The model form would take an emptied field for an omitted one, and keep the old polynomial.
        self.instance.coefficients = self.cleaned_data.get("coefficients", [])


class ScopeLineForm(RecordForm):
    class Meta:
        model = ScopeLine
        fields = [
            *("quantity", "direction", "unit", "range_low", "range_high"),
            *("absolute", "percent", "combine", "in_force"),
        ]
        widgets = {"quantity": forms.TextInput({"list": "quantities", "autocomplete": "off"})}
        help_texts = {"unit": _("Of the range and of the absolute part.")}
