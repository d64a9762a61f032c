"""A run's settings, columns and tables in words, for its history."""

from collections.abc import Mapping
from html import unescape
from typing import Any

from django.utils.html import conditional_escape, strip_tags
from django.utils.translation import gettext as _

from labsite.calibrations.models import Section, Stage
from labsite.common.errors import authored, in_words
from labsite.runs.procedures import reading_table, table_keys
from labsite.runs.settings import shown_settings
from uncertainty.tables.types import Column


def describe_settings(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Return the settings of a section's snapshot, by their labels."""
    section = Section(
        procedure=snapshot["procedure"],
        budget_version_id=snapshot["budget_version"],
        settings=snapshot["settings"],
        unit=snapshot.get("unit", ""),
    )
    if "number" in snapshot and "run" in snapshot:
        section.run_id, section.number = snapshot["run"], snapshot["number"]
    return {
        unescape(strip_tags(conditional_escape(label))): str(value)
        for label, value in shown_settings(section)
    }


def describe_section(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Name the section of a batch or a reference, unless its run never had another."""
    if Section.objects.filter(run=snapshot["run"]).count() == 1:
        return {}
    return {_("Section"): f"{snapshot['section']}. {in_words(_section(snapshot).heading)}"}


def describe_table(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """By its key, once the settings no longer give it."""
    section, key = _section(snapshot), snapshot["table"]
    title = reading_table(section, key=key).title if key in table_keys(section) else None
    return {_("Table"): in_words(title) if title else key}


def _section(snapshot: Mapping[str, Any]) -> Section:
    """Removed or not."""
    return Section.objects.get(run=snapshot["run"], number=snapshot["section"])


def describe_columns(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Return a batch's columns in words, for a run's history."""
    return {_("Columns"): ", ".join(Column(name, unit).header for name, unit in snapshot["columns"])}


def describe_answers(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Return the answers to the checks in a run's snapshot, by their words."""
    described = {}
    for stage, answers in snapshot.get("check_answers", {}).items():
        for label, is_met in answers.items():
            name = authored(label) if stage == Stage.AS_FOUND else f"{authored(label)} ({Stage(stage).label})"
            described[name] = _("Yes") if is_met else _("No")
    return described
