"""A force table as net magnitudes: zeros subtracted, signs removed, signals turned into forces."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from uncertainty.calibration.steps import check_zero_rows, first_row, magnitudes_of, sign_of
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.schema import MAX_SERIES, MAX_STEPS, ForceDocument, Reference, Setup
from uncertainty.tables.faults import check_filled, check_finite, empty_cell, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.work_limit import MOST_STEPS, check_points

Floats = NDArray[np.float64]
Shown = Literal["force", "signal", "mass"]
"""What the X columns hold."""

_UNIT_OF_X: dict[Shown, str] = {"signal": "", "mass": "kg"}
# In %. No force-proving instrument changes this much with the temperature.
_LARGEST_EFFECT = 10.0


@dataclass(frozen=True)
class Series:
    """One value for each step. In a decreasing series, NaN where a step was not read."""

    indications: Floats
    forces: Floats

    @property
    def errors(self) -> Floats:
        """The relative indication error q = 100 (Fi − F)/F at each step, in % (ISO 7500-1)."""
        return 100 * (self.indications - self.forces) / self.forces


@dataclass(frozen=True)
class ForceReadings:
    """One part's indications and true forces, as magnitudes less their zeros."""

    setup: Setup
    nominal: Floats
    resolutions: Floats
    increasing: list[Series]
    decreasing: Series | None
    residuals: list[float]
    """What the machine still indicated after each series, counted in the direction of loading."""
    is_negative: bool
    notices: list[Message]


def force_columns(unit: str, shown: Shown, *, required: int, offered: int, is_held: bool) -> list[Column]:
    """Return the nominal force, F and X of each offered series, and those of the decreasing series."""

    def pair(suffix: str, indication: Message, reference: Message, is_required: bool) -> list[Column]:
        machine = Column(f"F{suffix}", unit, indication, is_required, series=suffix)
        if suffix == "_down":
            machine = replace(machine, runs="unloading")
        read = replace(machine, name=f"X{suffix}", unit=_UNIT_OF_X.get(shown, unit), description=reference)
        read = replace(read, is_signal=shown == "signal")
        # Of a machine that is held at the nominal force, only the zero after unloading is typed.
        return [replace(machine, only_last=is_held), read]

    increasing = (
        pair(str(n), say("Machine, series {n}", n=n), say("Reference, series {n}", n=n), n <= required)
        for n in range(1, offered + 1)
    )
    return [
        Column("nominal", unit, say("Nominal force"), names_row=True),
        *chain.from_iterable(increasing),
        *pair("_down", say("Machine, decreasing"), say("Reference, decreasing"), False),
    ]


def resolution_column(unit: str) -> Column:
    """Return the optional column for a resolution that changes with the force."""
    return Column("resolution", unit, say("Resolution under load"), required=False, is_difference=True)


