"""The table on a reference's certificate, from typed or pasted text or from a file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uncertainty.messages import Message, say
from uncertainty.tables import read_table
from uncertainty.tables.faults import refusal
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column, DecimalMark
from uncertainty.units.measures import denoised, same_kind

Row = dict[str, Any]


@dataclass(frozen=True)
class Transcript:
    """The rows of a table on a reference's certificate, with the reader's notices."""

    rows: list[Row]
    """With the keys of a `ReferencePoint` or a `SetMember`, in the reference's unit."""
    notices: list[Message]
    """What the reader left out or assumed."""


def point_columns(unit: str) -> dict[str, Column]:
    """By the key that each fills. `error` is the correction with the other sign."""
    return {
        "at": Column("reading", unit),
        "correction": Column("correction", unit, required=False, is_difference=True),
        "error": Column("error", unit, required=False, is_difference=True),
        "expanded": Column("U", unit, required=False, is_difference=True),
        "expanded_percent": Column("U_rel", "%", required=False),
        "iso376_class": Column("class", required=False, is_text=True),
    }


def member_columns(unit: str) -> dict[str, Column]:
    """By the key that each fills. `deviation` is the value less the nominal value."""
    return {
        "name": Column("name", is_text=True),
        "nominal": Column("nominal", unit),
        "value": Column("value", unit, required=False),
        "deviation": Column("deviation", unit, required=False, is_difference=True),
        "expanded": Column("U", unit, required=False, is_difference=True),
        "mpe": Column("MPE", unit, required=False, is_difference=True),
    }


def read_points(data: bytes | str, unit: str, mark: DecimalMark | None = None) -> Transcript:
    """Read a certificate's table of points. An error becomes a correction, with the opposite sign."""
    read = _read(data, point_columns(unit), mark)
    _check_one_of(read.rows, "correction", "error")
    for key in ("correction", "error"):
        # An empty cell among corrections is an omission, and not a correction of 0.
        if any(key in row for row in read.rows):
            _check_filled(read.rows, key, key)
    for row in read.rows:
        if "error" in row:
            row["correction"] = 0.0 - row.pop("error")
    return read


def read_members(data: bytes | str, unit: str, mark: DecimalMark | None = None) -> Transcript:
    """Read a certificate's table of a set's members. A deviation becomes a value."""
    read = _read(data, member_columns(unit), mark)
    _check_one_of(read.rows, "value", "deviation")
    for row in read.rows:
        row["name"] = " ".join(row["name"].split())
        if "deviation" in row:
            row["value"] = denoised(row["nominal"] + row.pop("deviation"))
    return read


def _read(data: bytes | str, columns: dict[str, Column], mark: DecimalMark | None) -> Transcript:
    table = read_table(data, list(columns.values()), decimal_mark=mark)
    keys = {column.name: key for key, column in columns.items()}
    rows: list[Row] = [{} for _ in table.rows]
    for at, found in enumerate(table.columns):
        if found.name == "U" and "U_rel" in keys and _is_relative(found, columns["expanded"], table.columns):
            found = replace(found, name="U_rel")
        key, texts = keys[found.name], [cells[at] for cells in table.rows]
        values: Sequence[Any] = texts
        if not found.is_text:
            numbers = np.array([float(text) if text else math.nan for text in texts])
            values = [denoised(number) for number in in_unit(numbers, found.unit, columns[key])]
        for row, text, value in zip(rows, texts, values, strict=True):
            if text:
                row[key] = value
    for key, column in columns.items():
        if column.required:
            _check_filled(rows, key, column.name)
    return Transcript(rows, table.notices)


def _is_relative(found: Column, expected: Column, others: Sequence[Column]) -> bool:
    """U [%] of a force is a share of the reading. Of a humidity it is not."""
    is_free = all(column.name != "U_rel" for column in others)
    return is_free and same_kind(found.unit, "") and not same_kind(expected.unit, "")


def _check_filled(rows: Sequence[Row], key: str, column: str) -> None:
    for number, row in enumerate(rows, 1):
        if key not in row:
            message = say("Row {row}, column {column} is empty. Fill it in.", row=number, column=column)
            raise refusal(message, code="missing_cell", row=number, column=column)


def _check_one_of(rows: Sequence[Row], first: str, second: str) -> None:
    if all(any(key in row for row in rows) for key in (first, second)):
        message = say("The table has both {first} and {second}. Keep one column.", first=first, second=second)
        raise refusal(message, code="duplicate_column", column=second)
