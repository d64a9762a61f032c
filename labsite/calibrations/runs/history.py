"""A run's settings, columns and tables in words, for its history."""

from collections.abc import Mapping
from html import unescape
from typing import Any

from django.utils.html import conditional_escape, strip_tags
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run, Section
from labsite.calibrations.runs.procedures import reading_table, table_keys
from labsite.calibrations.runs.settings import shown_settings
from labsite.common.errors import in_words
from uncertainty.tables.types import Column


def describe_settings(snapshot: Mapping[str, Any]) -> dict[str, str]:
    run = Run(
        procedure=snapshot["procedure"],
        budget_version_id=snapshot["budget_version"],
        settings=snapshot["settings"],
    )
    return {
        unescape(strip_tags(conditional_escape(label))): str(value) for label, value in shown_settings(run)
    }


def describe_section(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Nothing in a run that never had a second section."""
    run = Run.objects.get(pk=snapshot["run"])
    if not run.further_sections.exists():
        return {}
    return {_("Section"): f"{snapshot['section']}. {in_words(_section(snapshot).heading)}"}


def describe_table(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """By its key, once the settings no longer give it."""
    section, key = _section(snapshot), snapshot["table"]
    title = reading_table(section, key=key).title if key in table_keys(section) else None
    return {_("Table"): in_words(title) if title else key}


def _section(snapshot: Mapping[str, Any]) -> Section:
    """Removed or not."""
    run = Run.objects.get(pk=snapshot["run"])
    return run.further_sections.filter(number=snapshot["section"]).first() or run


def describe_columns(snapshot: Mapping[str, Any]) -> dict[str, str]:
    return {_("Columns"): ", ".join(Column(name, unit).header for name, unit in snapshot["columns"])}
