"""Criteria, limits for each point and signals in a run, from its records to its stated tables."""

import pytest
from pytest import approx

from tests.engine import certify
from tests.uncertainty.calibration.gauge import gauge_budget, gauge_run
from tests.uncertainty.calibration.wrench import (
    ALL_KINDS,
    EACH,
    TESTER,
    wrench_budget,
    wrench_records,
    wrench_rows,
    wrench_run,
)
from uncertainty import DocumentError, evaluate
from uncertainty.budget.limit_columns import without_limits
from uncertainty.budget.plan import check_plan
from uncertainty.calibration.margins import share_of_limit, worst_share
from uncertainty.documents.schema import parse
from uncertainty.procedures.registry import calibration_named, calibration_of
from uncertainty.specifications.composing import Requirements, compose
from uncertainty.specifications.schema import SpecifiedSection
from uncertainty.specifications.tailoring import tailored
from uncertainty.stated.listing import stated_figures
from uncertainty.stated.text import stated_lines


def certified(document):
    return certify(document, evaluate(document, simulate=False))


def stated(document):
    result = evaluate(document, simulate=False)
    return calibration_of(document).state(document, result, certify(document, result))


def rows_of(table):
    return [line.split() for line in stated_lines(table)][4:]


def obstacles(budget, records):
    calibration = calibration_named("budget", budget)
    result = evaluate(calibration.compose(records), simulate=False)
    return [each.code for each in calibration.obstacles(records, result)]


def test_the_tolerance_judges_each_reading_and_not_the_mean():
    found = certified(wrench_run())
    assert [line.conformity for line in found.lines] == [None, None]
    assert found.verdict == "fail"
    assert worst_share(found) == approx(7.5 / 127.5 / 0.04)
    assert certified(wrench_run(mpe=6)).verdict == "pass"
    assert certified(wrench_run(mpe=None)).verdict is None


def test_the_tolerance_leaves_other_criteria_their_own_limits():
    assert wrench_run(ALL_KINDS)["criteria"][1:] == ALL_KINDS[1:]


def test_a_table_cannot_loosen_the_limits_of_a_specification():
    section = parse(
        SpecifiedSection, {"procedure": "wrench", "limits": {"single": {"lower": -4, "upper": 4}}}
    )
    calibration, rows = calibration_named("budget", tailored(wrench_budget(), "N*m", section)), wrench_rows()
    assert (
        certified(compose(calibration, wrench_records(rows, mpe=None), Requirements(section))).verdict
        == "fail"
    )
    rows[-1]["lower(single)"] = -6
    with pytest.raises(DocumentError, match="specification sets these limits"):
        compose(calibration, wrench_records(rows, mpe=None), Requirements(section))


def test_the_summary_gives_the_figure_that_fails_and_names_its_criterion():
    summary = stated(wrench_run()).summary
    assert (summary.line, summary.figure) == (None, "a = -5.88 %")
    assert str(summary.verdict_in_full.words) == "Fail: Each reading"
    assert "“Each reading” fails with −5.88 % at point 120 (limits: ±4 %)" in str(summary.remark)
    passed = stated(wrench_run(mpe=6)).summary
    assert (str(passed.verdict_in_full.words), passed.line.point) == ("Pass", "120")
    assert stated(without_limits(wrench_run(ALL_KINDS))).summary.verdict is None


def test_the_means_keep_their_place_and_their_verdict_beside_criteria():
    def summary(mean, upper):
        budget = wrench_budget([EACH | {"measure": "range", "limits": {"upper": upper}}], judge_mean=True)
        return stated(calibration_named("budget", budget).compose(wrench_records(mpe=mean))).summary

    both = summary(2, 1)
    assert (both.line.point, str(both.verdict_in_full.words)) == ("120", "Fail: Each reading")
    assert str(summary(2, 9).verdict_in_full.words) == "Fail"


def test_a_scatter_that_is_limited_by_a_share_has_no_lower_limit():
    budget = wrench_budget(
        [EACH, {"name": "s", "of": "X_r", "measure": "s", "limits": {"percent": 1, "of": "X_a"}}]
    )
    budget["outputs"]["X_r"] = {"unit": "N*m"}
    found = certified(calibration_named("budget", budget).compose(wrench_records())).criteria[1]
    assert [(each.lower, each.upper, each.verdict) for each in found.values] == [
        (None, 0.4, "pass"),
        (None, 1.2, "fail"),
    ]


