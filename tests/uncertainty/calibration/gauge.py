"""A made-up procedure for a pressure gauge, whose figures can be worked out on paper."""

from uncertainty.calibration.compose import compose
from uncertainty.calibration.types import ReferenceData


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
    return compose(
        "budget",
        settings={"inputs": inputs or {}},
        budget=budget or gauge_budget(),
        references={"p_s": reference or standard()},
        rows=rows or [{"point": str(p_s), "p_s": p_s, "p_x": p_x} for p_s, p_x in pairs],
        seed=5,
        minimum_r=0.99995,
    )
