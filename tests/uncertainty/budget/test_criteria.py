"""Criteria, limits for each point, and working backwards. The worked cases are in `tests/cases`."""

import copy
import math

import numpy as np
import pytest

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.budget.limit_columns import has_limits, without_limits
from uncertainty.procedures.report import text_report


def table(header, *rows):
    return [dict(zip(header.split(), row, strict=False)) for row in rows]


def judged(rows, *criteria, equations="y = x - r", unit="mm", **keys):
    inputs = {"x": {"unit": unit}, "r": {"unit": unit, "components": [{"standard": 0.01}]}}
    named = [{"name": "c", "of": "y", **criterion} for criterion in criteria]
    return budget(equations, inputs, unit, readings=rows, criteria=named, **keys)


def values_of(document):
    return [(each.value, each.verdict) for each in evaluate(document).criteria[0].values]


TWO_POINTS = table("point x r", ("a", 10.3, 10), ("a", 9.9), ("a", 10.1), ("b", 20.1, 20), ("b", 19.5))


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"lower": -0.4, "upper": 0.4}, [(0.3, "pass"), (-0.5, "fail")]),
        ({"lower": -0.15, "upper": 1}, [(-0.1, "pass"), (-0.5, "fail")]),
        ({"upper": 0.2}, [(0.3, "fail"), (0.1, "pass")]),
        ({"lower": -0.5}, [(-0.1, "pass"), (-0.5, "pass")]),
        ({"percent": 2.5, "of": "r"}, [(0.3, "fail"), (-0.5, "pass")]),
        (None, [(0.3, None), (-0.5, None)]),
    ],
)
def test_each_gives_the_reading_with_the_least_margin(limits, expected):
    assert values_of(judged(TWO_POINTS, {"measure": "each", "limits": limits})) == expected


@pytest.mark.parametrize(("upper", "verdict"), [(0.6, "pass"), (0.6 - 3e-10, "pass"), (0.6 - 2e-9, "fail")])
def test_a_value_on_its_limit_meets_it(upper, verdict):
    assert evaluate(judged(TWO_POINTS, {"measure": "range", "limits": {"upper": upper}})).verdict == verdict


def test_a_criterion_has_no_guard_band_and_the_mean_keeps_its_own():
    document = judged(
        TWO_POINTS, {"measure": "each", "limits": {"upper": 0.3}}, decision_rule={"kind": "binary"}
    )
    assert evaluate(document).verdict == "pass"
    document["outputs"]["y"]["limits"] = {"upper": 0.3}
    result = evaluate(document)
    assert (result.criteria[0].verdict, result.verdict) == ("pass", "fail")


def test_an_empty_cell_takes_the_mean_and_an_empty_row_is_no_reading():
    rows = table("point x r", ("a", 11, 10), ("a", None, 10.2), ("a", 13, None), ("a",))
    document = judged(rows, {"measure": "s"})
    assert y_of(document).readings == pytest.approx([1, 1.8, 2.9])
    assert values_of(document)[0][0] == pytest.approx(np.std([1, 1.8, 2.9], ddof=1))
    assert "Empty cells of x" in warnings_of(document)


def test_planned_rows_do_not_make_one_reading_a_range():
    rows = table("point x r", ("a", 1, 1), ("a", 2), ("far", 11, 10), ("far",), ("far",))
    assert refusal_of(judged(rows, {"measure": "range"}), "far", "two readings").row == 3


def test_the_rows_of_a_point_need_not_be_together():
    rows = table("point x r", ("a", 1, 1), ("b", 5, 4), ("a", 3), ("b", 9))
    assert values_of(judged(rows, {"measure": "range"})) == [(2, None), (4, None)]


def test_over_all_takes_the_points_values_and_not_their_readings():
    assert values_of(judged(TWO_POINTS, {"measure": "range", "over": "all"})) == [(0.3, None)]
    assert values_of(judged(TWO_POINTS, {"measure": "each", "over": "all"})) == [(-0.2, None)]
    assert values_of(judged(TWO_POINTS, {"measure": "s", "over": "all"}))[0][0] == pytest.approx(0.3 / 2**0.5)
    refusal_of(judged(TWO_POINTS[:3], {"measure": "s", "over": "all"}), "point a", "two or more")


def test_limits_in_the_table_over_all_points():
    rows = copy.deepcopy(TWO_POINTS)
    rows[1]["upper(c)"] = 0.05
    each = evaluate(judged(rows, {"measure": "each", "over": "all", "limits": {"lower": -1, "upper": 1}}))
    assert [(one.point, one.value, one.verdict) for one in each.criteria[0].values] == [("a", 0.1, "fail")]
    assert values_of(judged(rows, {"measure": "range", "over": "all"})) == [(0.3, "fail")]
    rows[3]["upper(c)"] = 1
    refusal_of(judged(rows, {"measure": "range", "over": "all"}), "several limits")


