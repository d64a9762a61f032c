"""A certificate prints the digits that were read, and none that contradict a verdict."""

import math
import random
import re
from decimal import Decimal

import pytest

from certificates.digital.dcc import dcc_xml
from tests.certificates.contents import KINDS, calculate, content_of, example_document
from tests.certificates.test_pdf import markup
from tests.labsite.presentation.shown import page, table_rows, text_of
from tests.uncertainty.budgets import budget, given
from uncertainty.calibration.certifying import Figure, symmetric_line
from uncertainty.figures.conformity import judge
from uncertainty.messages import grouped, written
from uncertainty.results.budget import CriterionValue
from uncertainty.stated import digits
from uncertainty.stated.limits import acceptance_of, criterion_limits, limits_of, stated_limits


def column(stage, symbol):
    first = stage.statement().tables[0]
    return [cell.digits for each in first.columns if each.symbol == symbol for cell in each.cells]


def meter(readings, **component):
    """A meter whose `readings` are lists, one for each of the points 20 V, 30 V and so on."""
    rows = [
        {"point": str(n), "x_s [V]": 10.0 * n, "x [V]": each}
        for n, some in enumerate(readings, 2)
        for each in some
    ]
    inputs = {"x": {"unit": "V", "components": [component]}, "x_s": given(None, 0.0002, "V")}
    plan = {"certified": "y", "level": "x_s", "read": ["x_s", "x"], "references": {"x_s": {"use": "reading"}}}
    return calculate(budget("y = x - x_s", inputs, "V", readings=rows, calibration=plan))


def test_a_vernier_is_printed_to_its_two_places():
    stage = content_of("caliper").stages[0]
    assert column(stage, "l_x") == ["0.00", "21.30", "70.05", "120.05", "150.10"]
    assert column(stage, "l_s") == ["0.00", "21.30", "70.00", "120.00", "150.00"]


@pytest.mark.parametrize(
    ("readings", "component", "printed"),
    [
        ([[20.0], [30.0]], {"resolution": 0.1}, ["20.0", "30.0"]),
        ([[20.0], [30.0]], {"resolution": 10, "unit": "mV"}, ["20.00", "30.00"]),
        ([[20.0, 20.0, 20.1], [30.1, 30.1]], {"resolution": 0.1}, ["20.03", "30.1"]),
        # Read between the marks.
        ([[20.0], [30.025]], {"resolution": 0.1}, ["20.000", "30.025"]),
        # Converted from another unit.
        ([[20 + 1 / 7], [30.0]], {"resolution": 0.1}, ["20.14", "30.0"]),
        ([[20.0], [30.25]], {"standard": 0.001}, ["20.00", "30.25"]),
        # Only the means of three are kept.
        ([[20.0333], [30.1]], {"s": 0.01, "n": 3, "dof": 9}, ["20.033", "30.100"]),
    ],
)
def test_an_indication_is_as_read_and_a_mean_has_one_place_more(readings, component, printed):
    assert column(meter(readings, **component), "x") == printed


def test_a_testing_machine_and_a_gauge_print_what_their_displays_show():
    machine = content_of("iso7500").stages[0]
    assert sorted(machine.result.steps[0].indications) == [1.0, 1.0, 1.002]
    assert column(machine, "F_i")[0] == "1.0007"
    assert {digits.decimals(cell.digits) for cell in machine.statement().annex[0].columns[1].cells} == {3}
    document = example_document("pressure") | {"resolution": 0.1}
    for row in document["readings"]:
        row |= {key: round(cell, 1) for key, cell in row.items() if key.startswith("M") and cell}
    stage = calculate(document)
    assert max(digits.decimals(each) for each in column(stage, "M")) <= 2
    series = stage.statement().annex[0].columns[1:]
    assert {digits.decimals(cell.digits) for each in series for cell in each.cells} == {1}


def line_of(value, U, lower, upper, rule="simple", band=0.0):
    limits = judge(value, U / 2, U, None, lower, upper, rule, band)
    return symmetric_line(Figure("E", "V", "1", None, "", value, None, limits), U)


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (line_of(0.0001, 0.0011, -0.0035005, 0.0035005), "±0.0035"),
        (line_of(0.3, 0.055, -1.1019, 1.1019), "±1.101"),
        (line_of(0.05, 0.11, -0.125, 0.125), "±0.125"),
        (line_of(0.00001, 0.00001, -0.00005, 0.00005), "±0.00005"),
        (line_of(10000.025, 0.048, 9999.49991, 10000.50009), "9999.5 to 10000.5"),
        # With ±0.700, the printed 0.675 + 0.051/2 would fail.
        (line_of(0.675, 0.051, -0.70091, 0.70091, "binary", 0.5), "±0.7009"),
    ],
)
def test_a_limit_has_no_stray_digits(line, printed):
    assert str(limits_of(stated_limits(line))).replace("−", "-") == printed


