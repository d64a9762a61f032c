"""A made-up run of each ready procedure of the library."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from uncertainty.calibration.types import (
    InstrumentData,
    ReferenceData,
    ReferencePoint,
    ScopeLineData,
    SetMember,
)
from uncertainty.library import entry, keys_in, read_file
from uncertainty.procedures.examples import ExampleRun, cells_of

OTHER_FUNCTIONS = {"multimeter-current": ("DC current", "mA"), "multimeter-resistance": ("resistance", "kΩ")}
"""The multimeter's further procedures, each with its quantity and unit."""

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


def everyday_runs() -> Iterator[ExampleRun]:
    """Yield the example runs of everyday instruments, such as a caliper and a multimeter."""
    yield _caliper()
    for key, (quantity, unit) in {"multimeter": ("DC voltage", "V"), **OTHER_FUNCTIONS}.items():
        yield _multimeter(key, quantity, unit)
    yield _thermometer()
    yield _weight_set()


def _caliper() -> ExampleRun:
    blocks = [
        SetMember(name=f"{size:g}", nominal=size, mpe=mpe)
        for size, mpe in [(1.3, 2e-4), (20, 3e-4), (50, 4e-4), (100, 6e-4), (150, 8e-4)]
    ]
    readings = [
        ("0", "0.00"),
        ("20+1.3", "21.30"),
        ("50+20", "70.05"),
        ("100+20", "120.05"),
        ("150", "150.10"),
    ]
    return ExampleRun(
        "budget",
        "Vernier caliper 150 mm",
        {"inputs": {"E_max": [0.2]}},
        {"l_s": ReferenceData(name="Gauge blocks, grade 1", unit="mm", members=blocks, stated_drift=0)},
        [[str(number), *reading] for number, reading in enumerate(readings, 1)],
        ScopeLineData(quantity="length: calipers", unit="mm", range_low=0, range_high=300, absolute=0.02),
        InstrumentData(unit="mm", capacity=150, resolution=0.05),
        library_key="caliper",
    )


def _multimeter(key: str, quantity: str, unit: str) -> ExampleRun:
    calibrator = ReferenceData(
        name=f"Calibrator, {quantity}",
        unit=unit,
        expanded=0.002,
        specification=0.001,
        specification_percent=0.01,
    )
    return ExampleRun(
        "budget",
        "Hand-held multimeter",
        {"inputs": {"a": [0.5], "b": [2]}},
        {"x_s": calibrator},
        cells_of("1 20 20.0 \n 2 100 100.1 \n 3 180 180.3"),
        ScopeLineData(quantity=f"{quantity}: meters", unit=unit, range_low=1, range_high=1000, percent=0.01),
        InstrumentData(unit=unit, capacity=200, resolution=0.1),
        library_key=key,
    )


def _thermometer() -> ExampleRun:
    table = [(-10, 0.012, 0.015), (30, 0.004, 0.015), (70, -0.016, 0.02), (110, -0.032, 0.025)]
    points = [ReferencePoint(at=at, correction=correction, expanded=U) for at, correction, U in table]
    readings = """
        1 0.02 0.1\n1 0.01 0.1\n1 0.02 0.1
        2 50.01 50.2\n2 50.02 50.2\n2 50.02 50.2
        3 99.98 100.2\n3 99.99 100.3\n3 99.99 100.3
    """
    return ExampleRun(
        "budget",
        "Digital thermometer",
        {"inputs": {"E_max": [0.5]}},
        {
            "t_s": ReferenceData(
                name="Platinum thermometer",
                unit="°C",
                points=points,
                stated_drift=0.01,
                interpolation_term=0.005,
            )
        },
        cells_of(readings),
        ScopeLineData(
            quantity="temperature: thermometers", unit="°C", range_low=-20, range_high=150, absolute=0.04
        ),
        InstrumentData(unit="°C", capacity=150, resolution=0.1),
        library_key="thermometer",
    )


def _weight_set() -> ExampleRun:
    certified = [(100, 100.00012, 0.00016), (200, 199.99985, 0.0003), (500, 500.0004, 0.0008)]
    members = [
        SetMember(name=f"{size} g", nominal=size, value=value, expanded=U) for size, value, U in certified
    ]
    # Each weight's name, its nominal value, its MPE in class M1, and the comparator's differences.
    weights = [
        ("100 g", 100, 5, "1.2 1.5 1.1"),
        ("200 g", 200, 10, "-2.4 -2.1 -2.6"),
        ("200 g*", 200, 10, "3.3 3.0 3.1"),
        ("500 g", 500, 25, "6.2 5.8 6.0"),
    ]
    return ExampleRun(
        "budget",
        "Set of weights 100 g to 500 g, class M1",
        {"inputs": {}},
        {
            "W_s": ReferenceData(
                name="Standard weights, class F1", unit="g", members=members, stated_drift_percent=0.00006
            )
        },
        [
            [name, f"{size} g", str(size), str(mpe), difference]
            for name, size, mpe, differences in weights
            for difference in differences.split()
        ],
        ScopeLineData(quantity="mass", unit="g", range_low=100, range_high=500, percent=0.0002),
        library_key="weight-set",
    )


def examples() -> dict[str, ExampleRun]:
    """Return the example runs of the library's procedures, by their keys."""
    runs = [_drag_disk(), _cup(), _resistor(), _weight(), _gauge_block(), _thermocouple(), _end_gauge()]
    runs += [*everyday_runs(), *map(_from_file, keys_in("runs"))]
    return {run.library_key or "": run for run in runs}


def _from_file(key: str) -> ExampleRun:
    """Return the run in the library's `runs/KEY.toml`. Its table has a row a line, with commas between cells."""
    run = read_file("runs", key)
    start, end = run["temperatures"]
    return ExampleRun(
        "budget",
        run["instrument"],
        {"inputs": run.get("read_once", {})},
        {role: ReferenceData(**figures) for role, figures in run["references"].items()},
        [[cell.strip() for cell in line.split(",")] for line in run["table"].strip().splitlines()],
        ScopeLineData(**run["scope"]),
        InstrumentData(**run.get("figures", {})),
        (start, end),
        library_key=key,
    )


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
    run = _run("gauge-block", "Gauge block 10 mm", settings, {"L_s": standard}, cells)
    return replace(run, temperatures=(19.9, 20.1))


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
    run = _run("end-gauge", "End gauge 50 mm", settings, {"l_s": standard}, _one_point("205 225 210 220 215"))
    return replace(run, temperatures=(19.9, 20.1))
