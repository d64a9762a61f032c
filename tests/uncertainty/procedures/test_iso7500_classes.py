"""Each limit of ISO 7500-1's class table, from both sides, on a made-up machine with one fault at a time."""

import pytest

from uncertainty import evaluate

CAPACITY, STEPS = 10, (2, 4, 6, 8, 10)
CLASSES = ("0.5", "1", "2", "3", None)
# In %, for each class in turn, as docs/methods.md gives them.
LIMITS = {
    "q": (0.5, 1.0, 2.0, 3.0),
    "b": (0.5, 1.0, 2.0, 3.0),
    "v": (0.75, 1.5, 3.0, 4.5),
    "f0": (0.05, 0.1, 0.2, 0.3),
    "a": (0.25, 0.5, 1.0, 1.5),
}
SIGNED = ("q", "v", "f0")


def machine_with(criterion, percent):
    """Perfect but for that figure, which is at the lowest step unless it is the zero error."""
    rows = [
        {"nominal": force, **{f"{letter}{series}": force for letter in "FX" for series in (1, 2, 3)}}
        for force in (0, *STEPS, 0)
    ]
    force, resolution = STEPS[0], 0.001
    amount = force * percent / 100
    if criterion == "q":
        rows[1] |= dict.fromkeys(("F1", "F2", "F3"), force + amount)
    elif criterion == "b":
        rows[1] |= {"F1": force - amount / 2, "F3": force + amount / 2}
    elif criterion == "v":
        rows[1] |= {"F_down": force + amount, "X_down": force}
    elif criterion == "f0":
        rows[-1]["F2"] = CAPACITY * percent / 100
    else:
        resolution = amount
    return {
        "procedure": "iso7500",
        "unit": "kN",
        "capacity": CAPACITY,
        "resolution": resolution,
        "temperature": 20,
        "reference": {"class": "00", "expanded": 0.02},
        "readings": rows,
    }


@pytest.mark.parametrize("rank", range(4), ids=lambda rank: f"class {CLASSES[rank]}")
@pytest.mark.parametrize(
    ("criterion", "sign"), [*((name, 1) for name in LIMITS), *((name, -1) for name in SIGNED)]
)
def test_a_figure_on_the_limit_has_the_class_and_one_just_beyond_it_the_next(criterion, sign, rank):
    limit = sign * LIMITS[criterion][rank]
    on, beyond = (evaluate(machine_with(criterion, figure)) for figure in (limit, 1.0001 * limit))
    assert (on.steps[0].class_, on.declared.class_) == (CLASSES[rank],) * 2
    assert (beyond.steps[0].class_, beyond.declared.class_) == (CLASSES[rank + 1],) * 2
    assert beyond.steps[0].decided_by == [criterion]
