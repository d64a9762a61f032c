"""Small budget documents, written in one line."""

import pytest

from uncertainty import DocumentError, evaluate


def given(value, u=None, unit="", **component):
    """An input: a constant, or with one component, whose standard uncertainty may be `u`."""
    if u is not None:
        component["standard"] = u
    return {"value": value, "unit": unit, "components": [component] if component else []}


def budget(equations, inputs, unit="", **keys):
    """A document whose output is y, unless `outputs` says otherwise."""
    equations = [equations] if isinstance(equations, str) else equations
    return {"equations": equations, "inputs": inputs, "outputs": {"y": {"unit": unit}}, **keys}


def y_of(document):
    return evaluate(document).points[0].outputs["y"]


def warnings_of(document):
    return " ".join(evaluate(document).warnings)


def refusal_of(document, *words):
    with pytest.raises(DocumentError) as caught:
        evaluate(document)
    assert [word for word in words if word not in str(caught.value)] == [], str(caught.value)
    return caught.value
