from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.calibrations.models import Authorisation
from labsite.common.forms import DateInput
from labsite.procedures.authorisations.selectors import procedure_of
from labsite.procedures.choosing import ProcedureTicks
from labsite.procedures.offer import choices_by_field, procedures_in_use

_DATES = {"valid_from": DateInput, "valid_until": DateInput}


class GrantForm(forms.ModelForm):
    """One person, for any number of procedures."""

    activities = forms.MultipleChoiceField(
        label=_("Authorised for"), choices=Authorisation.Activity, widget=forms.CheckboxSelectMultiple
    )
    procedures = forms.MultipleChoiceField(label=_("Procedures"), widget=ProcedureTicks)

    class Meta:
        model = Authorisation
        fields = ["person", "valid_from", "valid_until", "basis"]
        widgets = _DATES

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._offered = procedures_in_use()
        field: Any = self.fields["procedures"]
        field.choices = choices_by_field(self._offered.values())

    def authorisations(self) -> list[Authorisation]:
        shared = {name: self.cleaned_data[name] for name in self.Meta.fields}
        chosen = (procedure_of(self._offered[key]) for key in self.cleaned_data["procedures"])
        return [
            Authorisation(procedure=procedure, budget_id=budget, activity=activity, **shared)
            for procedure, budget in chosen
            for activity in self.cleaned_data["activities"]
        ]


class AuthorisationForm(RecordForm):
    reason = forms.CharField(label=_("Reason"), max_length=400)

    class Meta:
        model = Authorisation
        fields = ["valid_from", "valid_until", "basis", "is_void"]
        widgets = _DATES
