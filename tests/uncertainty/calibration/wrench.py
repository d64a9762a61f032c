"""A made-up procedure for a torque wrench, which judges each reading and prints their mean."""

from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData
from uncertainty.procedures.registry import calibration_named

TESTER = ReferenceData(name="Tester", unit="N*m", expanded_percent=0.3, stated_drift=0)
READINGS = {40: [40.4, 40.6, 40.3, 40.5, 40.2], 120: [127.5, 126.1, 122.0, 121.5, 121.2]}
EACH = {"name": "single", "label": "Each reading", "of": "a", "measure": "each"}
ALL_KINDS = [
    EACH,
    {"name": "r", "label": "Repeatability", "of": "a", "measure": "range", "limits": {"upper": 5}},
    {"name": "s", "label": "Scatter", "of": "a", "measure": "s"},
    {"name": "f", "label": "Span", "of": "a", "measure": "range", "over": "all", "limits": {"upper": 1}},
    {"name": "w", "label": "Worst", "of": "a", "measure": "each", "over": "all", "limits": {"lower": -3}},
]


def wrench_budget(criteria=(EACH,), **plan):
    return {
        "title": "Made-up torque wrench",
        "equations": ["a = (X_a - X_r) / X_r"],
        "outputs": {"a": {"unit": "%", "description": "Relative deviation"}},
        "criteria": list(criteria),
        "inputs": {
            "X_a": {"value": 100, "unit": "N*m", "description": "Target"},
            "X_r": {"value": 101, "unit": "N*m", "description": "Measured torque"},
            "MPE": {"value": 4, "unit": "%"},
        },
        "readings": [{"point": str(X_a), "X_a": X_a, "X_r": X_a + d} for X_a in (50, 100) for d in (0, 1)],
        "monte_carlo": {"trials": 10_000},
        "calibration": {
            "quantity": "torque",
            "certified": "a",
            "level": "X_a",
            "read": ["X_a", "X_r"],
            "read_once": ["MPE"],
            "tolerance": "MPE",
            "judge_mean": False,
            "repeats": 5,
            "references": {"X_r": {"label": "Torque tester", "use": "reading"}},
            **plan,
        },
    }


def wrench_rows(readings=READINGS):
    return [{"point": str(X_a), "X_a": X_a, "X_r": X_r} for X_a, some in readings.items() for X_r in some]


def wrench_records(rows=None, mpe=4, reference=TESTER, **more):
    inputs = {"MPE": mpe} if mpe else {}
    return Records({"inputs": inputs}, {"X_r": reference}, rows or wrench_rows(), **more)


def wrench_run(criteria=(EACH,), **records):
    return calibration_named("budget", wrench_budget(criteria)).compose(wrench_records(**records))
