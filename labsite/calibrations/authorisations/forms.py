from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.calibrations.authorisations.checks import procedure_of
from labsite.calibrations.models import Authorisation, Run, Section
from labsite.calibrations.runs.procedures import blank_runs
from labsite.common.forms import DateInput

_DATES = {"valid_from": DateInput, "valid_until": DateInput}


class GrantForm(forms.ModelForm):
    """One person, for any number of procedures."""

    activities = forms.MultipleChoiceField(
        label=_("Authorised for"), choices=Authorisation.Activity, widget=forms.CheckboxSelectMultiple
    )
    procedures = forms.MultipleChoiceField(label=_("Procedures"), widget=forms.CheckboxSelectMultiple)

    class Meta:
        model = Authorisation
        fields = ["person", "valid_from", "valid_until", "basis"]
        widgets = _DATES

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._offered = _offered()
        field: Any = self.fields["procedures"]
        field.choices = [(key, each.procedure_title) for key, each in self._offered.items()]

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


def _offered() -> dict[str, Section]:
    """Those for new runs, and those of open runs, which may have been archived or hidden since."""
    runs = Run.objects.exclude(state__in=[Run.State.APPROVED, Run.State.CANCELLED])
    runs = runs.select_related("budget_version").prefetch_related("further_sections__budget_version")
    offered: dict[str, Section] = {}
    for section in [*blank_runs(), *(section for run in runs for section in run.sections())]:
        procedure, budget = procedure_of(section)
        offered.setdefault(str(budget or procedure), section)
    return offered