def read_forces(document: ForceDocument, setup: Setup) -> ForceReadings:
    """Return a part's readings as net forces, or refuse a table that cannot be right."""
    reference, unit = setup.reference, document.unit
    shown: Shown = "force"
    if reference.weights:
        shown = "mass"
    elif reference.coefficients:
        shown = "signal"
    expected = force_columns(unit, shown, required=0, offered=MAX_SERIES, is_held=False)
    table: dict[str, Floats] = read_rows(setup.readings, [*expected, resolution_column(unit)])
    count = _count_series(table, document.series)
    nominal = _steps(table["nominal"])
    if document.held_at_nominal:
        _hold_at_nominal(table, count, reference)
    signals = [name for name in table if name.startswith("X")]
    if reference.weights:
        for name in signals:
            table[name] = table[name] * reference.weights.force_per_kilogram(unit)
    if effect := setup.corrected_effect:
        if abs(effect) > _LARGEST_EFFECT:
            message = say(
                "The reference's temperature effect comes to {effect} %. Check the temperatures, and that the "
                "coefficient is in % per K.",
                effect=float(f"{effect:.3g}"),
            )
            raise DocumentError(message, field="reference.temperature_coefficient")
        for name in signals:
            table[name] = table[name] / (1 + effect / 100)
    has_decreasing = _has_decreasing(table)

    increasing, residuals = [], []
    for n in range(1, count + 1):
        machine, signal = table[f"F{n}"], table[f"X{n}"]
        # The last series has no zero of its own where the force came down as the decreasing series.
        is_continued = n == count and has_decreasing and not np.isnan(table["F_down"][-1])
        for name in (f"F{n}", f"X{n}"):
            check_filled(table[name][:-1] if is_continued else table[name], name)
        increasing.append(_series(machine[1:-1] - machine[0], signal[1:-1] - signal[0], str(n), reference))
        residuals.append(sign_of(machine - machine[0]) * (machine[-1] - machine[0]))

    decreasing, notices = None, _polynomial_notices(table, count, reference)
    if has_decreasing:
        machine_zero, signal_zero = table[f"F{count}"][0], table[f"X{count}"][0]
        machine, signal = table["F_down"] - machine_zero, table["X_down"] - signal_zero
        decreasing = _series(machine[1:-1], signal[1:-1], "_down", reference)
        residuals.append(sign_of(machine) * machine[-1])
        if np.nan_to_num([machine[0], signal[0]]).any():
            notices.append(
                say(
                    "The first row of F_down and X_down was not used: the decreasing series takes the first "
                    "zero of series {n}. Its reading after unloading belongs in the last row.",
                    n=count,
                )
            )
    is_negative = sign_of(table["F1"] - table["F1"][0]) < 0 or sign_of(table["nominal"]) < 0
    known_residuals = [float(residual) + 0.0 for residual in residuals if not np.isnan(residual)]
    resolutions = _resolutions(table, setup.resolution)
    return ForceReadings(
        setup, nominal, resolutions, increasing, decreasing, known_residuals, is_negative, notices
    )


def _hold_at_nominal(table: dict[str, Floats], count: int, reference: Reference) -> None:
    """Fills in what the machine was set to. Its zero after unloading is a reading, and stays to be entered."""
    if reference.weights:
        message = say(
            "Dead weights set the force, so the machine cannot be held at the nominal force. "
            "Switch that off, and enter what it indicates."
        )
        raise DocumentError(message, field="held_at_nominal")
    nominal = table["nominal"]
    for suffix in (*range(1, count + 1), "_down"):
        if f"X{suffix}" in table:
            typed = table.get(f"F{suffix}", np.full(len(nominal), np.nan))
            is_set = np.isnan(typed) & ~np.isnan(table[f"X{suffix}"])
            is_set[-1] = False
            table[f"F{suffix}"] = np.where(is_set, nominal, typed)


def _resolutions(table: dict[str, Floats], usual: float) -> Floats:
    given = table.get("resolution", np.full(len(table["nominal"]), np.nan))[1:-1]
    if (given <= 0).any():
        row = first_row(given <= 0)
        message = say("Row {row}, column resolution: it must be greater than 0. Correct it.", row=row)
        raise refusal(message, row=row, column="resolution")
    if np.isnan(given).all():
        return np.full(len(given), usual)
    # An empty cell may mean the usual resolution or the one above it, and the two give different classes.
    if np.isnan(given).any():
        raise empty_cell(first_row(np.isnan(given)), "resolution")
    return given


def _count_series(table: dict[str, Floats], stated: int | None) -> int:
    read = [n for n in range(1, MAX_SERIES + 1) if _is_read(table, f"F{n}") or _is_read(table, f"X{n}")]
    count = max([*read, stated or 0])
    if count < 2:
        message = say(
            "There are too few series: repeatability needs at least two, and the method asks for three. "
            "Add the columns F{n} and X{n} with their readings.",
            n=count + 1,
        )
        raise refusal(message, code="too_few_series", column=f"F{count + 1}")
    _check_present(table, [f"{letter}{n}" for n in range(1, count + 1) for letter in "FX"])
    return count


