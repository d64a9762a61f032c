from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, Sections, ShortText
from labsite.equipment.models import Customer, Instrument, Reference


class CustomerForm(Sections, RecordForm):
    rare = ("phone", "notes")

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
        (_("Recalibration"), ["interval_months", "due_on", "notes"]),
    ]
    rare = ("asset_number", "due_on", "notes")

    class Meta:
        model = Instrument
        fields = [
            *("customer", "name", "maker", "model", "serial_number", "asset_number"),
            *("unit", "capacity", "resolution", "interval_months", "due_on", "notes"),
        ]
        widgets = {"due_on": DateInput, "notes": ShortText}
        help_texts = {"name": _("What it is, such as “Tensile testing machine”.")}


class ReferenceForm(Sections, RecordForm):
    rare = ("notes",)

    class Meta:
        model = Reference
        fields = ["name", "maker", "model", "serial_number", "unit", "in_service", "notes"]
        widgets = {"notes": ShortText}
        help_texts = {"name": _("What it is, such as “Force transducer 10 kN”.")}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.instance.pk:
            del self.fields["in_service"]
