"""The form with which several items are started together."""

from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run, RunReference, Section
from labsite.common.digests import digest_of
from labsite.common.errors import in_words
from labsite.common.fields import validate_unit
from labsite.common.forms import DateInput, FieldGroups
from labsite.equipment.models import Instrument
from labsite.orders.sequence import CONDITIONS
from labsite.orders.starting import FIGURES, PlannedRun, give_figures, give_settings
from labsite.procedures.conditions import limits_of
from labsite.runs import procedures
from labsite.runs.conditions import hints_for
from labsite.runs.equipment import equipment_field
from labsite.runs.forms import reference_field
from labsite.runs.read_once import is_read_once, unread
from labsite.runs.settings import entered_value, form_field
from uncertainty.calibration.types import ReferenceRole


class StartTogetherForm(FieldGroups, forms.Form):
    """It asks once for each reference, for the conditions, and for what a specification would have given."""

    def __init__(self, planned_runs: list[PlannedRun], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.planned_runs = planned_runs
        self._unspecified = [each for each in planned_runs if not each.run.specification_version]
        self.groups = []
        if self._unspecified:
            self._ask_for_figures()
            self._ask_for_settings(self._unspecified[0].sections[0])
        self._ask_for_references()
        self._ask_for_conditions()

    def clean(self) -> None:
        """Refuse to read one typed limit in two units, or in another than the one that stood beside it."""
        units = sorted({each.run.instrument.unit for each in self._unspecified} - {""})
        if len(units) > 1:
            message = _(
                "The instruments without a specification have different units: {units}. Start each unit apart."
            )
            raise ValidationError(message.format(units=", ".join(units)))
        if len({_units_of_settings(each.sections[0]) for each in self._unspecified}) > 1:
            raise ValidationError({"unit": self.fields["unit"].error_messages["required"]})
        if self.data.get("shown_unit", "") != self.settings_unit:
            message = _(
                "The settings are now in {unit}, the unit of the instruments. Check them, and start again."
            )
            raise ValidationError(message.format(unit=self.settings_unit or "–"))

    @property
    def settings_unit(self) -> str:
        """The units in which the settings are asked for. They follow the instruments' own."""
        return _units_of_settings(self._unspecified[0].sections[0]) if self._unspecified else ""

    def complete_runs(self) -> None:
        """Put the answers of a valid form into the planned runs."""
        given = self.cleaned_data
        for planned in self._unspecified:
            give_settings(planned, self._shown_settings())
        for planned in self.planned_runs:
            for name in CONDITIONS:
                setattr(planned.run, name, given[name])
            planned.run.other_equipment = given.get("other_equipment", [])
            for section in planned.sections:
                chosen = planned.references.setdefault(section.number, {})
                for role in procedures.reference_roles(section):
                    if reference := given.get(_reference_name(planned, section, role)):
                        chosen[role.key] = reference

    def measured_for_each(self) -> list[str]:
        """Return the names of the settings that are readings, which no two items can share."""
        sections = [section for planned in self.planned_runs for section in planned.sections]
        return list(dict.fromkeys(in_words(each.name) for section in sections for each in unread(section)))

    def _ask_for_figures(self) -> None:
        instruments = [planned.run.instrument for planned in self._unspecified]
        if not all(getattr(instrument, name) for instrument in instruments for name in FIGURES):
            self.fields |= forms.fields_for_model(Instrument, FIGURES, help_texts={"capacity": ""})
            self.fields["unit"].validators.append(validate_unit)
            self.groups.append((_("For the instruments whose records lack them"), list(FIGURES)))
        figures = self._shown([name for name in FIGURES if name in self.fields])
        for planned in self._unspecified:
            give_figures(planned, figures)

    def _ask_for_settings(self, section: Section) -> None:
        instruments = [planned.run.instrument for planned in self._unspecified]
        earlier = _sections_like(section).filter(run__instrument__in=instruments).order_by("run_id").last()
        if earlier and _units_of_settings(earlier) != self.settings_unit:
            earlier = None
        names, self.rare = [], []
        for setting in section.calibration.settings():
            if setting.from_instrument or is_read_once(section, setting):
                continue
            name = f"settings.{setting.path}"
            names.append(name)
            self.fields[name] = form_field(setting)
            if earlier and (value := entered_value(setting, earlier.settings)) is not None:
                self.initial[name] = value
            if setting.is_rare:
                self.rare.append(name)
        self.groups.append((section.procedure_title, names))
        # The roles follow from the settings.
        for planned in self._unspecified:
            own = planned.sections[0]
            own.settings = procedures.nearest_settings(
                own, self._shown_settings() | procedures.default_settings(own)
            )

    def _shown(self, names: list[str]) -> dict[str, Any]:
        """The values of these fields as they stand, less those that are empty or cannot be read."""
        shown = {}
        for name in names:
            with suppress(ValidationError):
                value = self.fields[name].clean(self[name].value())
                if value not in (None, "", []):
                    shown[name] = value
        return shown

    def _shown_settings(self) -> dict[str, Any]:
        shown = self._shown([name for name in self.fields if name.startswith("settings.")])
        return procedures.nested({name.removeprefix("settings."): value for name, value in shown.items()})

    def _ask_for_references(self) -> None:
        names = []
        places = {_place(planned, section) for planned in self.planned_runs for section in planned.sections}
        for planned in self.planned_runs:
            for section in planned.sections:
                for role in procedures.reference_roles(section):
                    name = _reference_name(planned, section, role)
                    if name in self.fields:
                        continue
                    names.append(name)
                    field = reference_field(role, _last_used(section, role), section.instrument)
                    if len(places) > 1:
                        field.label = f"{_place(planned, section)}: {field.label}"
                    self.fields[name] = field
        self.groups.append((_("Reference standards"), names))

    def _ask_for_conditions(self) -> None:
        self.fields |= forms.fields_for_model(Run, CONDITIONS, widgets={"calibrated_on": DateInput()})
        self.fields["calibrated_on"].initial = timezone.localdate()
        self.fields["temperature_start"].required = True
        for planned in self.planned_runs:
            for section in planned.sections:
                limits = limits_of(section)
                self.fields["humidity"].required |= bool(limits.humidity)
                for name, hint in hints_for(limits).items():
                    self.fields[name].help_text = hint
        self.fields["temperature_end"].help_text = _(
            "Leave it empty unless you have measured already. Each item's grid asks for it."
        )
        if equipment := equipment_field(Run()):
            self.fields["other_equipment"] = equipment
        self.groups.append((_("Conditions"), [*CONDITIONS, "other_equipment"]))


def _units_of_settings(section: Section) -> str:
    units = [each.unit for each in section.calibration.settings() if not is_read_once(section, each)]
    return ", ".join(dict.fromkeys(filter(None, units)))


def _place(planned: PlannedRun, section: Section) -> str:
    """Name the sections that share their references. A machine's ranges and directions each have their own."""
    if planned.run.specification_version and not section.budget_version:
        return f"{planned.title}, {in_words(section.heading)}"
    # A title tells apart the two directions of a torque tool.
    return ", ".join(filter(None, [section.procedure_title, section.section_title]))


def _reference_name(planned: PlannedRun, section: Section, role: ReferenceRole) -> str:
    return f"reference-{digest_of([section.procedure_identity, _place(planned, section), role.key])[:12]}"


def _sections_like(section: Section) -> QuerySet[Section]:
    budget = section.budget_version.budget_id if section.budget_version else None
    return Section.objects.filter(
        procedure=section.procedure, budget_version__budget=budget, is_removed=False
    )


def _last_used(section: Section, role: ReferenceRole) -> int | None:
    """The reference in service that last had this role for this instrument, or under this specification."""
    is_alike = Q(run__instrument=section.instrument)
    if version := section.run.specification_version:
        is_alike |= Q(run__specification_version__specification=version.specification_id)
    alike = _sections_like(section).filter(is_alike, number=section.number)
    links = RunReference.objects.filter(section__in=alike, role=role.key, reference__in_service=True)
    return links.values_list("reference", flat=True).last()
