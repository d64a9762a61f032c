import json
import math
import random

import GTC
import numpy as np
import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of
from tests.uncertainty.cases import case
from uncertainty import evaluate

# Each keeps positive arguments positive, so that any nesting has a value.
OPERATIONS = {
    "({} + {})": lambda a, b: a + b,
    "({} * {})": lambda a, b: a * b,
    "({} / {})": lambda a, b: a / b,
    "({})^cos({})": lambda a, b: a ** GTC.cos(b),
    "atan2({}, -{})": lambda a, b: GTC.atan2(a, -b),
    "ln(2 + ({} - {})^2)": lambda a, b: GTC.log(2 + (a - b) * (a - b)),
    "(sqrt({}) * exp(sin({})))": lambda a, b: GTC.sqrt(a) * GTC.exp(GTC.sin(b)),
}


def random_expression(rng, numbers, depth):
    if depth == 0:
        return rng.choice(list(numbers.items()))
    template, operation = rng.choice(list(OPERATIONS.items()))
    (left, a), (right, b) = (random_expression(rng, numbers, rng.randrange(depth)) for _ in range(2))
    return template.format(left, right), operation(a, b)


@pytest.mark.parametrize("seed", range(40))
def test_random_models_agree_with_gtc(seed):
    rng = random.Random(seed)
    inputs, numbers = {}, {}
    for name in "abcd":
        value, u = rng.uniform(0.5, 3), rng.uniform(0.001, 0.05)
        correlated = name in "ab"
        dof = {} if correlated else {"dof": rng.randint(2, 30)}
        inputs[name] = given(value, u, **dof)
        numbers[name] = GTC.ureal(value, u, dof.get("dof", math.inf), independent=not correlated)
    r = rng.uniform(-0.95, 0.95)
    GTC.set_correlation(r, numbers["a"], numbers["b"])
    texts, wanted = {}, {}
    for name in "xyz":
        texts[name], wanted[name] = random_expression(rng, numbers | wanted, 4)
    equations = [f"{name} = {text}" for name, text in texts.items()]
    rng.shuffle(equations)
    correlations = [{"between": ["b", "a"], "r": r}]
    document = budget(equations, inputs, outputs={"y": {}, "z": {}}, correlations=correlations)
    point = evaluate(document).points[0]
    for name, found in point.outputs.items():
        assert (found.value, found.standard_uncertainty) == pytest.approx((wanted[name].x, wanted[name].u))
        # GTC calls anything above 10⁵ degrees of freedom infinite.
        assert min(found.dof or 1e5, 1e5) == pytest.approx(min(wanted[name].df, 1e5))
        slopes = {key: GTC.reporting.sensitivity(wanted[name], number) for key, number in numbers.items()}
        assert found.sensitivities == pytest.approx(slopes)
        assert sum(row.share for row in found.budget) + found.covariance_share == pytest.approx(1)
    assert point.correlations["y"]["z"] == pytest.approx(GTC.get_correlation(wanted["y"], wanted["z"]))


@pytest.mark.parametrize("seed", range(8))
def test_units_change_no_result(seed):
    rng = random.Random(seed)
    lengths = {"m": 1, "mm": 1e-3, "µm": 1e-6, "inch": 0.0254, "ft": 0.3048}
    scales = {"K": (1, 0), "°C": (1, 273.15), "°F": (5 / 9, 459.67 * 5 / 9)}

    def outcome(a, b, t, out):
        inputs = {
            "a": given(0.3 / lengths[a], 0.01 / lengths[a], a),
            "b": given(0.4 / lengths[b], unit=b, half_width=0.02 / lengths[b]),
            "t": given((300 - scales[t][1]) / scales[t][0], 2 / scales[t][0], t, dof=5),
            "T": given(280, 1, "K"),
        }
        equation = "y = sqrt(a^2 + b^2) * exp(a / b) * kelvin(t) / T - a"
        y = y_of(budget(equation, inputs, out, monte_carlo={"trials": 2000, "seed": seed}))
        figures = (
            y.value,
            y.expanded_uncertainty,
            y.second_order_uncertainty,
            *y.monte_carlo.symmetric_interval,
        )
        return [y.dof, *(figure * lengths[out] for figure in figures)]

    a, b, out = rng.choices(list(lengths), k=3)
    assert outcome(a, b, rng.choice(list(scales)), out) == pytest.approx(
        outcome("m", "m", "K", "m"), rel=1e-11
    )


def shuffled(node, rng):
    if isinstance(node, dict):
        return {key: shuffled(node[key], rng) for key in rng.sample(list(node), len(node))}
    return [shuffled(item, rng) for item in node] if isinstance(node, list) else node


@pytest.mark.parametrize(
    "name", ["heat-exchanger", "gum-impedance", "anemometer-wind-tunnel", "mc-correlated"]
)
def test_key_order_and_threads_change_no_character(name):
    document = json.loads(json.dumps(case(name, monte_carlo={"trials": 3000, "seed": 5})))
    texts = {
        json.dumps(evaluate(shuffled(document, random.Random(threads)), threads=threads).to_dict())
        for threads in (1, 3)
    }
    assert len(texts) == 1