def test_judged_readings_are_printed_with_the_digit_that_decides():
    # 100/104.17 − 1 is −4.003 %, and 100/104.165 − 1 is −3.998 %.
    statement = stated(wrench_run(rows=wrench_rows({100: [104.17, 104.165, 100, 101, 102]})))
    (row,) = rows_of(statement.tables[1])
    assert row == ["100", "-4.003", "-4.0", "0.0", "-1.0", "-2.0", "-4.003", "±4", "Fail"]
    assert any("simple acceptance" in str(note) for note in statement.tables[1].notes)


def test_many_readings_go_on_in_further_rows():
    tables = stated(wrench_run(rows=wrench_rows({100: [100, 125] * 6}))).tables
    assert rows_of(tables[1]) == [["100", *["0", "-20"] * 5], ["100", "0", "-20"]]
    assert rows_of(tables[2]) == [["100", "-20", "±4", "Fail"]]


def test_a_replacement_can_tell_that_a_criterion_changed():
    before, after = (
        dict(map(lambda pair: map(str, pair), stated_figures(stated(wrench_run(mpe=mpe))))) for mpe in (4, 6)
    )
    assert before["Worst reading at point 120"] == "−5.88 %, limits ±4, Fail"
    assert after["Worst reading at point 120"] == "−5.88 %, limits ±6, Pass"


def test_a_study_does_not_hide_single_readings_nor_count_their_scatter_twice():
    budget = wrench_budget()
    budget["inputs"]["X_r"]["components"] = [{"label": "Study", "s": 3, "n": 5, "dof": 50}]
    result = evaluate(calibration_named("budget", budget).compose(wrench_records()), simulate=False)
    assert result.verdict == "fail"
    assert [str(row.label) for row in result.points[1].outputs["a"].budget if row.input == "X_r"] == [
        "Certificate of Tester",
        "Study",
    ]


def test_fewer_readings_than_planned_are_a_deviation():
    assert certified(wrench_run()).deviations == []
    (deviation,) = certified(wrench_run(rows=wrench_rows({40: [40.1] * 5, 120: [121, 122]}))).deviations
    assert str(deviation).endswith("rest on fewer at: 120.")


@pytest.mark.parametrize("readings", [[41, 40, None], [41, None, None]])
def test_a_mean_is_never_printed_as_a_reading_that_nobody_took(readings):
    assert obstacles(wrench_budget(), wrench_records(wrench_rows({40: readings}))) == ["readings_not_taken"]


def test_a_setting_may_be_given_once():
    rows = [{"point": "40", "X_a": 40, "X_r": 41}, {"point": "40", "X_r": 40}]
    assert obstacles(wrench_budget(), wrench_records(rows)) == []


def test_a_guard_band_with_nothing_to_guard_is_pointed_out():
    result = evaluate(wrench_run() | {"decision_rule": {"kind": "binary"}}, simulate=False)
    assert "rule_not_applied" in [notice.code for notice in result.notices]


def test_a_pass_that_leaves_out_a_criterion_says_so():
    calibration = calibration_named("budget", wrench_budget([EACH, ALL_KINDS[2]], point_limits=["s"]))
    document = calibration.compose(wrench_records(mpe=6))
    warnings = calibration.warnings_to_acknowledge(evaluate(document, simulate=False))
    assert [each.code for each in warnings] == ["limits_not_given"]
    assert "met where they have limits" in str(stated(document).summary.remark)
    assert calibration.warnings_to_acknowledge(evaluate(without_limits(document), simulate=False)) == []


def test_the_grid_asks_for_the_limits_that_the_plan_names_and_takes_the_others():
    calibration = calibration_named("budget", wrench_budget(ALL_KINDS[:2], point_limits=["r"]))
    table = calibration.table({})
    assert [column.header for column in table.columns][3:] == ["upper(r) [%]"]
    assert [column.name for column in table.further] == ["lower(single)", "upper(single)", "lower(r)"]
    assert "lower(r)" in [column.name for column in calibration.table({}, ["lower(r)"]).columns]


def test_points_without_limits_stay_out_of_the_tables_of_risks():
    rows = [{"p_s": 2, "p_x": 2.1}, {"p_s": 10, "p_x": 10.2, "lower(E) [mbar]": -100, "upper(E)": 0.1}]
    budget = gauge_budget() | {"decision_rule": {"in_tolerance_probability": 0.9}}
    statement = stated(gauge_run(budget, rows=rows))
    assert str(statement.summary.verdict.words) == "Fail"
    assert [[row[0] for row in rows_of(table)] for table in (statement.tables[1], *statement.annex)] == [
        ["2"]
    ] * 2


