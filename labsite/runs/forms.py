"""The forms that start a run and hold its details and sections."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.forms.models import construct_instance
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models import BudgetVersion, Run, Section, Specification, SpecificationVersion
from labsite.common.digests import digest_of
from labsite.common.errors import in_words
from labsite.common.forms import DateInput, FieldGroups, ShortText
from labsite.common.views import whole_number
from labsite.equipment.choosing import InstrumentSearch, ReferenceChoice
from labsite.equipment.models import Instrument, Reference, ScopeLine
from labsite.procedures.choosing import ProcedureList
from labsite.procedures.conditions import limits_of
from labsite.procedures.offer import blank_section_of, blank_sections, by_field, offered_sections
from labsite.runs import procedures
from labsite.runs.conditions import hints_for
from labsite.runs.equipment import equipment_field
from labsite.runs.services import DETAILS
from labsite.runs.settings import entered_value, form_field
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import ReferenceRole
from uncertainty.units import compatible

BY_SPECIFICATION = "specification"
"""How an address names the instrument's specification, in place of a procedure."""


class StartForm(forms.Form):
    instrument = forms.ModelChoiceField(
        Instrument.objects.select_related("customer"),
        label=_("Instrument"),
        # Its last procedure comes first, so the list is fetched again.
        widget=InstrumentSearch(
            {
                "hx-get": "?",
                "hx-trigger": "change",
                "hx-include": "this",
                "hx-select": "#id_procedure",
                "hx-target": "#id_procedure",
                "hx-swap": "outerHTML",
            }
        ),
    )
    procedure = forms.ChoiceField(label=_("Procedure"), widget=ProcedureList)

    def __init__(self, data: Any = None, *, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        offered = blank_sections()
        asked = whole_number((data or initial).get("procedure"))
        if asked:
            self.fields["instrument"].widget.attrs["hx-get"] = f"?procedure={asked}"
        # A version's own page may ask for one that is not its budget's usual version.
        offered += map(blank_section_of, BudgetVersion.objects.filter(pk=asked or 0, is_procedure=True))
        self._offered = {procedure_key(section): section for section in offered}
        last = Run.objects.filter(instrument=whole_number((data or initial).get("instrument")) or 0).first()
        last_used = last and last.first_section.procedure_identity
        same = [each for each in self._offered.values() if each.procedure_identity == last_used][:1]
        in_use = {procedure_key(section) for section in offered_sections()} | {str(asked)}
        others = [each for key, each in self._offered.items() if key in in_use and each not in same]
        groups = [*([(gettext("Last used for this instrument"), same)] if same else []), *by_field(others)]
        self.specification = _usable_specification((data or initial).get("instrument"))
        if self.specification and not asked:
            self.initial.setdefault("procedure", BY_SPECIFICATION)
        if same:
            self.initial.setdefault("procedure", procedure_key(same[0]))
        choices = []
        if self.specification:
            choices.append((gettext("By its specification"), [(BY_SPECIFICATION, str(self.specification))]))
        for name, sections in groups:
            choices.append((name, [(procedure_key(each), _procedure_label(each)) for each in sections]))
        self.fields["procedure"].choices = choices  # type: ignore[attr-defined]

    def new_section(self) -> Section:
        """Return the first section of a new run, with the chosen procedure. Neither is saved."""
        section = self._offered[self.cleaned_data["procedure"]]
        section.run = Run(instrument=self.cleaned_data["instrument"])
        return section


class OtherProcedureForm(forms.Form):
    """The choice of a further section's procedure. `offered` has a section of each, by its key."""

    procedure = forms.ChoiceField(label=_("Procedure"), widget=ProcedureList)

    def __init__(self, offered: dict[str, Section], present: Section) -> None:
        super().__init__(initial={"procedure": procedure_key(present)})
        choices = []
        for name, sections in by_field(offered.values()):
            choices.append((name, [(procedure_key(each), _procedure_label(each)) for each in sections]))
        self.fields["procedure"].choices = choices  # type: ignore[attr-defined]


def _procedure_label(section: Section) -> str:
    if (version := section.budget_version) is None:
        return section.procedure_title
    note = "" if version.approved_at else gettext("not yet approved")
    return format_html('{} <span class="muted">{}</span>', version, note and f"({note})")


def _usable_specification(instrument: str | None) -> SpecificationVersion | None:
    named = Specification.objects.filter(instruments=whole_number(instrument) or 0, is_archived=False).first()
    return named.approved_version() if named else None


def procedure_key(section: Section) -> str:
    """How an address names its procedure."""
    return str(section.budget_version_id or section.procedure)


class SectionForm(FieldGroups, forms.ModelForm):
    """Its own fields are named `settings.…` and `references.…`, as the services name them in a refusal."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label=_("Reason, if you correct a saved reading"), required=False, max_length=1000
    )

    class Meta:
        model = Section
        fields = ("section_title", "instrument_range")
        help_texts = {
            "section_title": _("Only where the range and the direction do not tell the sections apart.")
        }

    def __init__(self, *, references: dict[str, int], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        section = self.instance
        self.initial["revision"] = section.run.revision
        self._offer_ranges()
        if not (section.pk or section.specified):
            self._take_unit()
        settings = section.calibration.settings()
        if not (section.pk and any(_may_need_reason(setting, section) for setting in settings)):
            del self.fields["reason"]
        for setting in settings:
            self.fields[f"settings.{setting.path}"] = form_field(setting)
            if (value := entered_value(setting, section.settings)) is not None:
                self.initial[f"settings.{setting.path}"] = value
        roles = section.calibration.roles(self._shown_settings())
        self.roles_digest = digest_of([role.to_dict() for role in roles])
        for role in roles:
            self.fields[f"references.{role.key}"] = reference_field(
                role, references.get(role.key), section.instrument
            )
        self.rare = [*self.rare, *(f"settings.{setting.path}" for setting in settings if setting.is_rare)]
        self.groups = [
            (section.procedure_title, [*SectionForm.Meta.fields, *self._names("settings.")]),
        ]

    def reference_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._names("references.")]

    def visible_fields(self) -> list[forms.BoundField]:
        """Less the references, which have a place of their own, since they follow the settings."""
        return [field for field in super().visible_fields() if not field.name.startswith("references.")]

    def _offer_ranges(self) -> None:
        offered = Q(in_service=True) | Q(pk=self.instance.instrument_range_id)
        field: Any = self.fields["instrument_range"]
        field.queryset = self.instance.instrument.ranges.filter(offered)
        field.empty_label = _("The instrument as a whole")
        if not field.queryset.exists():
            del self.fields["instrument_range"]

    def _take_unit(self) -> None:
        """A new section is read in the unit of its instrument, or of the range that the form shows."""
        shown = copy(self.instance)
        if "instrument_range" in self.fields:
            shown.instrument_range = self._shown(["instrument_range"]).get("instrument_range")
        self.instance.unit = procedures.usual_unit(shown)

    def _shown(self, names: Iterable[str]) -> dict[str, Any]:
        """These fields' values as they stand in the form, less those that cannot be read."""
        shown = {}
        for name in names:
            field = self.fields[name]
            value = self[name].data if self.is_bound else self.get_initial_for_field(field, name)
            with suppress(ValidationError):
                shown[name] = field.clean(value)
        return shown

    def _shown_settings(self) -> dict[str, Any]:
        """The nearest sound ones to those in the form. The roles follow from them."""
        given = procedures.nested(_given(self._shown(self._names("settings.")), "settings."))
        return procedures.nearest_settings(self.instance, given)

    def shown_section(self) -> tuple[Section, dict[str, Reference]]:
        """A copy of the section with what the form holds now, and its references by role."""
        section = copy(self.instance)
        own = [name for name in self.Meta.fields if name in self.fields]
        for name, value in self._shown(own).items():
            setattr(section, name, value)
        section.settings = self._shown_settings()
        return section, _given(self._shown(self._names("references.")), "references.")

    def keep_unsent(self, *, range_changed: bool) -> None:
        """To be shown again while it is filled in: all that was typed, no errors, and a new range's figures."""
        typed = {name: self[name].data for name in self.fields}
        self.initial.update({name: value for name, value in typed.items() if value is not None})
        if range_changed and "instrument_range" in self.fields:
            with suppress(ValidationError):
                self.instance.instrument_range = self.fields["instrument_range"].clean(
                    typed["instrument_range"]
                )
            figures = procedures.default_settings(self.instance)
            taken = (each.path for each in self.instance.calibration.settings() if each.from_instrument)
            self.initial.update({f"settings.{path}": figures.get(path) for path in taken})
        self.is_bound = False

    def _names(self, prefix: str) -> list[str]:
        return [name for name in self.fields if name.startswith(prefix)]

    def references(self) -> dict[str, Reference]:
        return _given(self.cleaned_data, "references.")

    def settings(self) -> dict[str, Any]:
        return procedures.nested(_given(self.cleaned_data, "settings."))


class RunForm(SectionForm):
    """A run's first section, which is its `instance`, with the details that all sections share."""

    rare = ("section_title", "pressure", "with_annex", "deviations", "remarks")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        widgets: dict[str, Any] = {
            **dict.fromkeys(("received_on", "calibrated_on"), DateInput()),
            **dict.fromkeys(("place", "deviations", "remarks"), ShortText(is_half=True)),
        }
        self.fields |= forms.fields_for_model(Run, DETAILS, widgets=widgets)
        self.initial.update(forms.model_to_dict(self.instance.run, DETAILS))
        self.fields["temperature_start"].required = True
        annex = [("unknown", _("As the lab sets it")), ("true", _("With")), ("false", _("Without"))]
        self.fields["with_annex"].widget.choices = annex
        self._ask_about_the_room()
        conditions = ["temperature_start", "temperature_end", "humidity", "pressure", "other_equipment"]
        self.groups += [
            (_("Conditions"), conditions),
            (_("For the certificate"), [name for name in DETAILS if name not in conditions]),
        ]
        if self.instance.run.is_check:
            self.groups[-1] = (_("For the record"), ["calibrated_on", "remarks"])
            self.fields["remarks"].help_text = ""
            for name in set(DETAILS) - {*conditions, "calibrated_on", "remarks"}:
                self.fields.pop(name, None)

    def _ask_about_the_room(self) -> None:
        """Show the procedure's limits, and leave out the fields for which this lab has no use."""
        for name, hint in hints_for(limits_of(self.instance)).items():
            self.fields[name].help_text = hint
        del self.fields["other_equipment"]
        if equipment := equipment_field(self.instance.run):
            self.fields["other_equipment"] = equipment
        sites = [("unknown", _("As the place says")), ("true", _("On site")), ("false", _("In the lab"))]
        self.fields["on_site"].widget.choices = sites
        self.fields["on_site"].help_text = _("A place that does not begin with the lab's name is on site.")
        if not ScopeLine.objects.exclude(site="").exists():
            del self.fields["on_site"]

    def clean(self) -> None:
        """Put the details into the run and validate them there, as a model form does with its instance."""
        super().clean()
        run = construct_instance(self, self.instance.run, DETAILS)
        checked = {name for name in DETAILS if name not in self.errors}
        run.full_clean(exclude={field.name for field in Run._meta.fields} - checked)

    def shown_section(self) -> tuple[Section, dict[str, Reference]]:
        """Return the section as the form holds it now, in a copy of its run with the details as typed."""
        section, references = super().shown_section()
        section.run = copy(section.run)
        for name, value in self._shown(name for name in DETAILS if name in self.fields).items():
            setattr(section.run, name, value)
        return section, references


def _given(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    own = {name.removeprefix(prefix): value for name, value in values.items() if name.startswith(prefix)}
    return {name: value for name, value in own.items() if value not in (None, "", [])}


def _may_need_reason(setting: Setting, section: Section) -> bool:
    if setting.is_reading:
        return setting.value_in(section.settings) is not None
    return setting.from_instrument == "unit" and section.batches.exists()


def reference_field(role: ReferenceRole, chosen: int | None, instrument: Instrument) -> forms.Field:
    """Return the choice among the references that could fill a role."""
    units = [role.unit, *role.other_units]
    fitting = [
        reference.pk
        for reference in Reference.objects.filter(Q(in_service=True, is_other_equipment=False) | Q(pk=chosen))
        if any(compatible(reference.unit, unit) for unit in units) and not reference.is_same_as(instrument)
    ]
    missing = gettext(
        "The lab has no reference standard in a unit like {unit}. A quality manager adds it under References."
    )
    return ReferenceChoice(
        Reference.objects.filter(pk__in=fitting).prefetch_related("holds"),
        label=in_words(role.label),
        initial=fitting[0] if len(fitting) == 1 else chosen,
        help_text="" if fitting else missing.format(unit=role.unit or "1"),
    )


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=1000, widget=ShortText)


class RemovalForm(ReasonForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class ReplacementReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), help_text=_("The new certificate prints it."), max_length=1000, widget=ShortText
    )


class ClearanceForm(forms.Form):
    reason = forms.CharField(
        label=_("Why the run is unaffected"),
        help_text=_("Such as a check of the reference after the run, or damage that came later."),
        max_length=1000,
        widget=ShortText,
    )
