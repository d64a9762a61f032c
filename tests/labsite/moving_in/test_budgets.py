"""A pasted budget gives the U of its spreadsheet. GTC works out what that is."""

from math import inf, sqrt

import pytest
from GTC import dof, reporting, uncertainty, ureal

from labsite.calibrations.models import BudgetVersion
from uncertainty import evaluate

PASTED = """Source of uncertainty\tValue (±)\tProbability distribution\tDivisor\tci\tvi
Gauge block, certificate\t0,12\tNormal\t2\t1\t∞
Repeatability\t0,35\tNormal\t1\t1\t9
Resolution\t1\tRectangular\t2√3\t-1\t∞
Temperature difference\t0,2\tRectangular\t1,732\t1,15\t50
Cycling of the room\t0,5\tU-shaped\t=SQRT(2)\t0,1\t
Flatness\t±0,3\tTriangular\t\t1\tinf
Drift\t0,2\tRectangular\t3\t1\t∞
Combined standard uncertainty\t\tNormal\t\t\t
Expanded uncertainty\t{stated}\tNormal (k=2)\t\t\t
"""
ROWS = [(0.06, 1, inf), (0.35, 1, 9), (1 / sqrt(12), -1, inf), (0.2 / sqrt(3), 1.15, 50)]
ROWS += [(0.5 / sqrt(2), 0.1, inf), (0.3 / sqrt(6), 1, inf), (0.2 / 3, 1, inf)]
RESULT = sum(sensitivity * ureal(0, u, degrees) for u, sensitivity, degrees in ROWS)


def output():
    return evaluate(BudgetVersion.objects.get(budget__title="Pasted").document).points[0].outputs["y"]


def test_a_budget_with_degrees_of_freedom(bring_in):
    page = bring_in("budget", PASTED.format(stated="1,04"), title="Pasted", unit="µm")
    assert (output().standard_uncertainty, output().unit) == (
        pytest.approx(uncertainty(RESULT), rel=1e-12),
        "µm",
    )
    assert output().coverage_factor == pytest.approx(reporting.k_factor(int(dof(RESULT)), 95.45), rel=2e-3)
    assert list(output().sensitivities.values()) == [sensitivity for _u, sensitivity, _degrees in ROWS]
    assert [row.distribution for row in output().budget].count("rectangular") == 3
    assert "spreadsheet's own U" not in page.text


def test_a_fixed_coverage_factor_and_a_spreadsheet_that_disagrees(bring_in):
    page = bring_in("budget", PASTED.format(stated="0,80"), title="Pasted", unit="µm", k="2")
    assert output().expanded_uncertainty == pytest.approx(2 * uncertainty(RESULT), rel=1e-12)
    assert "The spreadsheet's own U is 0,80" in page.text


def test_rows_without_headers_are_in_the_usual_order(bring_in):
    bring_in("budget", "Reference\t0.6\tnormal\t2\t1\nDrift\t0.2\trectangular\t1\t2\n", title="Pasted")
    assert output().expanded_uncertainty == pytest.approx(2 * 0.5, rel=1e-12)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Reference\t0.6\tnormal\t\t1", "divisor is missing"),
        ("Reference\t0.6\tlognormal\t2\t1", "is not known"),
        ("Reference\t0.6\tnormal\t0\t1", "above zero"),
        ("Reference\t0.6\tnormal\t2\t", "sensitivity is missing"),
        ("Reference\t0.6%\tnormal\t2\t50", "may count 2 % as 0.02"),
        ("Reference\t0.6 mm\tnormal\t2\t1", "would count as that many µm"),
        ("Reference\t0.6\tnormal\t2\t1\t0.60", "not the spreadsheet's"),
    ],
)
def test_a_row_that_might_give_another_u_is_held_back(row, words, upload):
    header = "Name\tAmount\tDistribution\tDivisor\tSensitivity\tContribution"
    page = upload("budget", f"{header}\n{row}\nOther\t1\tnormal\t1\t1\t1.0\n", title="Pasted", unit="µm")
    assert (page.press_import(), words in page.text) == (None, True)


def test_a_budget_of_estimates_and_standard_uncertainties(bring_in):
    header = "Quantity\tValue\tStandard uncertainty\tType\tDistribution\tSensitivity coefficient"
    bring_in(
        "budget", f"{header}\nm_S\t10000\t0.3\tA\tnormal\t1\nm_D\t5\t0.2\tB\trectangular\t2\n", title="Pasted"
    )
    assert output().standard_uncertainty == pytest.approx(0.5, rel=1e-12)
    assert [row.type for row in output().budget] == ["A", "B"]
