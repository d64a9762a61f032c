import math

import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, refusal_of, y_of


def with_component(component):
    return budget("y = x", {"x": {"value": -200, "unit": "g", "components": [component]}}, "g")


@pytest.mark.parametrize(
    ("component", "u", "dof", "kind"),
    [
        ({"readings": [1, 2, 3]}, 1 / math.sqrt(3), 2, "A t"),
        ({"readings": [0.1] * 7}, 0, 6, "A t"),
        ({"series": [[1, 3], [10, 11, 12]], "between": False}, math.sqrt(4 / 3 / 5), 3, "A t"),
        ({"s": 2, "n": 4}, 1, 3, "A t"),
        ({"s": 2, "n": 1, "dof": 30}, 2, 30, "A t"),
        ({"standard": 2, "type": "A", "distribution": "arcsine"}, 2, None, "A arcsine"),
        ({"expanded": 3, "k": 2, "unit": "mg"}, 0.0015, None, "B normal"),
        ({"expanded": 3, "probability": 0.99}, 3 / stats.norm.ppf(0.995), None, "B normal"),
        ({"expanded": 3, "probability": 0.95, "dof": 5.5}, 3 / stats.t.ppf(0.975, 5.5), 5.5, "B t"),
        ({"half_width": 3}, math.sqrt(3), None, "B rectangular"),
        ({"half_width": 6, "distribution": "triangular"}, math.sqrt(6), None, "B triangular"),
        (
            {"half_width": 6, "distribution": "trapezoidal", "beta": 0.5},
            math.sqrt(7.5),
            None,
            "B trapezoidal",
        ),
        ({"half_width": 2, "distribution": "arcsine", "dof": 9}, math.sqrt(2), 9, "B arcsine"),
        ({"resolution": 12}, math.sqrt(12), None, "B rectangular"),
        ({"bias_limit": 3}, 1.5, None, "B normal"),
        ({"standard": 0.01, "relative": True}, 2, None, "B normal"),
        ({"standard": 50, "relative": True, "unit": "ppm"}, 0.01, None, "B normal"),
    ],
)
def test_each_form(component, u, dof, kind):
    (row,) = y_of(with_component(component)).budget
    assert row.standard_uncertainty == pytest.approx(u, rel=1e-12, abs=0)
    assert (row.estimate, row.dof, f"{row.type} {row.distribution}") == (-200, dof, kind)


@pytest.mark.parametrize(
    ("component", "word"),
    [
        ({}, "exactly one"),
        ({"standard": 1, "half_width": 1}, "standard, half_width"),
        ({"standard": -1}, "at least 0"),
        ({"standard": 1, "k": 2}, "only with expanded"),
        ({"standard": 1e200}, "too large"),
        ({"standard": 1, "unit": "m"}, "cannot be converted"),
        ({"standard": 1, "unit": "%"}, "relative = true"),
        ({"standard": 1, "unit": "mg", "relative": True}, "fraction"),
        ({"standard": 1, "per_point": [1, 2]}, "one factor for each"),
        ({"expanded": 1}, "k or probability"),
        ({"expanded": 1, "k": 2, "probability": 0.95}, "k or probability"),
        ({"readings": [1]}, "two readings"),
        ({"readings": []}, "two readings"),
        ({"series": []}, "two readings"),
        ({"series": [[1, 2], []]}, "empty"),
        ({"s": 1}, "needs n"),
        ({"s": 1, "n": 1}, "dof"),
        ({"half_width": 1, "distribution": "normal"}, "no half-width"),
        ({"half_width": 1, "distribution": "trapezoidal"}, "beta"),
        ({"resolution": 1, "distribution": "triangular"}, "choice of distribution"),
    ],
)
def test_faults_name_the_component(component, word):
    refusal_of(with_component(component), "inputs.x.components.0", word)


def test_an_input_needs_a_value():
    refusal_of(budget("y = x", {"x": {"components": [{"standard": 1}]}}), "x has no value")


def test_a_reference_words_the_label():
    document = budget("y = x", {"x": given(1, expanded=1, k=2, reference="PT-100")})
    assert str(y_of(document).budget[0].label) == "Certificate of PT-100"
