"""The rows of a reference's certificate, its points or its members, as they may be stored."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.common.templatetags.ui import shown
from uncertainty.calibration.classes import TransducerClass
from uncertainty.calibration.types import ReferencePoint, SetMember

Rows = list[dict[str, Any]]
RowType = TypeVar("RowType", ReferencePoint, SetMember)

FORCE_CLASSES: tuple[str, ...] = get_args(TransducerClass)
MOST_ROWS = 500
LONGEST_NAME = 40
FROM_BEFORE = {"previous_value", "previous_correction", "observed_drift"}
"""What earlier certificates give, and so is never stored with this one."""


def checked_points(rows: Any) -> Rows:
    """In rising order, each with all its keys."""
    points = _parsed(rows, ReferencePoint, "points")
    _refuse(_point_faults(points), "points")
    return [point.model_dump(exclude=FROM_BEFORE) for point in sorted(points, key=lambda point: point.at)]


def checked_members(rows: Any) -> Rows:
    """Return a set's members as they are stored. Refuse faulty ones."""
    members = _parsed(rows, SetMember, "members")
    _refuse(_member_faults(members), "members")
    return [member.model_dump(exclude=FROM_BEFORE) for member in members]


def row_titles(unit: str = "") -> dict[str, str]:
    """Return the heading of each column of points or members, by its key."""
    after = f" [{unit}]" if unit else ""
    return {
        "name": _("Name"),
        "at": _("Reading") + after,
        "nominal": _("Nominal value") + after,
        "correction": _("Correction") + after,
        "value": _("Value") + after,
        "expanded": f"U{after}",
        "expanded_percent": "U [%]",
        "mpe": _("MPE") + after,
        "iso376_class": _("Class"),
    }


def describe_points(record: Mapping[str, Any]) -> dict[str, str]:
    """For the history, which then shows only the rows that changed."""
    return _described(record.get("points", []), "at")


def describe_members(record: Mapping[str, Any]) -> dict[str, str]:
    """Return a set's members in words, for a record's history."""
    return _described(record.get("members", []), "name")


def _described(rows: Rows, naming: str) -> dict[str, str]:
    titles = row_titles()
    return {
        f"{titles[naming]} {shown(row[naming])}": "; ".join(
            f"{titles[key]}: {shown(value)}" for key, value in row.items() if value and key != naming
        )
        for row in rows
    }


def _parsed(rows: Any, row_type: type[RowType], field: str) -> list[RowType]:
    if not isinstance(rows, list) or len(rows) > MOST_ROWS:
        raise ValidationError({field: _("Give a table of at most {limit} rows.").format(limit=MOST_ROWS)})
    parsed = []
    for number, row in enumerate(rows, 1):
        try:
            parsed.append(row_type.model_validate(row, extra="forbid"))
        except pydantic.ValidationError as error:
            column = ".".join(map(str, error.errors()[0]["loc"]))
            fault = _("“{column}” is missing, unknown or not a finite number.").format(column=column)
            _refuse(iter([(number, fault)]), field)
    return parsed


def _refuse(faults: Iterator[tuple[int, str]], field: str) -> None:
    for row, fault in faults:
        raise ValidationError({field: _("Row {row}: {fault}").format(row=row, fault=fault)})


def _point_faults(points: list[ReferencePoint]) -> Iterator[tuple[int, str]]:
    seen: dict[float, int] = {}
    for row, point in enumerate(points, 1):
        if (first := seen.setdefault(point.at, row)) != row:
            yield row, _("It has the same reading as row {row}. Keep one of them.").format(row=first)
        if min(point.expanded, point.expanded_percent) < 0 or not (point.expanded or point.expanded_percent):
            yield row, _("Give its U, above zero.")
        if point.iso376_class not in ("", *FORCE_CLASSES):
            yield row, _("The class must be 00, 0.5, 1 or 2, or be left empty.")


def _member_faults(members: list[SetMember]) -> Iterator[tuple[int, str]]:
    from uncertainty.calibration.members import NONE, member_key  # NumPy would slow the start of the site.

    seen: dict[str, int] = {}
    for row, member in enumerate(members, 1):
        name = member.name
        if name in ("", NONE) or "+" in name or name != name.strip() or len(name) > LONGEST_NAME:
            message = _("Give it a name of up to {limit} characters, other than 0 and without a +.")
            yield row, message.format(limit=LONGEST_NAME)
        if (first := seen.setdefault(member_key(name), row)) != row:
            yield row, _("It has the same name as row {row}. Tell them apart, say by a *.").format(row=first)
        if any(figure is not None and figure <= 0 for figure in (member.expanded, member.mpe)):
            yield row, _("U and the MPE must be above zero, or be left empty.")
        if (member.value is None) != (member.expanded is None):
            yield row, _("Give both its value and its U, or neither.")
        if member.value is None and member.mpe is None:
            yield row, _("Give its value and its U, or else its MPE.")
        if member.value is not None and abs(member.value - member.nominal) > abs(member.nominal) / 2:
            yield row, _("Its value is far from its nominal value. Give the whole value, in the same unit.")
