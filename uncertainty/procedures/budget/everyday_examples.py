"""Made-up runs of the library's everyday procedures."""

from collections.abc import Iterator

from uncertainty.calibration.types import (
    InstrumentData,
    ReferenceData,
    ReferencePoint,
    ScopeLineData,
    SetMember,
)
from uncertainty.library import OTHER_FUNCTIONS
from uncertainty.procedures.examples import ExampleRun, cells_of


def everyday_runs() -> Iterator[ExampleRun]:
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
        {"t_s": ReferenceData(name="Platinum thermometer", unit="°C", points=points, stated_drift=0.01)},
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
