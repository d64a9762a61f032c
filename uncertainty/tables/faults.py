"""Refusals that files and a document's own rows share."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from uncertainty.messages import Message, say, shorten

OVERLOAD_WORD = re.compile(r"(?i)[+-]?(?:over(?:load|flow|[ _]?range)?|under[ _]?range|ovld|ovl|o\.l\.?|ol)")
_LONGEST_LIST = 12
_LARGEST = 1e30


def refusal(
    message: Message, *, code: str = "invalid", row: int | None = None, column: str | None = None
) -> DocumentError:
    """Return a DocumentError about the readings."""
    return DocumentError(message, field="readings", code=code, row=row, column=column)


def empty_cell(row: int, column: str) -> DocumentError:
    """Return the refusal of a cell that must be filled. Rows count from 1."""
    message = say("Row {row}, column {column} is empty. Enter the reading.", row=row, column=column)
    return refusal(message, code="missing_cell", row=row, column=column)


def check_filled(values: NDArray[np.float64], column: str) -> None:
    """Refuse a column with an empty cell, which is NaN."""
    if (empty := np.isnan(values)).any():
        raise empty_cell(int(empty.argmax()) + 1, column)


def check_no_overload(values: NDArray[np.float64], column: str) -> None:
    """Refuse an instrument's code for an overload.

    SCPI instruments send 9.9E37 for an overload and 9.91E37 for no reading; others, the largest float.
    """
    sizes = np.abs(values)
    found = ((sizes >= 9.9e37) & (sizes <= 1e38)) | ((sizes >= 3.4e38) & (sizes <= 3.41e38))
    if found.any():
        raise overload(f"{values[found.argmax()]:G}", int(found.argmax()) + 1, column)


def overload(text: str, row: int, column: str) -> DocumentError:
    """Return the refusal of a cell that holds an instrument's sign of an overload."""
    message = say(
        "Row {row}, column {column}: “{text}” is an instrument's sign of an overload, not a reading. "
        "Measure it again, or remove the row.",
        row=row,
        column=column,
        text=shorten(text),
    )
    return refusal(message, code="not_a_number", row=row, column=column)


def check_finite(*figures: ArrayLike) -> None:
    """Refuse calculated figures that have overflowed or are NaN."""
    if not all(np.isfinite(figure).all() for figure in figures):
        message = say("The numbers are too large or too small to compute with. Check them and their units.")
        raise DocumentError(message, code="overflow")


def check_computable(values: ArrayLike) -> None:
    """Refuse readings so large that their sums and products could overflow."""
    check_finite(np.where(np.abs(values) < _LARGEST, values, np.inf))


def check_rows(rows: int, limit: int) -> None:
    """Refuse a table of more than `limit` rows."""
    if rows > limit:
        message = say("The table has more than {limit} rows. Split it into smaller ones.", limit=limit)
        raise refusal(message, code="too_large")


def listed(names: Iterable[str]) -> str:
    """Join names with commas for a message. Long names and long lists are cut short."""
    names = list(names)
    shown = [shorten(name) for name in names[:_LONGEST_LIST]]
    if len(names) > _LONGEST_LIST:
        shown.append("…")
    return ", ".join(shown)


def check_size(rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    check_rows(rows, MAX_ROWS)
    if columns > MAX_COLUMNS:
        message = say(
            "The table has more than {limit} columns. Remove those that are not needed.", limit=MAX_COLUMNS
        )
    elif rows * columns > MAX_CELLS:
        message = say(
            "The table has more than {limit} cells. Remove the columns that are not needed, or split it.",
            limit=MAX_CELLS,
        )
    else:
        return
    raise refusal(message, code="too_large")