def test_a_runs_limit_for_an_error_in_celsius_is_a_difference():
    budget = gauge_budget()
    for named in (*budget["inputs"].values(), budget["outputs"]["E"]):
        named["unit"] = "°C"
    reference = TESTER.model_copy(update={"unit": "°C"})
    document = gauge_run(budget, reference, rows=[{"p_s": 20, "p_x": 20.1, "upper(E) [K]": 0.5}])
    assert certified(document).lines[0].conformity.upper == 0.5


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"criteria": [EACH | {"measure": "range"}]}, "judge_mean"),
        ({"point_limits": ["a"]}, "point_limits"),
        ({"shown_readings": ["X_a"]}, "shown_readings"),
        ({"references": {"MPE": {"use": "signal"}}}, "references.MPE.use"),
    ],
)
def test_a_plan_that_contradicts_its_budget_is_refused(changes, key):
    with pytest.raises(DocumentError) as refusal:
        check_plan(wrench_budget(**changes))
    assert refusal.value.field == f"calibration.{key}"


def test_a_mean_that_is_not_judged_takes_no_limits():
    budget = wrench_budget()
    budget["outputs"]["a"]["limits"] = {"upper": 4}
    with pytest.raises(DocumentError, match="does not judge the mean"):
        evaluate(budget, simulate=False)


@pytest.mark.parametrize(
    ("value", "lower", "upper", "share"),
    [
        (2.5, 1, 3, 0.5),
        (0.55, None, 1.1, 0.5),
        (-6, -4, None, 1.5),
        (150, 200, None, 1.25),
        (1, None, 0, None),
    ],
)
def test_shares_of_limits(value, lower, upper, share):
    assert share_of_limit(value, lower, upper) == approx(share)


def by_signal(signals, direction="", temperatures=(), **changes):
    budget = wrench_budget(references={"X_r": {"use": "signal", "direction": direction}})
    figures = {"unit": "kN*m", "coefficients": [0, 0.1, 0.001], **changes}
    rows = [{"point": "1", "X_a": 200, "X_r [mV/V]": signal} for signal in signals]
    return budget, wrench_records(
        rows, reference=TESTER.model_copy(update=figures), temperatures=temperatures
    )


def output_of(budget, records):
    point = evaluate(calibration_named("budget", budget).compose(records), simulate=False).points[0]
    return point.inputs["X_r"].value, {str(row.label): row.amount for row in point.outputs["a"].budget}


@pytest.mark.parametrize(
    ("signal", "direction", "changes", "value"),
    [
        (2, "", {}, 204),
        (-2, "", {}, -196),
        (-2, "compression", {}, 204),
        (2, "compression", {"value": -1.0}, 196),
        (0.2, "", {"coefficients": []}, 200),
    ],
)
def test_the_polynomial_turns_a_signal_into_the_value(signal, direction, changes, value):
    assert output_of(*by_signal([signal], direction, **changes))[0] == approx(value)


def test_a_signal_brings_the_terms_of_a_transducer():
    figures = {"temperature": 20, "temperature_coefficient": 0.01, "value": 2.002, "previous_value": 2.0}
    figures |= {"interpolation_measured": 1.0002, "interpolation_fitted": 1.0}
    assert output_of(*by_signal([2], temperatures=(22, 23), **figures))[1] == approx(
        {
            "Certificate of Tester": 204 * 0.003,
            "Drift of Tester": 204 * 0.001,
            "Interpolation of Tester": 204 * 0.0002,
            "Temperature of Tester": 204 * 0.0003,
        }
    )


def test_a_large_effect_of_temperature_is_corrected_or_blocks_approval():
    figures = {"temperature": 20, "temperature_coefficient": 0.1, "coefficients": [0, 0.1]}
    assert obstacles(*by_signal([2, 2], temperatures=(30,), **figures)) == ["temperature_uncorrected"]
    run = by_signal([2.02, 2.02], temperatures=(30,), correct_for_temperature=True, **figures)
    value, amounts = output_of(*run)
    assert (value, amounts["Temperature of Tester"], obstacles(*run)) == (approx(200), approx(0.2), [])
