"""The printed certificate and its XML, each read as a customer would read it."""

import re
from decimal import Decimal

import pytest
from numpy.polynomial.polynomial import polyval

from certificates.digital.markup import NAMESPACES
from labsite.presentation.stage import StageView
from tests.certificates.contents import KINDS, calculate, content_of, example_document
from tests.certificates.digital.test_dcc import VARIANTS, items, thermometer, xml_of
from tests.certificates.test_pdf import markup
from tests.labsite.presentation.shown import text_of
from tests.uncertainty.budgets import budget
from uncertainty import evaluate
from uncertainty.calibration.types import ScopeLineData
from uncertainty.procedures.budget.curve import Curve
from uncertainty.stated import digits

NAMES = [*KINDS, "decreasing", "celsius", "kept"]
PLAIN = str.maketrans("−,⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-.-0123456789")
POWER = r"\s×\s10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)"


def figures_in(text):
    text = re.sub(r"(?<=\d)\xa0(?=\d)", "", text)
    found = re.findall(rf"([-−]?[0-9]+(?:[.,][0-9]+)?)(?:{POWER})?", text)
    return [Decimal(f"{digits}e{power or 0}".translate(PLAIN)) for digits, power in found]


def rows_in(page):
    """The figures of each row of a table and of each statement, in their order and with their digits."""
    for row in [*page.iter("tr"), *page.find_class("statement")]:
        text = " | ".join(row.itertext())
        if scaled := re.search(rf"\((.*)\){POWER}", text):
            power = int(scaled[2].translate(PLAIN))
            yield [str(figure.scaleb(power)) for figure in figures_in(scaled[1])]
        else:
            yield [str(figure) for figure in figures_in(text)]


def printed(name):
    return markup(VARIANTS[name]() if name in VARIANTS else content_of(name))


@pytest.mark.parametrize("name", NAMES)
def test_the_xml_has_the_printed_statements_and_figures(name):
    page, xml = printed(name), xml_of(name)
    stated = set()
    for found in xml.xpath("//si:realListXMLList[*/*]", namespaces=NAMESPACES):
        tags = ["value", "valueExpandedMU", "intervalMin", "intervalMax"]
        columns = [[str(Decimal(x)) for x in items(found, f".//si:{tag}XMLList")] for tag in tags]
        stated |= set(zip(*filter(None, columns), strict=True))
    assert stated
    runs = {tuple(row[at : at + n]) for row in rows_in(page) for at in range(len(row)) for n in (2, 3)}
    assert stated <= runs

    on_paper = set(figures_in(re.sub(r"±([\d.]+)", r"-\1 \1", " | ".join(page.itertext()))))
    plain = (
        "//dcc:results//si:*[self::si:value or self::si:coverageFactorXMLList or self::si:valueStandardMU]"
    )
    # A fit's table of points is printed only where the curve is the result.
    results = "//dcc:result" if name == "cup-anemometer" else "//dcc:result[not(.//si:standardMU)]"
    lists = f"{results}//si:realListXMLList[not(*/*)]/si:valueXMLList"
    assert set(map(Decimal, items(xml, f"{plain} | {lists}"))) <= on_paper
    for p in (100 * Decimal(each) for each in items(xml, "//si:coverageProbabilityXMLList")):
        assert {p, round(p)} & on_paper


def test_a_limit_is_printed_with_all_its_digits():
    content = thermometer("K", outputs={"E": {"unit": "K", "limits": {"upper": 10000000.0005}}})
    assert "≤ 10 000 000.0005" in text_of(markup(content))


def test_the_printed_coefficients_give_the_curve_far_from_the_origin():
    pairs = [(1000 + i, y) for i, y in enumerate([5.013, 5.541, 6.207, 6.893, 7.782, 8.701])]
    rows = [{"x": x, "y": y} for x, y in pairs]
    document = budget([], {"x": {}, "y": {}}, readings=rows, fit={"x": "x", "y": "y", "degree": 2})
    fit = evaluate(document).fit
    coefficients = [float(Curve(fit, []).coefficient_digits(power)) for power in range(3)]
    residuals = [y - polyval(x, coefficients) for x, y in pairs]
    assert residuals == pytest.approx(fit.residuals, abs=0.15 * fit.residual_standard_deviation)


def test_the_export_of_a_declared_range_has_the_raised_uncertainty():
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=10, percent=0.16)]
    stage = calculate(example_document("iso7500"), capabilities=scope)
    declared = StageView(stage).sheets()[1]
    assert [column.value(0) for column in declared.columns if column.symbol == "U"] == [0.16]


def test_a_nearly_perfect_fit_is_not_printed_as_perfect():
    assert digits.correlation(0.99999973) == "0.9999997"
