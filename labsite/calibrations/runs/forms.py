"""The forms that start a run and hold its details."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.budgets.selectors import available_procedures
from labsite.calibrations.models import BudgetVersion, Run
from labsite.calibrations.runs import procedures
from labsite.calibrations.runs.services import DETAILS
from labsite.common.errors import authored, in_words
from labsite.common.forms import DateInput, NumberField, NumberListField, Sections, ShortText
from labsite.common.views import whole_number
from labsite.equipment.models import Instrument, Reference
from uncertainty.calibration.plan import plan_of
from uncertainty.calibration.types import ReferenceRole
from uncertainty.force.schema import MAX_SERIES
from uncertainty.model.typeset import symbol_html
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
        versions = available_procedures()
        asked = whole_number((data or initial).get("procedure"))
        # A version's own page may ask for one that is not its budget's usual version.
        versions += BudgetVersion.objects.filter(pk=asked or 0, is_procedure=True)
        last = Run.objects.filter(instrument=whole_number(initial.get("instrument")) or 0).first()
        if last and "procedure" not in initial:
            budget = last.budget_version.budget_id if last.budget_version else None
            same = (version.pk for version in versions if version.budget_id == budget)
            self.initial["procedure"] = next(same, last.procedure)
        self._versions = {str(version.pk): version for version in versions}
        built_in = [choice for choice in Run.Procedure.choices if choice[0] != Run.Procedure.BUDGET]
        own = [(key, self._label(version)) for key, version in self._versions.items()]
        self.fields["procedure"].choices = [*built_in, *own]  # type: ignore[attr-defined]

    @staticmethod
    def _label(version: BudgetVersion) -> str:
        note = "" if version.approved_at else gettext("not yet approved")
        return format_html('{} <span class="muted">{}</span>', version, note and f"({note})")

    def new_run(self) -> Run:
        choice = self.cleaned_data["procedure"]
        version = self._versions.get(choice)
        procedure = Run.Procedure.BUDGET.value if version else choice
        return Run(instrument=self.cleaned_data["instrument"], procedure=procedure, budget_version=version)


def _force_fields(run: Run) -> dict[str, forms.Field]:
    directions = [("", _("Not stated")), ("tension", _("Tension")), ("compression", _("Compression"))]
    return {
        "unit": forms.CharField(label=_("Unit of force"), help_text=_("The other forces here are in it.")),
        "capacity": NumberField(label=_("Capacity"), help_text=_("The top of the range that is calibrated.")),
        "resolution": NumberField(label=_("Resolution")),
        "resolution_at_zero": NumberField(
            label=_("Resolution at zero"), required=False, help_text=_("If it differs.")
        ),
        "range_from": NumberField(
            label=_("Declared range starts at"),
            required=False,
            help_text=_("If not at 20 percent of the capacity."),
        ),
        "direction": forms.ChoiceField(label=_("Direction"), choices=directions, required=False),
        "preloads": forms.IntegerField(label=_("Preloads"), min_value=0, initial=3),
        "series": forms.IntegerField(
            label=_("Increasing series"), min_value=2, max_value=MAX_SERIES, initial=3
        ),
        "decreasing": forms.BooleanField(label=_("Also a series with decreasing force"), required=False),
    }


def _frequency_fields(run: Run) -> dict[str, forms.Field]:
    kinds = [
        ("phase", _("Phase in s")),
        ("frequency", _("Frequency in Hz")),
        ("fractional", _("Fractional frequency")),
    ]
    return {
        "kind": forms.ChoiceField(label=_("The readings are"), choices=kinds),
        "interval": NumberField(label=_("Time between readings [s]")),
        "nominal": NumberField(label=_("Nominal frequency [Hz]")),
    }


def _budget_fields(run: Run) -> dict[str, forms.Field]:
    budget = run.budget_document or {}
    plan = plan_of(budget)
    fields: dict[str, forms.Field] = {}
    for name in plan.read_once:
        given = budget["inputs"][name]
        unit = f" [{given['unit']}]" if given.get("unit") else ""
        description = f"{authored(given['description'])}, " if given.get("description") else ""
        hints = {plan.tolerance: gettext("Leave empty for no verdict."), plan.nominal: ""}
        fields[f"inputs.{name}"] = NumberListField(
            label=format_html("{}{}{}", description, mark_safe(symbol_html(name)), unit),
            required=False,
            widget=NumberField.widget if name in hints else None,
            help_text=hints.get(name, _("One number, or several readings with spaces between them.")),
        )
    return fields


_SETTING_FIELDS = {"iso7500": _force_fields, "frequency": _frequency_fields, "budget": _budget_fields}


def setting_fields(run: Run) -> dict[str, forms.Field]:
    """By their paths in the run's settings."""
    return _SETTING_FIELDS[run.procedure](run)


def setting_at(settings: dict[str, Any], path: str) -> Any:
    group, _, name = path.rpartition(".")
    return (settings.get(group, {}) if group else settings).get(name)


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
        if not (run.pk and (run.settings.get("inputs") or ("unit" in run.settings and run.batches.exists()))):
            del self.fields["reason"]
        for path, field in setting_fields(run).items():
            self.fields[f"settings.{path}"] = field
            if (value := setting_at(run.settings, path)) is not None:
                self.initial[f"settings.{path}"] = value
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
        if self.instance.budget_version:
            return {"inputs": self._entered("settings.inputs.")}
        return self._entered("settings.")


def _reference_field(role: ReferenceRole, chosen: int | None, instrument: Instrument) -> forms.Field:
    # A frequency reference's certificate may also be in fractional frequency.
    units = [role.unit, ""] if role.unit == "Hz" else [role.unit]
    fitting = [
        reference.pk
        for reference in Reference.objects.filter(Q(in_service=True) | Q(pk=chosen))
        if any(compatible(reference.unit, unit) for unit in units) and not reference.is_same_item(instrument)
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