def test_the_heat_exchanger_matches_its_closed_forms():
    document = case("heat-exchanger", monte_carlo=None)
    outputs = evaluate(document).points[0].outputs
    table, size, flow, speed = 0.05, 0.02, 0.025, 0.03 / 2  # Relative half-widths.
    water, air = 0.01 / (60 - 54.75), 0.5 / (33.9 - 25)
    collar = math.hypot(21.3 * size, 2 * 0.5 * size) / 22.3
    relative = {
        "Q_w": (table, flow, table, water, water),  # Equation 31
        "Q_a": (table, speed, size, size, table, air, air),  # 33
        "Re_w": (table, size, flow),  # 35
        "Re_a": (table, collar, math.hypot(speed, size, size, size)),  # 37
        # 39, with the terms in d_i joined, since Re_w holds d_i too: −2/3 − 1/3.
        "h_i": (table, size, math.hypot(table, flow) / 3, table / 3, size / 3, 0.14 * table, 0.14 * table),
        "f": (3 * size, size, size, table, 2 * speed, 2 * size, 2 * size),  # 46
    }
    for name, terms in relative.items():
        wanted = math.hypot(*terms) / math.sqrt(3)
        assert outputs[name].standard_uncertainty / outputs[name].value == pytest.approx(wanted), name


def test_equation_39_as_printed_holds_where_the_reynolds_number_is_an_input():
    document = case("heat-exchanger", monte_carlo=None, unknowns=None)
    document["equations"] = [text for text in document["equations"] if text.startswith("h_i")]
    document["inputs"]["Re_w"] = given(640, half_width=0.06, relative=True)
    h_i = evaluate(document | {"outputs": {"h_i": {}}}).points[0].outputs["h_i"]
    wanted = math.hypot(0.05, 2 / 3 * 0.02, 0.06 / 3, 0.05 / 3, 0.02 / 3, 0.14 * 0.05, 0.14 * 0.05)
    assert h_i.standard_uncertainty / h_i.value == pytest.approx(wanted / math.sqrt(3))


def pair(r, **component):
    inputs = {"a": given(1, 0.3, **component), "b": given(1, 0.3)}
    return budget("y = a - b", inputs, correlations=[{"between": ["a", "b"], "r": r}])


def test_full_correlation():
    assert y_of(pair(1)).standard_uncertainty == 0
    assert "cancel" in warnings_of(pair(1))
    assert y_of(pair(-1)).standard_uncertainty == pytest.approx(0.6)
    assert y_of(pair(-1)).second_order_uncertainty is None


def test_correlated_inputs_with_finite_dof_say_what_was_used():
    assert y_of(pair(0.9, dof=6)).dof == pytest.approx(6)
    assert "Welch–Satterthwaite does not hold" in warnings_of(pair(0.9, dof=6))
    assert warnings_of(pair(0.9)) == ""
    assert "Infinity" not in json.dumps(evaluate(pair(1, dof=6)).to_dict())


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ({"correlations": [{"between": ["a", "a"], "r": 1}]}, "two different"),
        ({"correlations": [{"between": ["a", "c"], "r": 1}]}, "c is not an input"),
        ({"correlations": [{"between": ["a", "b"], "r": 1.1}]}, "at most 1"),
        ({"correlations": [{"between": ["a", "b"], "r": 0}, {"between": ["b", "a"], "r": 1}]}, "already"),
        ({"simultaneous": [["a", "b"]]}, "component with readings"),
        ({"coverage": {"k": 2, "probability": 0.95}}, "not both"),
        ({"outputs": {}}, "at least one output"),
        ({"outputs": {"Y": {}}}, "Did you mean y"),
        ({"outputs": {"y": {"limits": {"lower": 2, "upper": 1}}}}, "lower limit"),
        ({"inputs": {"pi": given(3)}}, "constant"),
        ({"inputs": {f"x{i}": given(1) for i in range(501)}}, "at most 500"),
        ({"monte_carlo": {"trials": 10**9}}, "limit"),
    ],
)
def test_refusals(keys, word):
    refusal_of(pair(0.5) | keys, word)


@pytest.mark.parametrize("shape", [(3, 40), (6, 3)])
def test_simultaneous_inputs_are_one_term_beside_their_other_components(shape):
    count, n = shape
    readings = np.random.default_rng(1).normal(size=shape).cumsum(axis=0)
    inputs = {
        f"x{i}": {"components": [{"readings": row.tolist()}, {"standard": 0.2}]}
        for i, row in enumerate(readings)
    }
    y = y_of(budget("y = " + " + ".join(inputs), inputs, simultaneous=[list(inputs)]))
    scatter = readings.sum(axis=0).var(ddof=1) / n
    variance = scatter + count * 0.04
    assert (y.standard_uncertainty**2, y.dof) == pytest.approx(
        (variance, (n - 1) * (variance / scatter) ** 2)
    )


def test_coverage_with_few_degrees_of_freedom():
    def single(dof, **coverage):
        return budget("y = x", {"x": given(1, 0.1, dof=dof)}, coverage=coverage)

    assert y_of(single(4.9, probability=0.95)).coverage_factor == pytest.approx(2.776, abs=5e-4)
    assert y_of(single(0.5, probability=0.95)).coverage_factor == pytest.approx(stats.t.ppf(0.975, 0.5))
    assert "cannot be truncated" in warnings_of(single(0.5))
    assert y_of(single(4, k=2)).coverage_probability == pytest.approx(1 - 2 * stats.t.sf(2, 4))
    assert "88.3 %" in warnings_of(single(4, k=2))
    assert warnings_of(single(100, k=2)) == ""


def test_binary_noise_does_not_reach_the_statement():
    inputs = {"a": given(1.005, expanded=0.145, k=3), "b": given(0.01)}
    assert y_of(budget("y = a + b", inputs, coverage={"k": 3})).statement == "y = (1.02 ± 0.15)"


def test_no_uncertainty_at_all():
    document = budget("y = 2 * x", {"x": given(1.5)}, monte_carlo={"trials": "adaptive"})
    y = y_of(document)
    assert (y.statement, y.dof, y.monte_carlo.shortest_interval) == ("y = (3 ± 0)", None, (3, 3))
    assert y.validation.validated
    assert "no uncertainty" in warnings_of(document)