def test_a_list_of_outputs_is_pooled_and_needs_one_unit():
    document = judged(table("x r", (1.002, 1)), {"measure": "range", "of": ["y", "z"]})
    document["equations"].append("z = r - x")
    document["outputs"] = {"y": {"unit": "µm"}, "z": {"unit": "um"}}
    assert values_of(document) == [(4, None)]
    document["outputs"]["z"]["unit"] = "mm"
    refusal_of(document, "one unit")


def test_an_implicit_model_is_solved_for_each_row():
    rows = table("point x r", ("a", 8, 1), ("a", 27), ("a", 64))
    document = judged(
        rows, {"measure": "range"}, equations="y^3 = x * r", unit="", unknowns={"y": {"guess": 1}}
    )
    assert y_of(document).readings == pytest.approx([2, 3, 4])


def test_a_row_without_a_value_is_named():
    rows = table("point x r", ("a", 1, 2), ("a", 1, 0))
    assert refusal_of(judged(rows, {"measure": "each"}, equations="y = x / r", unit=""), "by zero").row == 2


def test_readings_in_a_component_are_not_passed_over_in_silence():
    criteria = [{"name": "c", "of": "y", "measure": "each", "limits": {"upper": 2}}]
    document = budget("y = x", {"x": {"components": [{"readings": [0, 3]}]}}, criteria=criteria)
    assert "sees only the mean of x" in warnings_of(document)


@pytest.mark.parametrize(
    ("criterion", "field"),
    [
        ({"name": "y"}, "criteria.0.name"),
        ({"name": "a b"}, "criteria.0.name"),
        ({"of": "x"}, "criteria.0.of"),
        ({"of": []}, "criteria.0.of"),
        ({"limits": {}}, "criteria.0.limits"),
        ({"limits": {"lower": 1, "upper": 0}}, "criteria.0.limits"),
        ({"limits": {"percent": 1}}, "criteria.0.limits.of"),
    ],
)
def test_a_faulty_criterion_is_refused(criterion, field):
    assert refusal_of(judged(TWO_POINTS, {"measure": "each", **criterion})).field == field


def limits_at(document):
    outputs = [point.outputs["y"].conformity for point in evaluate(document).points]
    return [each and (each.lower, each.upper) for each in outputs]


def test_a_cell_replaces_one_side_of_the_documents_limits():
    document = judged([{"x": 1, "r": 1, "upper(y) [µm]": 3}, {"x": 2, "r": 2}])
    assert limits_at(document) == [(None, 0.003), None]
    assert "point 2: y has no limit" in warnings_of(document)
    refusal_of(document | {"decision_rule": {"kind": "rss"}}, "two limits")
    document["outputs"]["y"]["limits"] = {"lower": -1, "upper": 1}
    assert limits_at(document) == [(-1, 0.003), (-1, 1)]


@pytest.mark.parametrize(("equation", "upper"), [("y = x - r", 5), ("y = (x + r) / 2", -12.7777777778)])
def test_a_limit_in_fahrenheit_converts_as_its_output_does(equation, upper):
    document = judged([{"x": 21, "r": 20, "upper(y) [°F]": 9}], equations=equation, unit="°C")
    assert limits_at(document) == [(None, pytest.approx(upper))]


def test_limits_that_contradict_each_other_are_refused():
    refusal_of(judged(table("point x r upper(y)", ("a", 1, 1, 2), ("a", 1, 1, 3))), "point a", "several")
    refusal_of(judged(table("x r lower(y) upper(y)", (1, 1, 3, 2))), "above the upper")


def from_file(folder, header, unit='unit = "mm"'):
    (folder / "t.csv").write_text(f"x;{header}\n1,5;2\n", encoding="utf-8")
    text = f'equations = ["E = x"]\nreadings = "t.csv"\ninputs.x.unit = "mm"\n[outputs.E]\n{unit}\n'
    (folder / "d.toml").write_text(text)
    return evaluate(load_document(folder / "d.toml")).points[0].outputs["E"].conformity


@pytest.mark.parametrize("header", ["upper(E) [µm]", "upper(E) (µm)", "upper(E)/µm", "upper (E) in µm"])
def test_a_file_gives_limits_in_its_own_unit(tmp_path, header):
    assert from_file(tmp_path, header).upper == 0.002
    assert from_file(tmp_path, header, unit="").upper == 2e-6


