"""What the worked cases leave open. All readings are made up, and expected values are closed forms."""

import math

import pytest
from pytest import approx

from tests.engine import certify, grid_columns
from tests.uncertainty.cases import case
from tests.uncertainty.procedures.entering import digits_in, entered, refused, with_cell
from uncertainty import evaluate
from uncertainty.calibration.outliers import find_outliers
from uncertainty.calibration.types import InstrumentData, ReferenceData, ReferencePoint, ScopeLineData
from uncertainty.library.examples import example_run
from uncertainty.procedures.examples import cells_of
from uncertainty.tables.types import Table

EXAMPLE = example_run("pressure")
NO_LIMITS = {"limit_percent_of_span": None, "decision_rule": None}
HEAD = {"head_height": 0.5, "head_half_width": 0.01, "density": 1001.2, "gravity": 9.8}
COMPOUND = cells_of("-0.9 -0.9 -0.9\n-0.5 -0.5 -0.5\n0 0.01 0.02\n1.5 1.51 1.52\n3 3.01 3.01")


def gauge(settings=None, **changes):
    return entered("pressure", settings, **changes)


def standard(**figures):
    return {"reference": ReferenceData(**{"name": "Standard", "unit": "bar", "stated_drift": 0.0, **figures})}


def scope(high=60, absolute=0.0):
    return [ScopeLineData(quantity="Basınç", unit="bar", range_low=0, range_high=high, absolute=absolute)]


def verdicts(run):
    return [line.conformity and line.conformity.verdict for line in run.certified.further[0].lines]


def test_the_example_raises_no_alarm():
    run = gauge()
    assert run.obstacles == run.warnings == run.deviations == []


def test_a_table_corrects_the_reference_and_gives_its_uncertainty_and_drift():
    step = gauge().result.steps[3]
    assert step.pressure == 14.9985
    # U of the worse neighbour, the drift, and r, f₀, b and h.
    squares = 0.002**2 + 0.002**2 / 3 + (0.001**2 + 0.003**2 + 0.002**2 + 0.015**2) / 12
    assert step.u_c == approx(math.sqrt(squares))


def test_a_polynomial_in_another_unit_corrects_all_but_the_vented_zero():
    steps = gauge(references=standard(unit="kPa", coefficients=[1, 1.001], expanded=0.4)).result.steps
    assert [steps[0].pressure, steps[2].pressure] == approx([0, 10.02])
    assert steps[2].budget[0].standard_uncertainty == approx(0.002)


def test_a_reference_that_begins_above_zero_serves_for_a_vented_zero_and_nothing_else_below():
    points = [ReferencePoint(at=at, correction=0.01, expanded=at / 1000) for at in (5, 50)]
    run = gauge(references=standard(points=points, range_low=5, range_high=50))
    assert (run.result.steps[0].pressure, run.result.steps[0].budget[0].amount, run.obstacles) == (
        0,
        0.005,
        [],
    )
    assert gauge(references=standard(expanded=0.01, range_low=6)).obstacles == ["reference_out_of_range"]


def test_a_standard_of_gauge_pressure_measures_no_absolute_pressure():
    references = standard(unit="barg", expanded=0.01)
    assert gauge(references=references).obstacles == []
    assert refused(gauge, {"kind": "absolute"}, references=references).field == "references"


def test_the_head_is_added_but_not_at_zero():
    steps = gauge(HEAD, references=standard(expanded=0.01)).result.steps
    assert [steps[0].pressure, steps[1].pressure] == approx([0, 5.049])


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        (HEAD | {"kind": "absolute"}, "head_height"),
        (HEAD | {"density": 1.25}, "density"),
        (HEAD | {"gravity": None}, "gravity"),
        ({"unit": "kg"}, "unit"),
        ({"decision_rule": None}, "decision_rule"),
        ({"limit_percent_of_span": None}, "limit_absolute"),
        ({"decision_rule": "simple", "guard_band": 1}, "guard_band"),
    ],
)
def test_settings_that_cannot_hold_are_refused(settings, field):
    assert refused(gauge, settings).field == field


def test_the_worse_direction_decides_although_the_mean_is_within_the_limit():
    limit = NO_LIMITS | {"limit_absolute": 0.06, "decision_rule": "simple"}
    run = gauge(limit, cells=with_cell(EXAMPLE.cells, 5, 2, "20.060"))
    assert run.result.steps[4].error == approx(0.04775)
    assert verdicts(run) == ["pass"] * 4 + ["fail"] + ["pass"] * 4
    summary = run.statement.summary
    assert (str(summary.verdict.words), summary.line.value) == ("Fail", 0.062)
    # On the limit in decimal, though not in binary.
    assert set(verdicts(gauge(limit, cells=with_cell(EXAMPLE.cells, 5, 2, "20.058")))) == {"pass"}


