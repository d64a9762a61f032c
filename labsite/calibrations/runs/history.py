"""A run's settings and columns in words, for its history."""

from collections.abc import Mapping
from html import unescape
from typing import Any

from django.utils.html import conditional_escape, strip_tags
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run
from labsite.calibrations.runs.settings import shown_settings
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


def describe_columns(snapshot: Mapping[str, Any]) -> dict[str, str]:
    return {_("Columns"): ", ".join(Column(name, unit).header for name, unit in snapshot["columns"])}