def test_a_printed_limit_is_never_wider_and_bears_its_verdict_out():
    draw, shortened = random.Random(1), 0
    for _ in range(400):
        limit, U, band = draw.uniform(0.2, 2), draw.randint(11, 99) / 1000, draw.choice([0, 1])
        value = draw.choice([-1, 1]) * (limit - band * U + draw.uniform(-0.002, 0.002))
        line = line_of(value, U, -limit, limit, "binary" if band else "simple", band)
        upper = Decimal(str(stated_limits(line).upper))
        size = abs(Decimal(line.rounded.value))
        passes = line.conformity.verdict == "pass"
        assert upper <= Decimal(repr(limit))
        assert (size + band * Decimal(line.rounded.expanded_uncertainty) <= upper) == passes
        if band:
            assert (size <= Decimal(str(acceptance_of(line).upper))) == passes
        shortened += digits.decimals(str(upper)) <= 3
    assert shortened > 200


def test_a_criterions_limit_keeps_the_digit_that_a_reading_needs():
    judged = CriterionValue(point="1", value=0.9, lower=-0.70091, upper=0.70091, verdict="fail")
    assert criterion_limits(judged, 2, [0.6, 0.9]).upper == 0.7
    assert criterion_limits(judged, 2, [0.7005, 0.9]).upper == 0.7009


def test_the_xml_has_the_printed_limits():
    stage = meter([[20.0], [30.1]], resolution=0.1)
    stage.document["outputs"]["y"]["limits"] = {"percent": 1.5, "of": "x"}
    content = content_of("multimeter", stages=[calculate(stage.document)])
    assert re.search(r"±0\.451\D", text_of(markup(content)))
    assert b">0.3 0.451<" in dcc_xml(content)


@pytest.mark.parametrize(
    ("number", "english", "turkish"),
    [
        ("9999.0005", "9999.0005", "9999,0005"),
        ("-10000.025", "−10 000.025", "−10 000,025"),
        ("0.0000381", "0.000 038 1", "0,000 038 1"),
        ("10000000", "10 000 000", "10 000 000"),
        ("1.23456e-12", "1.234 56 × 10⁻¹²", "1,234 56 × 10⁻¹²"),
    ],
)
def test_long_numbers_are_grouped_by_spaces(number, english, turkish):
    assert [written(grouped(number), code).replace("\xa0", " ") for code in ("en", "tr")] == [
        english,
        turkish,
    ]


def test_groups_stay_on_paper():
    content = content_of("weight")
    assert "= 10 000.025" in text_of(markup(content))
    assert "= 10000.025" in text_of(page(content.stages[0]))
    assert not re.search(r"\d\xa0\d", dcc_xml(content).decode())


@pytest.mark.long
def test_no_certificate_says_about_with_two_decimals():
    said = {
        kind: re.findall(r"probability is about ([\d.]+)", text_of(markup(content_of(kind))))
        for kind in KINDS
    }
    assert {each for found in said.values() for each in found} <= {"95", "99"}
    assert said["weight"] == ["95"]
    assert [digits.about(p) for p in (0.9505, 0.9973, 0.99994)] == ["95", "99.7", "99.994"]


def test_the_star_of_a_raised_uncertainty_is_no_dot_on_the_cover():
    content = content_of("iso7500")
    scope = [line.model_copy(update={"percent": 0.5}) for line in content.scope_of(content.stages[0])]
    raised = content_of("iso7500", stages=[calculate(example_document("iso7500"), capabilities=scope)])
    assert text_of(markup(raised).find_class("figure")[0]).endswith("0.50) % *")


STATED = {"a": given(1, 0.3), "b": given(2, 0.4)}
READ_TOGETHER = {
    "a": {"components": [{"readings": [1.0, 1.2, 0.9, 1.4]}, {"standard": 0.05}]},
    "b": {"components": [{"readings": [2.0, 2.3, 2.1, 2.4]}]},
}
ONE_REFERENCE = {
    name: {"value": 1, "components": [{"standard": 0.3, "reference": "Block"}, {"standard": own}]}
    for name, own in (("a", 0.002), ("b", 0.001))
}


@pytest.mark.parametrize(
    "keys",
    [
        {"inputs": STATED, "correlations": [{"between": ["b", "a"], "r": -0.6}]},
        {"inputs": READ_TOGETHER, "simultaneous": [["a", "b"]]},
        {"inputs": ONE_REFERENCE},
    ],
    ids=["stated", "read together", "one reference"],
)
def test_the_combined_uncertainty_can_be_worked_out_from_the_annex(keys):
    stage = calculate(budget("y = a - b", calibration={"certified": "y"}, **keys))
    annex = markup(content_of("weight", stages=[stage], with_annex=True))
    tables = [table for table in annex.iter("table") if table.find("caption") is None]
    for table in tables:
        table.drop_tree()
    pair, *cells = table_rows(annex, "Correlations between inputs")[1]
    first, second, r = (float(cell.replace(" ", "").replace("−", "-")) for cell in cells)
    u_c = math.sqrt(first**2 + second**2 + 2 * r * first * second)
    assert pair == "a, b"
    assert u_c == pytest.approx(stage.result.points[0].outputs["y"].standard_uncertainty, rel=0.005)
