"""The form that starts a run from a specification. It asks only for what that cannot know."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsite.calibrations.models import Section
from labsite.common.errors import in_words
from labsite.equipment.models import Reference
from labsite.runs import procedures
from labsite.runs.forms import RunForm, SectionForm, reference_field
from labsite.runs.settings import form_field
from labsite.runs.specified import usual_references


class SpecifiedRunForm(RunForm):
    """Its fields are named `references.N.ROLE` and `settings.N.PATH`, by the number of their section."""

    def __init__(self, *, sections: list[Section], **kwargs: Any) -> None:
        super().__init__(instance=sections[0], references={}, **kwargs)
        self._all, self._shared = sections, dict[str, str]()
        for name in [*SectionForm.Meta.fields, *self._names("settings."), *self._names("references.")]:
            self.fields.pop(name, None)
        run = sections[0].run
        earlier = run.instrument.runs.first()
        if run.specification_version and not (earlier and earlier.specification_version_id):
            earlier = run.specification_version.runs.first() or earlier
        for section in sections:
            self._ask_for_references(section, usual_references(section, earlier) if earlier else {})
            self._ask_for_readings(section)
        self.groups[0] = (_("Read once for the run"), self._names("settings."))

    def _ask_for_references(self, section: Section, usual: dict[str, Reference]) -> None:
        """The sections of one of the lab's procedures share their references, unless their titles differ.

        So a meter's ranges have one calibrator, and a torque tool's directions and a machine's ranges their own.
        """
        alike = [each for each in self._all if each.procedure_identity == section.procedure_identity]
        first = next(each for each in alike if each.section_title == section.section_title)
        for role in procedures.reference_roles(section):
            asked_with = first if section.budget_version else section
            self._shared[f"{section.number}.{role.key}"] = name = f"references.{asked_with.number}.{role.key}"
            if name in self.fields:
                continue
            chosen = usual.get(role.key)
            self.fields[name] = field = reference_field(
                role, chosen.pk if chosen else None, section.instrument
            )
            if len(self._all) > 1 and (section.section_title or not section.budget_version):
                field.label = f"{in_words(section.heading)}: {field.label}"
            elif len(alike) < len(self._all):
                field.label = f"{section.procedure_title}: {field.label}"

    def _ask_for_readings(self, section: Section) -> None:
        for setting in section.calibration.settings():
            is_given = setting.value_in(section.settings) is not None
            if is_given or not setting.is_reading or procedures.is_tolerance(section, setting):
                continue
            name = f"settings.{section.number}.{setting.path}"
            self.fields[name] = field = form_field(setting)
            if len(self._all) > 1:
                field.label = format_html("{}: {}", in_words(section.heading), field.label)
            if setting.is_rare:
                self.rare = [*self.rare, name]  # type: ignore[assignment]

    def _shown_settings(self) -> dict[str, Any]:
        return procedures.nearest_settings(self.instance, self.instance.settings)

    def shown_section(self) -> tuple[Section, dict[str, Reference]]:
        """Return the first section with the run's details as typed, and its references by role."""
        section, references = super().shown_section()
        return section, {name[2:]: each for name, each in references.items() if name.startswith("1.")}

    def settings(self) -> dict[str, Any]:
        """Return the first section's settings, which are the specification's."""
        return dict(self.instance.settings)

    def references(self) -> dict[str, Reference]:
        """Return the references as `start_specified_run` takes them."""
        return {key: self.cleaned_data[name] for key, name in self._shared.items()}

    def measured(self) -> dict[int, dict[str, Any]]:
        """Return what was read once, by section number and then by path."""
        measured: dict[int, dict[str, Any]] = {}
        for name in self._names("settings."):
            if self.cleaned_data[name] not in (None, "", []):
                _settings, number, path = name.split(".", 2)
                measured.setdefault(int(number), {})[path] = self.cleaned_data[name]
        return measured
