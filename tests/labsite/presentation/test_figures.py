import pytest
from django.utils import translation
from django.utils.html import strip_tags

from labsite.presentation import figures


@pytest.mark.parametrize(
    ("style", "arguments", "expected"),
    [
        (figures.fixed, [-0.0004], "0.000"),
        (figures.fixed, [-0.1125], "−0.113"),
        (figures.significant, [0.09996], "0.100"),
        (figures.significant, [-1.2345e-12], "−1.23 × 10⁻¹²"),
        (figures.significant, [123456.0], "123000"),
        (figures.trimmed, [0.1 + 0.2], "0.3"),
        (figures.exact, [10000.000000123], "10000.000000123"),
        (figures.beside, [10000.02531, 0.048], "10000.025"),
        (figures.beside, [9192631770.123, 0.5], "9192631770.12"),
        (figures.beside, [2.3871e-12, 2.3e-14], "2.387 × 10⁻¹²"),
        (figures.beside, [1e-20, 0.5], "0.00"),
        (figures.beside, [1e300, 1e-300], "1.00000000000000 × 10³⁰⁰"),
        (figures.percent, [0.9545], "95.45"),
        (figures.percent, [0.9999994], "99.99994"),
        (figures.chance, [0.99996], "> 99.9"),
        (figures.chance, [0.0], "< 0.1"),
        (figures.degrees_of_freedom, [None], "∞"),
        (figures.degrees_of_freedom, [16.74], "16.7"),
    ],
)
def test_figures_are_rounded_for_reading(style, arguments, expected):
    assert style(*arguments).replace("\N{NO-BREAK SPACE}", " ") == expected


def test_a_statement_changes_only_its_decimal_mark_and_minus():
    stated = "E = (-0.140 ± 0.082) N.m"
    assert strip_tags(figures.statement(stated)) == "E = (−0.140 ± 0.082) N.m"
    with translation.override("tr"):
        assert strip_tags(figures.statement(stated)) == "E = (−0,140 ± 0,082) N.m"
