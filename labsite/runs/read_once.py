"""What the grid asks for beside its table: the values that are read once, and the temperature at the end."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.html import strip_tags
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.calibrations.models import Run, Section
from labsite.common.errors import BAD_INPUT, Refusal
from labsite.common.forms import NumberField
from labsite.runs import procedures
from labsite.runs.sections import update_section
from labsite.runs.services import update_run
from labsite.runs.settings import form_field
from uncertainty.calibration.settings import Setting


def is_read_once(section: Section, setting: Setting) -> bool:
    """Tell whether a setting is read on the item, so that no two items can share it."""
    return setting.is_reading and not procedures.is_tolerance(section, setting)


def unread(section: Section) -> list[Setting]:
    """Return the values that a section of a lab's procedure reads once, and still lacks."""
    return [each for each in _all_of(section) if each.value_in(section.settings) in (None, [])]


class ReadOnceForm(forms.Form):
    """A field for each missing value, and for each that the grid sent although it has been saved meanwhile."""

    def __init__(self, section: Section, posted: Mapping[str, Any]) -> None:
        super().__init__(posted or None, prefix="once")
        self.section = section
        missing = unread(section)
        for setting in _all_of(section):
            if setting in missing or posted.get(self.add_prefix(setting.path)):
                self.fields[setting.path] = form_field(setting)
                # The readings can be saved before these are known.
                self.fields[setting.path].required = False

    def settings(self) -> dict[str, Any] | None:
        """Return the section's settings with the typed values, or None where nothing is typed."""
        for name, errors in self.errors.items():
            raise Refusal(f"{strip_tags(str(self[name].label))}: {errors[0]}")
        cleaned = self.cleaned_data if self.is_bound else {}
        typed = {path: value for path, value in cleaned.items() if value not in (None, "", [])}
        if not typed:
            return None
        settings = dict(self.section.settings)
        for name, value in procedures.nested(typed).items():
            settings[name] = settings.get(name, {}) | value if isinstance(value, dict) else value
        return settings


def save_posted(actor: User, section: Section, posted: Mapping[str, Any], reason: str) -> None:
    """Store the values that were sent with a grid. To change one that is already saved takes a reason."""
    settings = ReadOnceForm(section, posted).settings()
    if settings is None:
        return
    run, before = section.run, section.settings
    run.refresh_from_db(fields=["revision"])
    section.settings = settings
    try:
        stored = update_section(actor=actor, section=section, revision=run.revision, reason=reason)
    finally:
        section.settings = before
    section.settings = stored.settings
    run.refresh_from_db(fields=["revision"])


def save_end_temperature(actor: User, run: Run, posted: Mapping[str, Any]) -> None:
    """Store the temperature at the end, if one was sent with the grid."""
    try:
        temperature = NumberField(required=False).clean(posted.get("end_temperature"))
    except forms.ValidationError as error:
        raise Refusal(f"{_('Temperature at the end [°C]')}: {error.messages[0]}") from None
    if temperature is not None:
        stored = Run.objects.get(pk=run.pk)
        stored.temperature_end = temperature
        update_run(actor=actor, run=stored, revision=stored.revision)


def suppose_posted(section: Section, posted: Mapping[str, Any]) -> None:
    """Give the section the values of a grid that is being typed, for its live results. Nothing is stored."""
    with suppress(*BAD_INPUT):
        if settings := ReadOnceForm(section, posted).settings():
            section.settings = section.calibration.checked_settings(settings)


def _all_of(section: Section) -> list[Setting]:
    settings = section.calibration.settings() if section.budget_version else ()
    return [each for each in settings if is_read_once(section, each)]
