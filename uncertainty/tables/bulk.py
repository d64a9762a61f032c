"""Short cuts through large tables. They change how long the work takes, and never what comes of it."""

import math
from typing import Any

from uncertainty.limits import MAX_NUMBER_LENGTH
from uncertainty.tables.types import Table

_SHAPES = bytes.maketrans(b"123456789E", b"000000000e")


def clean_columns(table: Table) -> list[list[Any]] | None:
    """Each column's labels or floats, with None where empty.

    None unless every number is plain, like -1.5e3. The caller then reads cell by cell, and finds the faults.
    """
    columns: list[list[Any]] = []
    for at, column in enumerate(table.columns):
        texts = [row[at] for row in table.rows]
        values = [text or None for text in texts] if column.is_text else _floats(texts)
        if values is None:
            return None
        columns.append(values)
    return columns


def _floats(texts: list[str]) -> list[float | None] | None:
    """Of these characters, `float` takes what `parse_typed` does, but for its limits of size."""
    shapes = ";".join(texts).encode("ascii", "replace").translate(_SHAPES, b"+-")
    if shapes.translate(None, b"0.e;") or b"e0000" in shapes:
        return None
    if max(map(len, texts), default=0) > MAX_NUMBER_LENGTH:
        return None
    try:
        values = [float(text) if text else None for text in texts]
    except ValueError:
        return None
    return values if math.isfinite(sum(filter(None, values))) else None
