"""A run of each ready procedure, as a technician would enter it.

The testing machine's readings are from the TÜBİTAK UME Force Laboratory technical document, 2019,
S2 N2. Other figures follow each library entry's source where it gives them, and are otherwise made up.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from uncertainty.calibration.compose import compose, grid_columns
from uncertainty.calibration.types import Capability, ReferenceData
from uncertainty.library import entry

_FORCE_READINGS = """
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
_THERMOCOUPLE_READINGS = """
1 600  11.4 39.0 600.3  20627
1 600  11.4 39.0 600.4  20631
1 600  11.4 39.0 600.3  20629
1 600  11.4 39.0 600.4  20632
2 800  12.3 39.3 799.7  28437
2 800  12.3 39.3 799.8  28441
2 800  12.3 39.3 799.8  28440
2 800  12.3 39.3 799.7  28436
3 1000 13.0 38.6 1000.4 36245
3 1000 13.0 38.6 1000.5 36248
3 1000 13.0 38.6 1000.5 36248
3 1000 13.0 38.6 1000.6 36251
"""

_TUNNEL = ReferenceData(
    name="Wind tunnel",
    unit="m/s",
    range_low=0.5,
    range_high=30,
    expanded=0.01,
    expanded_percent=0.4,
    stated_drift_percent=0.1,
)
_LOAD_CELL = ReferenceData(
    name="Load cell 20 N",
    unit="N",
    range_low=0,
    range_high=20,
    expanded_percent=0.32,
    stated_drift_percent=0.05,
)

SCOPE = (
    Capability(quantity="force", unit="kN", range_low=1, range_high=10, percent=0.05),
    Capability(quantity="air speed", unit="m/s", range_low=0.5, range_high=30, absolute=0.01, percent=0.4),
    Capability(quantity="mass", unit="kg", range_low=1, range_high=20, percent=0.0004),
    Capability(quantity="resistance", unit="Ω", range_low=1, range_high=100_000, percent=0.0002),
    Capability(quantity="length", unit="mm", range_low=0.5, range_high=100, absolute=0.00005),
    Capability(quantity="temperature", unit="°C", range_low=200, range_high=1100, absolute=0.7),
    Capability(quantity="frequency", unit="Hz", range_low=1e6, range_high=1e7, percent=1e-11),
)
"""A made-up accredited scope that covers every example."""


@dataclass(frozen=True)
class ExampleRun:
    procedure: str
    library_key: str | None
    instrument: str
    settings: dict[str, Any]
    references: dict[str, ReferenceData]
    """By role. One with a `previous_value` stands for a reference with two certificates."""
    rows: list[dict[str, str]] = field(repr=False)
    """Cells as typed, by the grid's headers."""

    @property
    def budget(self) -> dict[str, Any] | None:
        return entry(self.library_key).document if self.library_key else None

    def document(self, *, seed: int = 1, minimum_r: float = 0.99995) -> dict[str, Any]:
        rows = [
            {
                header: cell if header == "point" else float(cell) if cell else None
                for header, cell in row.items()
            }
            for row in self.rows
        ]
        return compose(
            self.procedure,
            settings=self.settings,
            budget=self.budget,
            references=self.references,
            rows=rows,
            seed=seed,
            minimum_r=minimum_r,
        )


def example_runs() -> dict[str, ExampleRun]:
    return {key: example_run(key) for key in _EXAMPLES}


def example_run(key: str) -> ExampleRun:
    """`key` is iso7500, frequency, or the library key of a ready procedure."""
    return _EXAMPLES[key]()


def _run(
    key: str,
    instrument: str,
    settings: dict[str, Any],
    references: dict[str, ReferenceData],
    cells: Sequence[Sequence[str]],
) -> ExampleRun:
    procedure, library_key = (key, None) if key in ("iso7500", "frequency") else ("budget", key)
    budget = entry(library_key).document if library_key else None
    headers = [column.header for column in grid_columns(procedure, settings, budget)]
    rows = [dict(zip(headers, row, strict=True)) for row in cells]
    return ExampleRun(procedure, library_key, instrument, settings, references, rows)


def _cells(text: str) -> list[list[str]]:
    return [line.split() for line in text.strip().splitlines()]


def _one_point(readings: str) -> list[list[str]]:
    return [["1", reading] for reading in readings.split()]


def _library_cells(key: str, decimals: Sequence[int]) -> list[list[str]]:
    rows = (row.values() for row in entry(key).document["readings"])
    return [
        [point, *(f"{number:.{places}f}" for number, places in zip(numbers, decimals, strict=True))]
        for point, *numbers in rows
    ]