def test_the_parts_of_a_limit_are_added_and_a_limit_of_zero_judges_nothing():
    run = gauge({"limit_absolute": 0.01, "limit_percent_of_reading": 1}, references=standard(expanded=0.01))
    assert run.result.steps[2].conformity.upper == approx(0.01 + 0.1 + 0.1)
    assert verdicts(gauge({"limit_percent_of_span": None, "limit_percent_of_reading": 1}))[:2] == [
        None,
        "pass",
    ]


def test_a_cmc_raises_the_error_span_and_takes_away_the_pass():
    run = gauge({"decision_rule": "simple"}, scope=scope(absolute=0.15))
    assert {line.rounded.expanded_uncertainty for line in run.certified.all_lines} == {"0.15"}
    assert digits_in(run.statement.tables[0], "U′")[::8] == ["0.15", "0.21"]
    assert set(verdicts(run)) == {"undecided"}


def test_the_scope_is_looked_up_by_the_pressure():
    assert [line.accredited for line in gauge(scope=scope(20)).certified.lines] == [True] * 5 + [False] * 4


def test_the_sequences_least_figures_survive_rounding():
    run = gauge({"span": 41})
    assert run.certified.lines[0].rounded.expanded_uncertainty == "0.017"
    assert digits_in(run.statement.tables[0], "U′")[0] == "0.025"


def test_a_compound_gauge_has_nothing_subtracted_and_raises_no_alarm():
    settings = {"sequence": "C", "span": 4, "limit_percent_of_span": 1}
    figures = InstrumentData(unit="bar", capacity=3)
    run = gauge(settings, cells=COMPOUND, references=standard(expanded=0.001), figures=figures)
    assert (run.result.zero_error, run.result.steps[3].rising) == (0.01, 1.51)
    assert run.obstacles == run.warnings == run.deviations == []
    assert find_outliers(Table(grid_columns("pressure", EXAMPLE.settings | settings), COMPOUND)) == []


def test_a_vacuum_gauge_goes_down_from_zero():
    rows = [{"p": -p, "M1": -1.01 * p, "M2": -1.02 * p} for p in (0, 0.2, 0.4, 0.6, 0.9)]
    result = evaluate(case("pressure-c", span=1, readings=rows))
    assert (result.steps[-1].error, result.warnings) == (approx(-0.0135), [])


@pytest.mark.parametrize(
    ("settings", "cells", "place"),
    [
        ({}, with_cell(EXAMPLE.cells, 4, 2, ""), (4, "M2")),
        ({}, with_cell(EXAMPLE.cells, 4, 0, "10"), (4, "p")),
        ({}, EXAMPLE.cells[::-1], (2, "p")),
        ({"kind": "absolute"}, EXAMPLE.cells, (1, "p")),
    ],
)
def test_a_fault_in_the_table_names_its_cell(settings, cells, place):
    error = refused(gauge, settings, cells=cells)
    assert (error.field, error.row, error.column) == ("readings", *place)


def test_a_series_too_many_is_refused_and_not_left_out():
    assert refused(evaluate, case("pressure-a", sequence="B")).column == "M4"


def test_a_list_of_the_reference_must_match_the_rows():
    assert refused(evaluate, case("pressure-c", reference={"expanded": [0.1]})).field == "reference.expanded"


def test_a_reference_with_few_degrees_of_freedom_widens_k():
    run = gauge(references=standard(expanded=5, dof=2.5))
    # JCGM 100, table G.2, for two degrees of freedom.
    assert round(run.certified.lines[1].coverage_factor, 2) == 4.53


def test_departures_from_the_sequence_are_deviations():
    run = gauge({"preloads": 1}, cells=EXAMPLE.cells[:5], temperatures=(17.5, 20))
    assert run.deviations == ["points", "part_of_span", "preloads", "temperature", "temperature_change"]
    assert run.obstacles == run.warnings == []


@pytest.mark.parametrize(
    ("settings", "record", "codes"),
    [
        ({}, {"resolution": 0.01}, ["resolution_contradicts_record"]),
        ({"dial": True}, {"resolution": 0.01}, []),
        ({"dial": True}, {"resolution": 0.1}, ["resolution_contradicts_record"]),
        ({"dial": True}, {"resolution": 0.0005}, ["resolution_contradicts_record"]),
        ({}, {"unit": "kPag", "resolution": 0.1, "capacity": 4000}, []),
        ({}, {"unit": "kN"}, ["unit_contradicts_record"]),
        ({"span": 45}, {"capacity": 40}, ["span_contradicts_record"]),
        ({"span": 25}, {}, ["above_span"]),
    ],
)
def test_the_run_must_agree_with_the_instruments_record(settings, record, codes):
    assert gauge(settings, figures=InstrumentData(**{"unit": "bar", **record})).obstacles == codes


