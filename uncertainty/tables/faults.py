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
    return DocumentError(message, field="readings", code=code, row=row, column=column)


def empty_cell(row: int, column: str) -> DocumentError:
    message = say("Row {row}, column {column} is empty. Enter the reading.", row=row, column=column)
    return refusal(message, code="missing_cell", row=row, column=column)


def check_filled(values: NDArray[np.float64], column: str) -> None:
    if (empty := np.isnan(values)).any():
        raise empty_cell(int(empty.argmax()) + 1, column)


def check_no_overload(values: NDArray[np.float64], column: str) -> None:
    """SCPI instruments send 9.9E37 for an overload and 9.91E37 for no reading; others, the largest float."""
    sizes = np.abs(values)
    found = ((sizes >= 9.9e37) & (sizes <= 1e38)) | ((sizes >= 3.4e38) & (sizes <= 3.41e38))
    if found.any():
        raise overload(f"{values[found.argmax()]:G}", int(found.argmax()) + 1, column)


def overload(text: str, row: int, column: str) -> DocumentError:
    message = say(
        "Row {row}, column {column}: “{text}” is an instrument's sign of an overload, not a reading. "
        "Measure it again, or remove the row.",
        row=row,
        column=column,
        text=shorten(text),
    )
    return refusal(message, code="not_a_number", row=row, column=column)


def check_finite(*figures: ArrayLike) -> None:
    if not all(np.isfinite(figure).all() for figure in figures):
        message = say("The numbers are too large or too small to compute with. Check them and their units.")
        raise DocumentError(message, code="overflow")


def check_computable(values: ArrayLike) -> None:
    """Their sums and products stay finite."""
    check_finite(np.where(np.abs(values) < _LARGEST, values, np.inf))


def check_rows(rows: int, limit: int) -> None:
    if rows > limit:
        message = say("The table has more than {limit} rows. Split it into smaller ones.", limit=limit)
        raise refusal(message, code="too_large")


def listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(map(shorten, names[:_LONGEST_LIST])) + ", …" * (len(names) > _LONGEST_LIST)


def check_size(rows: int, columns: int) -> None:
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
