import pytest

from tests.uncertainty.cases import case
from uncertainty import DocumentError, evaluate


def with_reference(**changes):
    return {"reference": {**case("force-10kN")["reference"], **changes}}


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"capacity": None, "capacty": 10}, "capacty", "Did you mean capacity"),
        ({"colour": "red"}, "colour", "one of these: format, title"),
        ({"capacity": None}, "capacity", "is missing"),
        ({"capacity": "10"}, "capacity", "must be a number, not the text “10”"),
        ({"capacity": True}, "capacity", "must be a number"),
        ({"capacity": float("nan")}, "capacity", "finite number"),
        ({"capacity": 0}, "capacity", "must not be zero"),
        ({"resolution": -1}, "resolution", "greater than 0"),
        ({"direction": "up"}, "direction", '"tension" or "compression"'),
        ({"format": 2}, "format", "must be 1"),
        ({"temperature": "warm"}, "temperature", "a number or a list"),
        ({"temperature": [20, "x"]}, "temperature.1", "must be a number"),
        ({"temperature": [20, 21, 22]}, "temperature", "at most 2 entries"),
        (with_reference(clas="1"), "reference.clas", "Did you mean class"),
        (with_reference(drift={"lates": 1}), "reference.drift.lates", "Did you mean latest"),
        (with_reference(drift={"latest": 1}), "reference.drift", "either latest and previous, or stated"),
        (with_reference(interpolation={"measured": 1}), "reference.interpolation.fitted", "is missing"),
        (with_reference(temperature=None), "reference.temperature", "needs the temperature"),
    ],
)
def test_a_fault_names_its_key_and_the_mend(changes, field, words):
    with pytest.raises(DocumentError, match=words) as refusal:
        evaluate(case("force-10kN", **changes))
    assert refusal.value.field == field
    assert field in str(refusal.value)