def _testing_machine() -> ExampleRun:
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
        "temperature": [25, 25],
        "preloads": 3,
        "series": 3,
        "decreasing": False,
    }
    return _run(
        "iso7500", "Testing machine 10 kN", settings, {"reference": reference}, _cells(_FORCE_READINGS)
    )


def _frequency_standard() -> ExampleRun:
    reference = ReferenceData(name="Caesium standard", unit="Hz", value=1e7, expanded=2e-6, stated_drift=1e-6)
    # A day of phase readings: an offset of 2.4e-12, white frequency noise, and the counter's own noise.
    noise, phase, cells = random.Random(1), 0.0, []
    for _ in range(289):
        cells.append([f"{phase + 1e-10 * (noise.random() - 0.5):.13f}"])
        phase += 300 * (2.4e-12 + 2e-12 * (noise.random() - 0.5))
    settings = {"kind": "phase", "interval": 300, "nominal": 1e7}
    return _run("frequency", "Rubidium standard 10 MHz", settings, {"reference": reference}, cells)


def _drag_disk() -> ExampleRun:
    key = "drag-disk-anemometer"
    diameters = entry(key).document["inputs"]["D"]["components"][0]["readings"]
    settings = {"inputs": {"D": diameters, "E_max": [0.3]}}
    cells = _library_cells(key, [3, 2, 1, 1, 1])
    return _run(key, "Drag-disk anemometer", settings, {"V_ref": _TUNNEL, "F": _LOAD_CELL}, cells)


def _cup() -> ExampleRun:
    cells = _library_cells("cup-anemometer", [3, 2])
    return _run("cup-anemometer", "Cup anemometer", {"inputs": {"d_mount": [34]}}, {"v_ref": _TUNNEL}, cells)


def _resistor() -> ExampleRun:
    standard = ReferenceData(
        name="Standard resistor 10 kΩ", unit="kΩ", value=10, previous_value=9.99998, expanded_percent=0.00015
    )
    settings = {"inputs": {"R_nom": [10_000], "dR_max": [0.5]}}
    return _run(
        "resistor", "Resistor 10 kΩ", settings, {"R_s": standard}, _one_point("10.4 10.7 10.6 10.3 10.5")
    )


def _weight() -> ExampleRun:
    standard = ReferenceData(
        name="Standard weight 10 kg, class F2",
        unit="g",
        value=10000.005,
        previous_value=9999.99,
        expanded=0.03,
    )
    settings = {"inputs": {"W_nom": [10_000], "MPE": [500]}}
    return _run("weight", "Weight 10 kg, class M1", settings, {"W_s": standard}, _one_point("15 25 20"))


def _gauge_block() -> ExampleRun:
    standard = ReferenceData(
        name="Gauge block 10 mm, grade K", unit="mm", value=10, expanded=0.000035, stated_drift=0.00001
    )
    cells = _one_point("-0.09 -0.07 -0.06 -0.06 -0.06 -0.09 -0.08 -0.06 -0.10 -0.08 -0.10")
    settings = {"inputs": {"L_nom": [10], "dL_max": [0.2]}}
    return _run("gauge-block", "Gauge block 10 mm", settings, {"L_s": standard}, cells)


def _thermocouple() -> ExampleRun:
    standard = ReferenceData(
        name="Type R thermocouples", unit="°C", range_low=0, range_high=1100, expanded=0.3, stated_drift=0.1
    )
    cells = _cells(_THERMOCOUPLE_READINGS)
    return _run("thermocouple", "Type N thermocouple", {"inputs": {}}, {"t_s": standard}, cells)


def _end_gauge() -> ExampleRun:
    standard = ReferenceData(
        name="Standard end gauge 50 mm",
        unit="mm",
        value=50.000623,
        expanded=0.000075,
        k=3,
        stated_drift=0.00001,
    )
    settings = {"inputs": {"l_nom": [50], "theta": [-0.1]}}
    return _run(
        "end-gauge", "End gauge 50 mm", settings, {"l_s": standard}, _one_point("205 225 210 220 215")
    )


_EXAMPLES: dict[str, Callable[[], ExampleRun]] = {
    "iso7500": _testing_machine,
    "frequency": _frequency_standard,
    "drag-disk-anemometer": _drag_disk,
    "cup-anemometer": _cup,
    "resistor": _resistor,
    "weight": _weight,
    "gauge-block": _gauge_block,
    "thermocouple": _thermocouple,
    "end-gauge": _end_gauge,
}
