"""A made-up balance with two intervals, and the guide's own example."""

from typing import Any

from uncertainty.calibration.types import InstrumentData, ReferenceData, ScopeLineData, SetMember
from uncertainty.procedures.examples import ExampleRun, Printed, Published

_SOURCE = "EURAMET cg-18 v4.0, example H1, as quoted in other people's tests of their software"


def analytical_balance() -> ExampleRun:
    """Return the example run of an analytical balance."""
    members = [
        SetMember(name=f"{nominal} g", nominal=nominal, value=value, expanded=expanded, mpe=mpe)
        for nominal, value, expanded, mpe in (
            (10, 10.000012, 0.00002, 0.00006),
            (20, 19.999985, 0.000025, 0.00008),
            (50, 50.00002, 0.00003, 0.0001),
            (100, 99.99996, 0.00005, 0.00016),
            (200, 200.00011, 0.0001, 0.0003),
        )
    ]
    settings = {
        "unit": "g",
        "capacity": 220,
        "resolution": 0.00001,
        "intervals_above": [82],
        "further_resolutions": [0.0001],
        "sets": 1,
        "buoyancy": "room",
        "temperature_range": 4,
        "drift_times_expanded": 1,
        "limit_absolute": 0.0003,
        "limit_percent_of_reading": 0.001,
        "decision_rule": "simple",
    }
    errors = {
        "0": "0.00000",
        "10 g": "10.00003",
        "50 g": "50.00011",
        "100 g": "100.0002",
        "100 g + 50 g": "150.0003",
        "200 g + 20 g": "220.0006",
    }
    repeats = {
        "50": "50.00011 50.00009 50.00012 50.00013 50.00010 50.00011",
        "200": "200.0005 200.0006 200.0005 200.0004 200.0005 200.0006",
    }
    corners = ["100.0002", "100.0003", "100.0001", "100.0000", "100.0002"]
    return ExampleRun(
        "balance",
        "Analytical balance 220 g",
        settings,
        {"weights": ReferenceData(name="Weights E2, 10 g to 200 g", unit="g", members=members)},
        [list(row) for row in errors.items()],
        ScopeLineData(
            quantity="mass: balances", unit="g", range_low=0, range_high=220, absolute=0.00002, percent=0.0001
        ),
        InstrumentData(unit="g", capacity=220, resolution=0.00001),
        tables={
            "repeatability": [
                [load, each] for load, readings in repeats.items() for each in readings.split()
            ],
            "eccentricity": [["100", each] for each in corners],
        },
    )


def published() -> list[Published]:
    """Return the published examples, with the figures that they print."""
    drifted = [0, 50.0004, 100.0006, 150.0009, 220.0014]
    return [
        _h1(
            {"title": "Balance of 220 g, air density not known", "buoyancy": "unknown"},
            drifted,
            "0.00034 0.00093 0.00180 0.00269 0.00394",
        ),
        _h1(
            {"title": "Balance of 220 g, room within 5 K", "buoyancy": "room", "temperature_range": 5},
            drifted,
            "0.00034 0.00035 0.00050 0.00069 0.00098",
        ),
        _h1(
            {"title": "Balance of 220 g, adjusted just before", "buoyancy": "adjusted"},
            [0, 50, 99.9998, 149.9999, 220],
            "0.00034 0.00032 0.00033 0.00036 0.00044",
        ),
    ]


def _h1(keys: dict[str, Any], indications: list[float], printed: str) -> Published:
    loads = ["0", "50", "100", "100+50", "200+20"]
    document = {
        "procedure": "balance",
        "unit": "g",
        "intervals": [{"max": 220, "d": 0.0001}],
        "drift": {"times_expanded": 1.25},
        "repeatability": [{"load": 100, "readings": [100.0006, 100.0003, 100.0005, 100.0004, 100.0005]}],
        "eccentricity": {"load": 100, "readings": [100.0006, 100.0004, 100.0005, 100.0007, 100.0005]},
        "weights": {
            "20": {"nominal": 20, "mass": 20, "expanded": 0.000024, "mpe": 0.00008},
            "50": {"nominal": 50, "mass": 50, "expanded": 0.00003, "mpe": 0.0001},
            "100": {"nominal": 100, "mass": 99.9999, "expanded": 0.00005, "mpe": 0.00016},
            "200": {"nominal": 200, "mass": 200.0001, "expanded": 0.0001, "mpe": 0.0003},
        },
        "readings": [
            {"weights": load, "indication": each} for load, each in zip(loads, indications, strict=True)
        ],
    }
    figures = [
        Printed(f"U({load} g) / g", f"steps.{n}.U", U)
        for n, (load, U) in enumerate(zip((0, 50, 100, 150, 220), printed.split(), strict=True))
    ]
    return Published(_SOURCE, document | keys, figures)
