from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.calibrations.models import DecisionRule
from labsite.common.forms import DateInput, ShortText
from labsite.equipment.models import Instrument
from labsite.orders.models import Item, Order
from labsite.orders.selectors import ItemStatus

_RULES = [("", _("As the procedure has it")), *DecisionRule.choices]


class OrderForm(RecordForm):
    class Meta:
        model = Order
        fields = [
            *(
                "customer",
                "order_number",
                "kind",
                "language",
                "contact_name",
                "contact_email",
                "contact_phone",
            ),
            *("received_on", "promised_on", "notes"),
        ]
        widgets = {"received_on": DateInput, "promised_on": DateInput, "notes": ShortText(is_half=True)}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.instance.pk:
            del self.fields["customer"]


class TermsForm(forms.Form):
    """What holds for every row that says nothing else."""

    condition = forms.CharField(label=_("Condition on receipt"), max_length=400, required=False)
    wanted = forms.CharField(label=_("What is wanted"), max_length=400, required=False)
    decision_rule = forms.ChoiceField(label=_("Decision rule"), choices=_RULES, required=False)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for field in self.fields.values():
            field.widget.attrs |= {"aria-label": field.label, "autocomplete": "off"}


class RowForm(TermsForm):
    IDENTITY = field_order = ("serial_number", "name", "maker", "model", "asset_number")

    serial_number = forms.CharField(
        label=_("Serial number"),
        max_length=100,
        required=False,
        widget=forms.TextInput({"list": "known-instruments"}),
    )
    name = forms.CharField(label=_("Instrument"), max_length=200, required=False)
    maker = forms.CharField(label=_("Maker"), max_length=100, required=False)
    model = forms.CharField(label=_("Model"), max_length=100, required=False)
    asset_number = forms.CharField(label=_("Asset number"), max_length=100, required=False)
    decision_rule = forms.ChoiceField(
        label=_("Decision rule"),
        choices=[("", _("As for all items")), ("procedure", _RULES[0][1]), *DecisionRule.choices],
        required=False,
    )

    def terms(self, for_all: dict[str, str]) -> dict[str, str]:
        terms = {name: self.cleaned_data[name] or value for name, value in for_all.items()}
        return terms | ({"decision_rule": ""} if terms["decision_rule"] == "procedure" else {})


Rows = forms.formset_factory(RowForm, extra=5, max_num=500, absolute_max=500, validate_max=True)


class ItemForm(RecordForm):
    decision_rule = forms.ChoiceField(label=_("Decision rule"), choices=_RULES, required=False)

    class Meta:
        model = Item
        fields = [
            "condition",
            "wanted",
            "decision_rule",
            "guard_band",
            "returned_on",
            "return_note",
            "is_removed",
        ]
        widgets = {"returned_on": DateInput}


class FiguresForm(RecordForm):
    """What the row of a new instrument had no room for, and its first run takes from its record."""

    class Meta:
        model = Instrument
        fields = ["unit", "capacity", "resolution", "interval_months"]


class ReturnForm(forms.Form):
    items = forms.TypedMultipleChoiceField(label=_("Items"), coerce=int, widget=forms.CheckboxSelectMultiple)
    returned_on = forms.DateField(label=_("Date"), initial=timezone.localdate, widget=DateInput)
    note = forms.CharField(label=_("To whom, or by which carrier"), max_length=400, required=False)

    def __init__(self, order: Order, here: list[ItemStatus], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["items"]
        field.choices = [(each.item.number, f"{each.item} · {each.state.label}") for each in here]
        field.initial = [each.item.number for each in here if each.state == "certified"]
        if order.is_visit:
            del self.fields["note"]
