"""A 10 kN machine with published readings, and a made-up one of 100 kN."""

from uncertainty.calibration.types import (
    Direction,
    InstrumentData,
    ReferenceData,
    ReferencePoint,
    ScopeLineData,
)
from uncertainty.procedures.examples import ExampleRun, Printed, Published, cells_of
from uncertainty.procedures.iso7500.schema import INSPECTED

_SOURCE = "TÜBİTAK UME Force Laboratory technical document, 2019, S2 N2"
_READINGS = """
0  0.000  0.00000  0.000  0.00000 0.000  0.00000
1  1.000  0.10532  1.000  0.10538 1.002  0.10563
2  2.004  0.21112  2.000  0.21085 2.000  0.21083
3  3.000  0.31613  3.001  0.31635 3.003  0.31647
4  4.001  0.42152  4.001  0.42163 4.001  0.42170
5  4.999  0.52668  5.000  0.52700 5.002  0.52721
6  6.000  0.63221  6.004  0.63272 6.049  0.63750
7  7.001  0.73774  7.001  0.73779 7.001  0.73776
8  8.001  0.84302  8.001  0.84323 8.000  0.84314
9  9.001  0.94847  9.001  0.94846 9.001  0.94860
10 10.001 1.05383  10.001 1.05402 10.000 1.05375
0  0.000  -0.00031 0.003  0.00023 0.001  0.00000
"""


def testing_machine() -> ExampleRun:
    """Return the example run of a testing machine, with one reference."""
    reference = ReferenceData(
        name="Force transducer 10 kN",
        unit="kN",
        range_low=1,
        range_high=10,
        value=1.05591,
        previous_value=1.05545,
        expanded_percent=0.045,
        iso376_class="0.5",
        coefficients=[0, 9.47673891, 0.00418950, -0.00438964],
        temperature=21,
        temperature_coefficient=0.0015,
        interpolation_measured=0.21100,
        interpolation_fitted=0.21103,
    )
    settings = {
        "unit": "kN",
        "capacity": 10,
        "resolution": 0.001,
        "preloads": 3,
        "series": 3,
        "decreasing": False,
    }
    return ExampleRun(
        "iso7500",
        "Testing machine 10 kN",
        settings,
        {"reference": reference},
        cells_of(_READINGS),
        ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=10, percent=0.05),
        InstrumentData(unit="kN", capacity=10, resolution=0.001),
        temperatures=(25, 25),
    )


def whole_machine(direction: Direction) -> ExampleRun:
    """From 1 kN to 100 kN against two transducers. Every figure is made up."""
    settings = {
        "unit": "kN",
        "capacity": 100,
        "resolution": 0.001,
        "range_from": 1,
        "direction": direction,
        "preloads": 3,
        "series": 3,
        "decreasing": False,
        "parts": 2,
        "class_needed": "1",
        "load_cell": "Example Instruments LC-100, no. 5001",
        "indicator": "Example Instruments DI-2, no. 6001",
        **dict.fromkeys(INSPECTED, "in_order"),
    }
    small, large = _transducer(10, direction), _transducer(100, direction)
    return ExampleRun(
        "iso7500",
        "Universal testing machine 100 kN",
        settings,
        {"reference": small, "reference_2": large},
        _made_up_cells(small, (1, 2, 4, 7, 10), 0.0),
        ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=100, percent=0.05),
        InstrumentData(unit="kN", capacity=100, resolution=0.001),
        tables={"part_2": _made_up_cells(large, (10, 20, 40, 60, 80, 100), 0.03)},
    )


def _transducer(capacity: int, direction: Direction) -> ReferenceData:
    signal = 2.0 if direction == "tension" else 2.004
    return ReferenceData(
        name=f"Tension and compression transducer {capacity} kN",
        unit="kN",
        direction=direction,
        range_low=capacity / 10,
        range_high=capacity,
        value=signal,
        previous_value=round(signal - 0.0004, 4),
        points=[
            ReferencePoint(at=capacity * tenths / 10, expanded_percent=expanded, iso376_class="0.5")
            for tenths, expanded in ((1, 0.09), (2, 0.06), (5, 0.05), (10, 0.045))
        ],
        coefficients=[0, round(capacity / signal, 6)],
        temperature=21,
        temperature_coefficient=0.001,
        interpolation_measured=0.4,
        interpolation_fitted=0.40003,
    )


def _made_up_cells(reference: ReferenceData, steps: tuple[int, ...], bias: float) -> list[list[str]]:
    """The machine reads high in tension and low in compression, and more so at small forces."""
    rows = [["0", *["0.000", "0.00000"] * 3]]
    for index, force in enumerate(steps):
        error = (0.12 + 0.19 / force**0.5) * (1 if reference.direction == "tension" else -1.8) + bias
        row = [str(force)]
        for series in range(3):
            scatter = 0.015 * ((index + series) % 3 - 1)
            signal = force / (1 + (error + scatter) / 100) / reference.coefficients[1]
            row += [f"{force:.3f}", f"{signal:.5f}"]
        rows.append(row)
    return [*rows, ["0", "0.001", "0.00002", "0.002", "0.00001", "0.001", "0.00000"]]


def published() -> Published:
    """Return the published example of a testing machine, with the figures that it prints."""
    figures = [
        Printed("q_2 / %", "steps.2.errors.1", "0.092"),
        Printed("q_3 / %", "steps.2.errors.2", "0.121"),
        Printed("u_cal / %", "steps.2.u_cal", "0.0225"),
        Printed("u_drift / %", "steps.2.u_drift", "0.0130", 0.0005),
        Printed("u_temp / %", "steps.2.u_temp", "0.0035"),
        Printed("u_approx / %", "steps.2.u_approx", "0.0082"),
        Printed("u_res / %", "steps.2.u_res", "0.0135", 0.0002),
    ]
    return Published(_SOURCE, testing_machine().document() | {"title": "Testing machine at 3 kN"}, figures)
