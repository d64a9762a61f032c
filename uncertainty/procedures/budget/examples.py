"""A run of each ready procedure of the library.

Figures follow each entry's source where it gives them, and are otherwise made up.
"""

from collections.abc import Sequence
from typing import Any

from uncertainty.calibration.types import ReferenceData, ScopeLineData
from uncertainty.library import entry
from uncertainty.procedures.budget.everyday_examples import everyday_runs
from uncertainty.procedures.examples import ExampleRun, cells_of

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

_SCOPE = (
    ScopeLineData(quantity="air speed", unit="m/s", range_low=0.5, range_high=30, absolute=0.01, percent=0.4),
    ScopeLineData(quantity="mass", unit="kg", range_low=1, range_high=20, percent=0.0004),
    ScopeLineData(quantity="resistance", unit="Ω", range_low=1, range_high=100_000, percent=0.0002),
    ScopeLineData(quantity="length", unit="mm", range_low=0.5, range_high=100, absolute=0.00005),
    ScopeLineData(quantity="temperature", unit="°C", range_low=200, range_high=1100, absolute=0.7),
)


def examples() -> dict[str, ExampleRun]:
    runs = [_drag_disk(), _cup(), _resistor(), _weight(), _gauge_block(), _thermocouple(), _end_gauge()]
    return {run.library_key or "": run for run in (*runs, *everyday_runs())}


def _run(
    key: str,
    instrument: str,
    settings: dict[str, Any],
    references: dict[str, ReferenceData],
    cells: list[list[str]],
) -> ExampleRun:
    (scope,) = (line for line in _SCOPE if line.quantity == entry(key).document["calibration"]["quantity"])
    return ExampleRun("budget", instrument, settings, references, cells, scope, library_key=key)


def _one_point(readings: str) -> list[list[str]]:
    return [["1", reading] for reading in readings.split()]


def _library_cells(key: str, decimals: Sequence[int]) -> list[list[str]]:
    rows = (row.values() for row in entry(key).document["readings"])
    return [
        [point, *(f"{number:.{places}f}" for number, places in zip(numbers, decimals, strict=True))]
        for point, *numbers in rows
    ]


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
    cells = cells_of(_THERMOCOUPLE_READINGS)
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