def _is_read(table: dict[str, Floats], name: str, rows: slice = slice(None)) -> bool:
    return name in table and not np.isnan(table[name][rows]).all()


def _check_present(table: dict[str, Floats], names: list[str]) -> None:
    for name in names:
        if name not in table:
            message = say("The readings lack these columns: {columns}. Add them.", columns=name)
            raise refusal(message, code="missing_column", column=name)


def _has_decreasing(table: dict[str, Floats]) -> bool:
    if not any(_is_read(table, name, slice(1, -1)) for name in ("F_down", "X_down")):
        return False
    _check_present(table, ["F_down", "X_down"])
    for name, partner in (("F_down", "X_down"), ("X_down", "F_down")):
        alone = np.isnan(table[name][1:-1]) & ~np.isnan(table[partner][1:-1])
        if alone.any():
            raise empty_cell(first_row(alone), name)
    return True


def _steps(nominal: Floats) -> Floats:
    check_zero_rows(nominal)
    steps = nominal[1:-1]
    check_points(len(steps), MOST_STEPS)
    if not 0 < len(steps) <= MAX_STEPS:
        raise refusal(say("Give from 1 to {limit} force steps between the two zero rows.", limit=MAX_STEPS))
    repeated = np.ones(len(steps), dtype=bool)
    repeated[np.unique(steps, return_index=True)[1]] = False
    if (faulty := repeated | (steps == 0)).any():
        message = say(
            "Row {row}, column nominal: the force {force} is already in the table. Give each step one row; "
            "decreasing readings go in the columns F_down and X_down.",
            row=first_row(faulty),
            force=float(steps[faulty][0]),
        )
        raise refusal(message, row=first_row(faulty), column="nominal")
    return magnitudes_of(steps, "nominal")


def _series(machine: Floats, signal: Floats, suffix: str, reference: Reference) -> Series:
    column = f"X{suffix}"
    _check_forces(signal, column)
    forces = magnitudes_of(signal, column)
    if reference.coefficients is not None:
        on_certificate = forces * _certificate_sign(reference, sign_of(signal))
        forces = np.asarray(np.polyval(reference.coefficients[::-1], on_certificate), dtype=np.float64)
        check_finite(forces[~np.isnan(signal)])
        _check_forces(forces, column)
        forces = magnitudes_of(forces, column)
    if (machine == 0).any():
        row = first_row(machine == 0)
        message = say(
            "Row {row}, column {column}: the machine indicates zero under load. Correct the reading.",
            row=row,
            column=f"F{suffix}",
        )
        raise refusal(message, code="zero_force", row=row, column=f"F{suffix}")
    return Series(magnitudes_of(machine, f"F{suffix}"), forces)


def _check_forces(forces: Floats, column: str) -> None:
    if (forces == 0).any():
        row = first_row(forces == 0)
        message = say(
            "Row {row}, column {column}: the reference force is zero, so there is no relative error. "
            "Correct the reading.",
            row=row,
            column=column,
        )
        raise refusal(message, code="zero_force", row=row, column=column)


def _certificate_sign(reference: Reference, recorded: float) -> float:
    """The sign of the signals to which the polynomial was fitted. Its even powers depend on it."""
    if any(signal < 0 for signal in reference.certificate_signals):
        return -1.0
    return recorded if reference.coefficients and reference.coefficients[1] < 0 else 1.0


def _polynomial_notices(table: dict[str, Floats], count: int, reference: Reference) -> list[Message]:
    coefficients = reference.coefficients or [0.0, 1.0]
    is_undecided = not reference.certificate_signals and coefficients[1] > 0 and any(coefficients[::2])
    signals = (table[f"X{n}"] for n in range(1, count + 1))
    if not is_undecided or all(sign_of(signal - signal[0]) > 0 for signal in signals):
        return []
    return [
        say(
            "The reference's signals are negative, and its polynomial was applied to their magnitudes. "
            "If it was fitted to negative signals, change the signs of its coefficients of even power."
        )
    ]
