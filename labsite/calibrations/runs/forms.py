"""The forms that start a run and hold its details."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models import BudgetVersion, Run
from labsite.calibrations.runs import procedures
from labsite.calibrations.runs.services import DETAILS
from labsite.calibrations.runs.settings import entered_value, form_field
from labsite.common.errors import in_words
from labsite.common.forms import DateInput, Sections, ShortText
from labsite.common.views import whole_number
from labsite.equipment.models import Instrument, Reference
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import ReferenceRole
from uncertainty.units import compatible


class _InstrumentChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.customer} · {obj}"


class StartForm(forms.Form):
    instrument = _InstrumentChoice(
        Instrument.objects.select_related("customer").order_by("customer__name", "name"),
        label=_("Instrument"),
    )
    procedure = forms.ChoiceField(label=_("Procedure"), widget=forms.RadioSelect)

    def __init__(self, data: Any = None, *, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        offered = procedures.blank_runs()
        asked = whole_number((data or initial).get("procedure"))
        # A version's own page may ask for one that is not its budget's usual version.
        offered += map(
            procedures.blank_run_of, BudgetVersion.objects.filter(pk=asked or 0, is_procedure=True)
        )
        self._offered = {str(run.budget_version_id or run.procedure): run for run in offered}
        last = Run.objects.filter(instrument=whole_number(initial.get("instrument")) or 0).first()
        if last and "procedure" not in initial:
            same = (key for key, run in self._offered.items() if _lineage(run) == _lineage(last))
            self.initial["procedure"] = next(same, None)
        choices = [(key, self._label(run)) for key, run in self._offered.items()]
        self.fields["procedure"].choices = choices  # type: ignore[attr-defined]

    @staticmethod
    def _label(run: Run) -> str:
        if (version := run.budget_version) is None:
            return run.procedure_title
        note = "" if version.approved_at else gettext("not yet approved")
        return format_html('{} <span class="muted">{}</span>', version, note and f"({note})")

    def new_run(self) -> Run:
        run = self._offered[self.cleaned_data["procedure"]]
        run.instrument = self.cleaned_data["instrument"]
        return run


def _lineage(run: Run) -> int | str:
    """What all versions of the run's procedure share."""
    return run.budget_version.budget_id if run.budget_version else run.procedure


class RunForm(Sections, forms.ModelForm):
    """Its own fields are named `settings.…` and `references.…`, as the services name them in a refusal."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label=_("Reason, if you correct a saved reading"), required=False, max_length=1000
    )

    class Meta:
        model = Run
        fields = DETAILS
        widgets = {
            **dict.fromkeys(("received_on", "calibrated_on"), DateInput()),
            **dict.fromkeys(("place", "deviations", "remarks"), ShortText(is_half=True)),
        }

    def __init__(self, *, references: dict[str, int], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        run = self.instance
        self.initial["revision"] = run.revision
        self.fields["temperature_start"].required = True
        settings = run.calibration.settings()
        if not (run.pk and any(_may_need_reason(setting, run) for setting in settings)):
            del self.fields["reason"]
        for setting in settings:
            self.fields[f"settings.{setting.path}"] = form_field(setting)
            if (value := entered_value(setting, run.settings)) is not None:
                self.initial[f"settings.{setting.path}"] = value
        for role in procedures.reference_roles(run):
            self.fields[f"references.{role.key}"] = _reference_field(
                role, references.get(role.key), run.instrument
            )
        self.sections = [
            (_("Reference standards"), self._names("references.")),
            (run.procedure_title, self._names("settings.")),
            (_("Conditions"), ["temperature_start", "temperature_end", "humidity", "pressure"]),
            (
                _("For the certificate"),
                ["received_on", "calibrated_on", "place", "language", "deviations", "remarks"],
            ),
        ]

    def _names(self, prefix: str) -> list[str]:
        return [name for name in self.fields if name.startswith(prefix)]

    def _entered(self, prefix: str) -> dict[str, Any]:
        values = {name.removeprefix(prefix): self.cleaned_data[name] for name in self._names(prefix)}
        return {name: value for name, value in values.items() if value not in (None, "", [])}

    def references(self) -> dict[str, Reference]:
        return self._entered("references.")

    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for path, value in self._entered("settings.").items():
            group, _dot, name = path.rpartition(".")
            (settings.setdefault(group, {}) if group else settings)[name] = value
        return settings


def _may_need_reason(setting: Setting, run: Run) -> bool:
    if setting.is_reading:
        return setting.value_in(run.settings) is not None
    return setting.from_instrument == "unit" and run.batches.exists()


def _reference_field(role: ReferenceRole, chosen: int | None, instrument: Instrument) -> forms.Field:
    units = [role.unit, *role.other_units]
    fitting = [
        reference.pk
        for reference in Reference.objects.filter(Q(in_service=True) | Q(pk=chosen))
        if any(compatible(reference.unit, unit) for unit in units) and not reference.is_same_as(instrument)
    ]
    missing = gettext(
        "The lab has no reference standard in a unit like {unit}. A quality manager adds it under References."
    )
    return forms.ModelChoiceField(
        Reference.objects.filter(pk__in=fitting),
        label=in_words(role.label),
        initial=fitting[0] if len(fitting) == 1 else chosen,
        help_text="" if fitting else missing.format(unit=role.unit or "1"),
    )


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=1000, widget=ShortText)
