"""The table on a reference's certificate, from typed or pasted text or from a file."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uncertainty.messages import Message, say
from uncertainty.tables import read_table
from uncertainty.tables.faults import refusal
from uncertainty.tables.headers import WIDE_BRACKETS, name_key, split_header
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column, DecimalMark, Source
from uncertainty.units.measures import denoised, same_kind

Row = dict[str, Any]

_FACTOR = re.compile(r"(?i)(?<![a-z])k ?[=≈:] ?(\d{1,2}(?:[.,]\d{1,4})?)")
_COVERAGE = re.compile(rf"{_FACTOR.pattern}|(?:p ?= ?)?(?<![\d.,])95(?:[.,]\d+)? ?%|(?<=U)_?95\b")
_STANDARD = "standard uncertainty"
_STANDARD_NAME = re.compile(
    r"u(?:_?(?:c|rel))?|u ?\([^()]*\)|(?i:(?:combined )?(?:standard|std\.?) ?unc\w*\.?)"
)
_UNCERTAINTY = (
    "u",
    "uncertainty",
    "unc",
    "unc.",
    "measurementuncertainty",
    "belirsizlik",
    "messunsicherheit",
)
_OTHER_NAMES = {
    "reading": ("indication", "indicated value", "okuma", "gösterge değeri", "Anzeige"),
    "correction": ("düzeltme", "Korrektion", "Korrektur"),
    "error": ("error of indication", "indication error", "hata", "Messabweichung"),
    "U": ("expanded uncertainty", "genişletilmiş belirsizlik", "erweiterte Messunsicherheit"),
    "nominal": ("nominal value", "anma değeri", "Nennwert"),
    "name": ("ad", "adı"),
    "value": ("değer",),
    "class": ("sınıf",),
    "k": ("coverage factor", "kapsam faktörü", "Erweiterungsfaktor"),
}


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
        "expanded": Column("U", unit, required=False, is_difference=True, is_half_width=True),
        "expanded_percent": Column("U_rel", "%", required=False, is_half_width=True),
        "iso376_class": Column("class", required=False, is_text=True),
    }


def member_columns(unit: str) -> dict[str, Column]:
    """By the key that each fills. `deviation` is the value less the nominal value."""
    return {
        "name": Column("name", is_text=True),
        "nominal": Column("nominal", unit),
        "value": Column("value", unit, required=False),
        "deviation": Column("deviation", unit, required=False, is_difference=True),
        "expanded": Column("U", unit, required=False, is_difference=True, is_half_width=True),
        "mpe": Column("MPE", unit, required=False, is_difference=True, is_half_width=True),
    }


def read_points(data: bytes | str, unit: str, mark: DecimalMark | None = None, k: float = 2.0) -> Transcript:
    """Read a certificate's table of points. An error becomes a correction, with the opposite sign."""
    read = _read(data, point_columns(unit), mark, k)
    _check_one_of(read.rows, "correction", "error")
    for key in ("correction", "error"):
        # An empty cell among corrections is an omission, and not a correction of 0.
        if any(key in row for row in read.rows):
            _check_filled(read.rows, key, key)
    for row in read.rows:
        if "error" in row:
            row["correction"] = 0.0 - row.pop("error")
    return read


def read_members(data: bytes | str, unit: str, mark: DecimalMark | None = None, k: float = 2.0) -> Transcript:
    """Read a certificate's table of a set's members. A deviation becomes a value."""
    read = _read(data, member_columns(unit), mark, k)
    _check_one_of(read.rows, "value", "deviation")
    for row in read.rows:
        row["name"] = " ".join(row["name"].split())
        if "deviation" in row:
            row["value"] = denoised(row["nominal"] + row.pop("deviation"))
    return read


def _read(data: bytes | str, columns: dict[str, Column], mark: DecimalMark | None, k: float) -> Transcript:
    """Read a table whose U has the coverage factor `k`."""
    columns = columns | {
        "k": Column("k", required=False),
        "u": Column(_STANDARD, required=False, is_text=True),
    }
    table = read_table(data, list(columns.values()), decimal_mark=mark, respell=_respelt)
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
    _check_coverage(rows, table.sources, k)
    kept = [{key: value for key, value in row.items() if key not in ("k", "u")} for row in rows]
    return Transcript(kept, table.notices)


def _respelt(header: str) -> str:
    """Return a header as `point_columns` or `member_columns` names it: `U [mK]` for `±U (k=2) in mK`."""
    header = header.translate(WIDE_BRACKETS).replace("+/-", "±")
    plain = " ".join(_COVERAGE.sub(" ", header[:200]).replace("±", " ").split())
    plain = re.sub(r"[(\[][\s,;]*[)\]]|(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]]|$)", "", plain).strip()
    name, unit = split_header(plain)
    suffix = f" [{unit}]" if unit else ""
    # A coverage factor or probability says that an uncertainty is an expanded one, whatever its letter.
    is_expanded = bool(_COVERAGE.search(header[:200]))
    if _STANDARD_NAME.fullmatch(name) and not is_expanded:
        return _STANDARD
    key = name_key(name)
    if is_expanded and key in _UNCERTAINTY:
        return f"U{suffix}"
    own = next((own for own, others in _OTHER_NAMES.items() if key in map(name_key, others)), name)
    return own + suffix if own != name or is_expanded or "±" in header else header


def _check_coverage(rows: Sequence[Row], sources: Sequence[Source], k: float) -> None:
    """Refuse an uncertainty that would be divided by another factor than its own."""
    expanded = [source.header for source in sources if source.name in ("U", "U_rel")]
    if not expanded and any("u" in row for row in rows):
        message = say(
            "A small u is a standard uncertainty. Give the expanded uncertainty, and head its column with a capital U."
        )
        raise refusal(message, code="standard_uncertainty", column="u")
    stated = [float(found[1].replace(",", ".")) for header in expanded if (found := _FACTOR.search(header))]
    stated += [row["k"] for row in rows if "k" in row]
    if stated and not math.isclose(min(stated), k):
        message = say(
            "The table's U has k = {stated}, and the coverage factor in the form is {k}. Make the two agree.",
            stated=min(stated),
            k=float(k),
        )
        raise refusal(message, code="coverage_factor", column="k")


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
