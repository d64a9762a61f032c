"""An entry of the trail, put into words."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.audit.models import Entry
from labsite.common.templatetags.ui import shown

_EMPTY: tuple[Any, ...] = (None, "", [], {})


@dataclass(frozen=True)
class Change:
    field: str
    before: str
    after: str


def record_kind(entry: Entry) -> str:
    return str(capfirst(apps.get_model(entry.record_type)._meta.verbose_name))


def changes(entry: Entry) -> list[Change]:
    model = apps.get_model(entry.record_type)
    found = []
    for name in {**entry.before, **entry.after}:
        before, after = entry.before.get(name), entry.after.get(name)
        if before == after or (before in _EMPTY and after in _EMPTY):
            continue
        try:
            field = model._meta.get_field(name)
        except FieldDoesNotExist:
            found.append(Change(name, _words(None, before), _words(None, after)))
        else:
            found.append(
                Change(str(capfirst(field.verbose_name)), _words(field, before), _words(field, after))
            )
    return found


def _words(field: Any, value: Any) -> str:
    if value in _EMPTY:
        return ""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(field, models.ForeignKey):
        return _("No. {number}").format(number=value)
    if isinstance(field, models.DateTimeField):
        value = datetime.fromisoformat(value)
    elif field is not None and field.choices:
        value = dict(field.flatchoices).get(value, value)
    return str(shown(value))