def test_a_slip_is_acknowledged_or_blocks():
    slight, gross = (gauge(cells=with_cell(EXAMPLE.cells, 5, 1, text)) for text in ("25.031", "2.0031"))
    assert slight.obstacles == [] and "Row 5, column M1" in slight.warnings[0]
    assert gross.obstacles == ["far_from_reference"]


def test_an_adopted_gauge_corrects_its_own_indications_back_to_the_pressure():
    run = gauge()
    adopted = standard(unit="kPa", **run.as_reference("kPa"))
    step = gauge(references=adopted, cells=with_cell(EXAMPLE.cells, 5, 0, "20.039")).result.steps[4]
    assert step.pressure == approx(19.998, abs=0.0006)
    assert step.budget[0].amount == approx(0.016)
    assert refused(run.as_reference, "kg").code == "unit"


def dial(up, down, points=(0, 2.5, 5, 7.5, 10), **keys):
    """A gauge of 10 bar with a limit of 0.1 bar, which is off by these amounts at every point."""
    rows = [{"p": p, "M1": round(p + up, 6), "M2": round(p + down, 6)} for p in points]
    return case("pressure-offset", readings=rows, **keys)


def certified_verdicts(document):
    return {line.conformity.verdict for line in certify(document, evaluate(document)).further[0].lines}


@pytest.mark.parametrize(("up", "down", "direction"), [(0, 0.15, "falling"), (-0.15, 0.1, "rising")])
def test_the_verdict_is_on_the_worse_direction_although_the_mean_would_pass(up, down, direction):
    step = evaluate(dial(up, down)).steps[2]
    assert (step.conformity.verdict, step.worse_direction) == ("fail", direction)
    assert certified_verdicts(dial(up, down)) == {"fail"}


@pytest.mark.parametrize("points", [(0, 2.5, 5, 7.5, 10), (-1, 0, 3, 6, 9)])
def test_an_offset_fails_unless_the_gauge_is_zeroed_in_use(points):
    assert certified_verdicts(dial(0.5, 0.5, points)) == {"fail"}
    assert certified_verdicts(dial(0.5, 0.5, points, zeroed_in_use=True)) == {"pass"}


def offset_gauge(settings):
    cells = [[str(p), *[str(p + 2)] * 2] for p in (0, 10, 20, 30, 40)]
    return gauge(
        {"sequence": "C", "limit_percent_of_span": 1, "decision_rule": "simple"} | settings,
        cells=cells,
        references=standard(expanded=0.001),
    )


def test_errors_are_less_the_zero_which_stands_beside_them_and_on_the_cover():
    run = offset_gauge({})
    assert {line.value for line in run.certified.lines} == {0}
    assert set(digits_in(run.statement.tables[0], "z")) == {"2.000"}
    assert (run.statement.summary.line.value, str(run.statement.summary.verdict.words)) == (2, "Fail")
    assert verdicts(offset_gauge({"zeroed_in_use": True})) == ["pass"] * 5
    assert "A zero reading of 2.000" in str(offset_gauge(NO_LIMITS).statement.summary.remark)


def test_as_a_reference_it_is_corrected_for_an_offset_that_nobody_takes_off():
    for settings, offset in (({}, 2), ({"zeroed_in_use": True}, 0)):
        points = offset_gauge(settings).as_reference("bar")["points"]
        assert [(each["at"], each["correction"]) for each in points[:2]] == [
            (offset, -offset),
            (10 + offset, -offset),
        ]


def test_a_compound_gauges_zero_error_is_that_at_its_zero_and_enters_u():
    result = evaluate(dial(0.01, 0.04, (-1, 0, 3, 6, 9)))
    assert result.zero_error == approx(0.03)
    assert result.steps[3].u_c == approx(math.sqrt(0.0005**2 + 0.01**2 / 3 + 2 * 0.03**2 / 12))


@pytest.mark.parametrize(
    ("rule", "percent", "better"),
    [
        ("binary", 0.6, None),
        ("simple", 0.5, None),
        ("binary", 0.5, "B"),
        ("rss", 0.06, "B"),
        ("non_binary", 0.05, "A"),
    ],
)
def test_a_limit_below_the_least_error_span_blocks_approval_and_names_the_sequence(rule, percent, better):
    run = offset_gauge({"decision_rule": rule, "limit_percent_of_span": percent})
    assert run.deviations == run.obstacles == ["sequence_too_coarse"] * bool(better)
    assert all(str(each).endswith(f"sequence {better}.") for each in run.result.deviations)


def test_as_a_reference_it_keeps_the_degrees_of_freedom_of_a_widened_k():
    figures = gauge(references=standard(expanded=5, dof=2.5)).as_reference("bar")
    assert (figures["k"], figures["dof"]) == (4.53, 2)
    assert "dof" not in gauge().as_reference("bar")
