"""An extensometer's table: its columns, and its two series less their zeros."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncertainty.calibration.steps import Floats, first_row, rising_steps
from uncertainty.messages import Message, say
from uncertainty.tables.faults import check_filled, check_finite, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

_SERIES = (1, 2)
# Shares of a step. Its nominal value names it on the certificate and finds it in the scope.
_FAR_FROM_NOMINAL = 0.25
_IMPLAUSIBLE_ERROR = 0.1


@dataclass(frozen=True)
class Displacements:
    nominal: Floats
    indicated: Floats
    true: Floats
    """Both have a row for each step, and a column for each series."""


def series_columns(unit: str) -> list[Column]:
    columns = [Column("nominal", unit, say("Nominal displacement"), names_row=True)]
    for n in _SERIES:
        columns.append(Column(f"L{n}", unit, say("Extensometer, series {n}", n=n), series=str(n)))
        columns.append(Column(f"X{n}", unit, say("Reference, series {n}", n=n), series=str(n)))
    return columns


def gauge_length_columns(unit: str) -> list[Column]:
    return [Column("measured", unit, say("Measured gauge length"))]


def read_displacements(readings: Any, unit: str) -> Displacements:
    table: dict[str, Floats] = read_rows(readings, series_columns(unit))
    for name, cells in table.items():
        check_filled(cells, name)
    if table["nominal"][0] != 0:
        message = say(
            "Row 1, column nominal: the first row must be the zero readings, with a nominal value of 0. "
            "Add the missing row."
        )
        raise refusal(message, code="missing_zero", row=1, column="nominal")
    nominal = table["nominal"][1:]
    rising_steps(nominal)
    with np.errstate(all="ignore"):
        net = {name: cells[1:] - cells[0] for name, cells in table.items()}
        check_finite(*map(np.square, net.values()))
        for n in _SERIES:
            _check_series(net, n)
    indicated, true = (np.column_stack([net[f"{letter}{n}"] for n in _SERIES]) for letter in "LX")
    return Displacements(nominal, indicated, true)


def _check_series(net: dict[str, Floats], n: int) -> None:
    if (far := np.abs(net[f"X{n}"] / net["nominal"] - 1) > _FAR_FROM_NOMINAL).any():
        message = say(
            "Row {row}, column {column}: less its zero, the reading is far from the nominal displacement. "
            "Check both, with their signs and units.",
            row=first_row(far),
            column=f"X{n}",
        )
        raise refusal(message, code="far_from_nominal", row=first_row(far), column=f"X{n}")
    if (opposite := net[f"L{n}"] / net["nominal"] < 0).any():
        message = say(
            "Row {row}, column {column}: the sign differs from that of the reference. Give both the same sign.",
            row=first_row(opposite),
            column=f"L{n}",
        )
        raise refusal(message, code="mixed_signs", row=first_row(opposite), column=f"L{n}")


def doubts(read: Displacements) -> Iterator[Message]:
    for n, indicated, true in zip(_SERIES, read.indicated.T, read.true.T, strict=True):
        if (wrong := np.abs(indicated - true) > _IMPLAUSIBLE_ERROR * np.abs(true)).any():
            yield say(
                "Row {row}: {indicated} and {true} differ by over 10 %. Check the readings and their units.",
                row=first_row(wrong),
                indicated=f"L{n}",
                true=f"X{n}",
            )
    # Either the reference or the extensometer is set to the nominal value, and the same one in both series.
    is_set = [
        np.isclose(side, read.nominal[:, None], rtol=1e-9, atol=0).all(axis=0)
        for side in (read.indicated, read.true)
    ]
    if (is_set[0] != is_set[1]).all() and is_set[0].any() and is_set[1].any():
        yield say(
            "The reference shows the nominal values in one series, and the extensometer in the other. "
            "Check whether L and X are swapped."
        )
