"""The everyday procedures, as runs. Published figures are from EA-4/02 M:2013, S9 and S10."""

from dataclasses import replace

import pytest
from pytest import approx

from tests.engine import certify, obstacles
from uncertainty import evaluate
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import ScopeLineData, SetMember
from uncertainty.library.examples import example_run
from uncertainty.upgrades.frozen import lines_by_name


def lines_of(run, simulate=False, **changes):
    document = run.document() | changes
    return certify(document, evaluate(document, simulate=simulate)).lines


@pytest.mark.parametrize(
    ("key", "point", "statement", "k"),
    [("caliper", 4, "E = (0.10 ± 0.06) mm", 1.83), ("multimeter", 1, "E = (0.10 ± 0.05) V", 1.71)],
)
def test_a_run_gives_the_published_result(key, point, statement, k):
    line = lines_of(example_run(key), simulate=True, rounding={"digits": 1})[point]
    assert (line.statement, line.coverage_factor) == (statement, approx(k, abs=0.01))


def test_a_multimeters_limits_are_a_share_of_the_reading_plus_digits():
    limits = [line.conformity.upper for line in lines_of(example_run("multimeter-resistance"))]
    assert limits == approx([0.005 * reading + 2 * 0.1 for reading in (20.0, 100.1, 180.3)])


def test_a_thermometers_reference_is_corrected_by_its_table():
    read = (50.01 + 50.02 + 50.02) / 3
    true = read + 0.004 - 0.020 * (read - 30) / 40
    assert lines_of(example_run("thermometer"))[1].value == approx(50.2 - true)


def test_each_weight_of_a_set_has_its_own_limits():
    lines = lines_of(example_run("weight-set"))
    assert [line.conformity.upper for line in lines] == [5, 10, 10, 25]
    assert (lines[3].value, lines[3].conformity.verdict) == (approx(6.4), "pass")


@pytest.mark.parametrize(("nominal", "codes"), [("0.001", []), ("0.002", ["nominal_values_differ"])])
def test_a_milligram_standard_may_be_far_from_its_nominal_value(nominal, codes):
    run = example_run("weight-set")
    member = SetMember(name="1 mg", nominal=0.001, value=0.001015, expanded=0.000006)
    standards = run.references["W_s"].model_copy(update={"members": [member, *run.references["W_s"].members]})
    run = replace(run, references={"W_s": standards}, cells=[["1", "1 mg", nominal, "0.2", "0.01"]])
    assert [fault.code for fault in obstacles(run, evaluate(run.document(), simulate=False))] == codes


@pytest.mark.parametrize("reversed_rows", [(1, 3), (0, 2), (0, 1, 2, 3)])
def test_a_thermocouple_may_be_read_with_reversed_polarity(reversed_rows):
    run = example_run("thermocouple")
    cells = [[*row[:-1], "-" * (index % 4 in reversed_rows) + row[-1]] for index, row in enumerate(run.cells)]
    assert lines_of(replace(run, cells=cells)) == lines_of(run)


def test_an_earlier_certificate_had_its_own_lines_of_the_scope_or_else_the_quantitys():
    def line(quantity, cmc):
        return ScopeLineData(quantity=quantity, unit="mm", range_low=0, range_high=100, absolute=cmc)

    def cmc(quantity, *scope):
        return cmc_at(ScopePoint(50, "mm", "mm"), lines_by_name(quantity, scope))

    blocks, calipers = line("length", 0.0001), line("Uzunluk: kumpaslar", 0.02)
    assert [cmc("length", blocks, calipers), cmc("length: calipers", blocks, calipers)] == [0.0001, 0.02]
    assert [cmc("length", calipers), cmc("length: calipers", blocks)] == [None, 0.0001]
