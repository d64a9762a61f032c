from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, FieldGroups, ShortText
from labsite.equipment.countries import country_code
from labsite.equipment.models import (
    Contact,
    Customer,
    EarlierCalibration,
    Instrument,
    Reference,
    ReferenceEvent,
)
from labsite.equipment.queries import ask, twin_query


class CustomerForm(FieldGroups, RecordForm):
    rare = ("number", "phone", "language", "notes")

    country = forms.CharField(
        label=_("Country"),
        required=False,
        max_length=100,
        help_text=_("Its name, or two letters such as TR."),
    )

    class Meta:
        model = Customer
        fields = [
            "name",
            "address",
            "postcode",
            "city",
            "country",
            "email",
            "number",
            "phone",
            "language",
            "notes",
        ]
        widgets = {"address": ShortText(is_half=True), "notes": ShortText}

    def clean_country(self) -> str:
        text = str(self.cleaned_data["country"])
        if code := country_code(text):
            return code
        if len(text) > 2:
            raise forms.ValidationError(
                _("This country is not known. Give its two letters, such as TR or DE.")
            )
        return text.upper()


class ContactForm(RecordForm):
    class Meta:
        model = Contact
        fields = ["name", "function", "email", "phone", "is_main", "is_current"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.instance.pk:
            del self.fields["is_current"]


class InstrumentForm(FieldGroups, RecordForm):
    groups = [
        (_("Identity"), ["customer", "name", "maker", "model", "serial_number", "asset_number", "location"]),
        (_("Range"), ["unit", "capacity", "resolution", "range_low", "range_high"]),
        (_("Recalibration"), ["specification", "interval_months", "state", "due_on", "notes"]),
    ]
    rare = ("location", "range_low", "range_high", "due_on", "notes")

    class Meta:
        model = Instrument
        fields = [
            *("customer", "name", "maker", "model", "serial_number", "asset_number", "location"),
            *("unit", "capacity", "resolution", "range_low", "range_high"),
            *("specification", "interval_months", "state", "due_on", "notes"),
        ]
        widgets = {"due_on": DateInput, "notes": ShortText}
        help_texts = {"name": _("What it is, such as “Tensile testing machine”.")}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.instance.pk:
            self.fields["state"].required = False
        else:
            del self.fields["state"]
        field: Any = self.fields["specification"]
        field.queryset = field.queryset.filter(Q(is_archived=False) | Q(pk=self.instance.specification_id))
        if not field.queryset.exists():
            del self.fields["specification"]

    def clean_state(self) -> str:
        return str(self.cleaned_data["state"] or self.instance.state)


class EarlierCalibrationForm(RecordForm):
    pdf_file = forms.FileField(
        label="PDF", required=False, help_text=_("It takes the place of the present one.")
    )

    class Meta:
        model = EarlierCalibration
        fields = ["calibrated_on", "number", "verdict", "due_on", "issuer", "notes", "is_void"]
        widgets = {"calibrated_on": DateInput, "due_on": DateInput, "notes": ShortText}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.instance.pk:
            del self.fields["is_void"]
        if not self.instance.pdf_id:
            self.fields["pdf_file"].help_text = ""


class ReferenceForm(FieldGroups, RecordForm):
    groups = [
        (
            _("Identity"),
            [
                "name",
                "maker",
                "model",
                "serial_number",
                "unit",
                "location",
                "is_other_equipment",
                "in_service",
                "notes",
            ],
        ),
        (_("Its own limit"), ["own_limit", "own_limit_percent", "nominal"]),
    ]
    rare = ("notes",)

    class Meta:
        model = Reference
        fields = [
            *("name", "maker", "model", "serial_number", "unit", "location", "is_other_equipment"),
            *("in_service", "notes", "own_limit", "own_limit_percent", "nominal"),
        ]
        widgets = {"notes": ShortText}
        help_texts = {"name": _("What it is, such as “Force transducer 10 kN”.")}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.instance.pk:
            del self.fields["in_service"]

    def clean(self) -> None:
        super().clean()
        identity = {name: self.cleaned_data.get(name, "") for name in ("maker", "serial_number")}
        if identity["serial_number"] and identity.keys() & self.changed_data:
            ask(self, "serial_number", twin_query(Reference(pk=self.instance.pk, **identity)))


class ReferenceEventForm(RecordForm):
    reason = forms.CharField(label=_("Reason for the change"), max_length=1000)

    class Meta:
        model = ReferenceEvent
        fields = ["kind", "day", "description", "is_void"]
        widgets = {"day": DateInput, "description": ShortText}

    def __init__(self, *, is_manager: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        kinds = ReferenceEvent.Kind
        offered = [kinds.MAINTENANCE, kinds.ADJUSTMENT, kinds.REPAIR] if is_manager else [kinds.MAINTENANCE]
        field: Any = self.fields["kind"]
        field.choices = [(kind.value, kind.label) for kind in offered]
        if not is_manager:
            field.help_text = _("A quality manager logs an adjustment or a repair.")
        if not self.instance.pk:
            del self.fields["is_void"], self.fields["reason"]
