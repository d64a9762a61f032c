"""A made-up procedure for a pressure gauge, whose figures can be worked out on paper."""

from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData
from uncertainty.procedures.registry import calibration_named


def gauge_budget(**plan):
    return {
        "equations": ["E = p_x - p_s"],
        "coverage": {"k": 2},
        "outputs": {"E": {"unit": "bar"}},
        "inputs": {
            "p_x": {"value": 77, "unit": "bar", "components": [{"label": "Display", "resolution": 0.01}]},
            "p_s": {"value": 66, "unit": "bar", "components": [{"label": "Stand-in", "expanded": 5, "k": 2}]},
        },
        "calibration": {
            "quantity": "Pressure",
            "certified": "E",
            "level": "p_s",
            "read": ["p_s", "p_x"],
            "references": {"p_s": {"label": "Standard", "use": "reading"}},
            **plan,
        },
    }


def standard(**changes):
    return ReferenceData(**{"name": "Piston", "unit": "bar", "expanded": 0.02, "stated_drift": 0, **changes})


def gauge_run(budget=None, reference=None, pairs=((2, 2.1), (10, 10.2)), rows=None, inputs=None):
    records = Records(
        {"inputs": inputs or {}},
        {"p_s": reference or standard()},
        rows or [{"point": str(p_s), "p_s": p_s, "p_x": p_x} for p_s, p_x in pairs],
        seed=5,
    )
    return calibration_named("budget", budget or gauge_budget()).compose(records)