@pytest.mark.parametrize("header", ["upper(e)", "Upper(E)", "upper(error_of_indication)", "upper(E) [kg]"])
def test_a_misspelt_column_of_limits_is_not_left_out(tmp_path, header):
    with pytest.raises(DocumentError, match="pper"):
        from_file(tmp_path, header)


def test_a_document_without_its_limits_has_the_figures_and_no_verdict():
    rows = [row | {"upper(y) [mm]": 1} for row in TWO_POINTS]
    document = judged(rows, {"measure": "range", "limits": {"upper": 0.1}})
    bare = without_limits(document)
    assert has_limits(document) and has_limits(judged(rows)) and not has_limits(bare)
    assert (evaluate(bare).verdict, values_of(bare)) == (None, [(0.4, None), (0.6, None)])


def test_a_figure_that_counts_as_on_its_limit_is_printed_on_it():
    rows = table("point x r", ("a", 0, 0), ("a", 1.0000000005))
    document = judged(rows, {"measure": "range", "limits": {"upper": 1}})
    assert ["a", "1.0", "≤", "1", "Pass"] in map(
        str.split, text_report(document, evaluate(document)).splitlines()
    )


def test_the_report_prints_the_digit_that_decides():
    rows = table("point x r", ("a", 1, 1), ("a", 2.0004))
    document = judged(rows, {"measure": "range", "limits": {"upper": 1}})
    assert " 1.0004 " in text_report(document, evaluate(document))


CORRELATED = {
    "independent": {},
    "stated": {"correlations": [{"between": ["a", "b"], "r": 0.6}]},
    "opposed": {"correlations": [{"between": ["a", "b"], "r": -0.9}]},
    "read together": {"simultaneous": [["a", "c"]], "correlations": [{"between": ["a", "b"], "r": 0.2}]},
}


@pytest.mark.parametrize("keys", CORRELATED.values(), ids=CORRELATED)
def test_a_component_at_its_allowed_size_gives_the_target(keys):
    inputs = {
        "a": {"value": 1, "components": [{"standard": 0.1}, {"readings": [0.1, -0.2, 0.1]}]},
        "b": given(2, 0.2),
        "c": {"value": 3, "components": [{"readings": [0.3, -0.1, -0.2]}]},
    }
    document = budget("y = 2 * a - b + c", inputs, coverage={"k": 2}, **keys)
    document["outputs"]["y"]["target"] = 1.5
    places = [("a", 0), ("a", 1), ("b", 0), ("c", 0)]
    for (name, index), row in zip(places, y_of(document).budget, strict=True):
        changed, factor = copy.deepcopy(document), row.allowed / row.standard_uncertainty
        component = changed["inputs"][name]["components"][index]
        for key, amount in component.items():
            component[key] = np.multiply(amount, factor).tolist()
        assert factor > 1
        assert y_of(changed).expanded_uncertainty == pytest.approx(1.5)


def test_the_allowed_size_of_an_error_that_two_inputs_share():
    # The two are one error, so u(y) = x + 0.1, and U = 1 allows x = 0.4.
    inputs = {name: given(1, expanded=0.2, k=2, reference="Block") for name in "ab"}
    document = budget("y = a + b", inputs, coverage={"k": 2})
    document["outputs"]["y"]["target"] = 1
    assert [row.allowed for row in y_of(document).budget] == pytest.approx([0.4, 0.4])


def test_a_target_that_the_others_just_meet_allows_nothing_more():
    inputs = {"a": given(1, 0.3), "b": given(1, 0.4), "c": given(0, 0.1), "d": given(1, 0.2)}
    document = budget("y = a + b + c * d", inputs, coverage={"k": 2})
    document["outputs"]["y"]["target"] = 1
    assert [row.allowed for row in y_of(document).budget] == [
        pytest.approx(math.sqrt(0.08)),
        pytest.approx(math.sqrt(0.15)),
        0,
        None,
    ]


def test_water_density_takes_any_temperature_and_warns_outside_its_range():
    document = budget("y = water_density(t)", {"t": given(293.15, 0.1, "K")}, "g/cm^3")
    assert y_of(document).value == pytest.approx(0.9982067, abs=1e-7)  # Tanaka's table, at 20 °C
    assert "0 to 40" in warnings_of(budget("y = water_density(t)", {"t": given(41, 0.1, "°C")}, "g/L"))
    refusal_of(budget("y = water_density(t)", {"t": given(20, 0.1, "m")}), "takes a temperature")
