"""Tables whose rows are the steps of a calibration, after a row of zero readings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.tables.faults import check_filled, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

Floats = NDArray[np.float64]

_FIRST_STEP_ROW = 2
_MOST_STEPS = 1000


def check_zero_rows(nominal: Floats) -> None:
    """Refuse a table unless its first and its last row are zero readings."""
    check_filled(nominal, "nominal")
    for row in (1, len(nominal)):
        if nominal[row - 1] != 0:
            message = say(
                "Row {row}, column nominal: the first and the last row must be the zero readings, "
                "with a nominal force of 0. Add the missing row.",
                row=row,
            )
            raise refusal(message, code="missing_zero", row=row, column="nominal")


def rising_steps(steps: Floats) -> Floats:
    """The magnitudes of the nominal values, which must grow from row to row."""
    if not 0 < len(steps) <= _MOST_STEPS:
        raise refusal(say("Give from 1 to {limit} steps beside the zero readings.", limit=_MOST_STEPS))
    magnitudes = magnitudes_of(steps, "nominal") if steps.any() else steps
    if (faulty := np.diff(magnitudes, prepend=0.0) <= 0).any():
        message = say(
            "Row {row}, column nominal: this step is no larger than the one before. "
            "Give each step one row, in increasing order.",
            row=first_row(faulty),
        )
        raise refusal(message, code="order_of_steps", row=first_row(faulty), column="nominal")
    return magnitudes


def only_row(rows: Any, columns: Sequence[Column], place: str) -> dict[str, float]:
    """The readings of a further table that has one row. `place` is that of its `ReadingTable`."""
    try:
        table = read_rows(rows, columns)
        if len(rows) > 1:
            raise refusal(say("Row 2: this table takes one row. Remove the others."), row=2)
        for name, values in table.items():
            check_filled(values, name)
    except DocumentError as error:
        error.field = place
        raise
    return {name: float(values[0]) for name, values in table.items()}


def magnitudes_of(steps: Floats, column: str) -> Floats:
    """Return the steps without their sign. A step of the other sign is refused."""
    magnitudes = steps * sign_of(steps)
    if (magnitudes < 0).any():
        row = first_row(magnitudes < 0)
        message = say(
            "Row {row}, column {column}: the sign differs from the rest of the column. "
            "Correct it; tension and compression are separate calibrations.",
            row=row,
            column=column,
        )
        raise refusal(message, code="mixed_signs", row=row, column=column)
    return magnitudes


def sign_of(values: Floats) -> float:
    """Return the sign of most values, or in a tie that of their sum. Small residuals at zero do not count."""
    loaded = values[np.abs(values) > np.nanmax(np.abs(values)) / 100]
    return -1.0 if (np.sign(loaded).sum() or loaded.sum()) < 0 else 1.0


def first_row(faulty_steps: NDArray[np.bool_]) -> int:
    """Return the table's row, from 1, of the first faulty step."""
    return int(faulty_steps.argmax()) + _FIRST_STEP_ROW
