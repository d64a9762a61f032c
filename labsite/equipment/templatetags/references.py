"""Parts of the pages that show a reference's certificate."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import template

from labsite.equipment.models import ReferenceCertificate
from labsite.equipment.rows import Rows, row_titles

register = template.Library()


@register.inclusion_tag("equipment/_certificate_rows.html")
def certificate_rows(rows: Rows | None, unit: str) -> dict[str, Any]:
    """Points or members, without the columns that are empty."""
    rows = rows or []
    titles = {key: title for key, title in row_titles(unit).items() if any(row.get(key) for row in rows)}
    return {"titles": titles.values(), "rows": [[row.get(key) for key in titles] for row in rows]}


@register.inclusion_tag("equipment/_without_direction.html", takes_context=True)
def without_direction(context: Mapping[str, Any], used: Iterable[Any]) -> dict[str, Any]:
    """Warns of the force standards' certificates that have none. `used` has certificates, or a run's references."""
    given: list[ReferenceCertificate] = [getattr(each, "certificate", each) for each in used]
    lacking = (found for found in given if not found.direction and found.reference.measures_force)
    return {"certificates": list(dict.fromkeys(lacking)), "user": context["user"]}
