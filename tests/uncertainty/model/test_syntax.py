import pytest
from lxml import etree

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of
from tests.uncertainty.cases import case
from uncertainty.model.names import Names, free_names
from uncertainty.model.typeset import equation_html, equation_mathml, symbol_html

X = {"x": given(3, 0.1)}


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("x² − 2×x", 3),
        ("x - 1 - 1", 1),
        ("x / 2 / 3 * 4", 2),
        ("+x * -.5e1", -15),
        ("+".join(["x"] * 3000), 9000),
        ("(" * 45 + "x" + ")" * 45, 3),
    ],
    ids=lambda value: str(value)[:20],
)
def test_precedence(expression, value):
    assert y_of(budget(f"y = {expression}", X)).value == value


def test_any_name_is_the_users():
    inputs = {name: given(2, 0.1) for name in ("ρ", "Tç", "lambda", "exp", "if")}
    assert y_of(budget("y = ρ * Tç * lambda * exp * if", inputs)).value == 32


@pytest.mark.parametrize(
    ("equation", "word"),
    [
        ("y = log(x)", "ambiguous"),
        ("y = sqr(x)", "Did you mean sqrt"),
        ("y = 2x", "operator is missing"),
        ("y = 1,5 * x", "comma"),
        ("y = (x", "closing bracket"),
        ("y = x +", "ends"),
        ("y = x = 2", "one equals sign"),
        ("x + 1", "no equals sign"),
        ("y = atan2(x)", "arguments"),
        ("y = __import__('os')", "cannot stand"),
        ("y = x * 1e999", "too large"),
        ("y = x * 9^9^9^9", "too large"),
        ("y = 1 / (x - 3)", "division by zero"),
        ("y = ln(-x)", "ln(-3)"),
        ("y = " + "(" * 4000 + "x" + ")" * 4000, "nested"),
        ("y = " + "-" * 4000 + "x", "nested"),
        ("y = " + "x^" * 4000 + "x", "nested"),
        ("y = " + "x+" * 6000 + "x", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_equation(equation, word):
    assert refusal_of(budget(equation, X), "equation 1", word).field == "equations.0"


def test_definitions_may_come_in_any_order_but_not_in_a_circle():
    assert y_of(budget(["y = 2 * a", "a = x + 1"], X)).value == 8
    refusal_of(budget(["y = 2 * a", "a = y + x"], X), "circle", "unknown")
    refusal_of(budget(["y = x", "y = 2 * x"], X), "equation 2", "already defined")
    refusal_of(budget(["y = x", "x = 2"], X), "x is an input")


def test_a_long_chain_of_squares_is_neither_slow_nor_deep():
    chain = ["a0 = x / 3", *(f"a{i + 1} = a{i} * a{i}" for i in range(498)), "y = a498"]
    assert y_of(budget(chain, {"x": given(1, 0.1)})).value == 0
    refusal_of(budget(chain, {"x": given(3, 0.1, "mm")}), "power")


def test_an_output_may_be_an_input_and_unused_inputs_are_named():
    document = budget([], {"y": given(5, 0.1, "mm"), "spare": given(1)})
    assert y_of(document).statement == "y = (5.00 ± 0.20) mm"
    assert "spare" in warnings_of(document)


def test_free_names():
    found = free_names(["y = a * pi * sin(b)", "b = c + h", "h + exp(h) = a"], ["h"])
    assert found == Names(inputs=["a", "c"], defined=["y", "b"], implicit=1)


def test_typesetting():
    assert symbol_html("rho_a") == "ρ<sub>a</sub>"
    assert symbol_html("<b>") == "&lt;b&gt;"
    plain = "".join(etree.fromstring(equation_html("y = a / (b + c) * sqrt(x) - -d")).itertext())
    assert plain == "y = (a · √x)/(b + c) − (−d)"
    for equation in case("heat-exchanger")["equations"]:
        tree = etree.fromstring(equation_mathml(equation))
        assert {len(node) for node in tree.iter("mfrac", "msup", "msub")} <= {2}
