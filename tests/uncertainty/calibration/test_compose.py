import copy
import json
from dataclasses import replace
from math import sqrt

import pytest
from pytest import approx

from tests.engine import grid_columns, obstacles
from tests.paths import CASES
from tests.uncertainty.calibration.gauge import gauge_budget, gauge_run, standard
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.budget.plan import check_plan
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named


def rows_of(document, name, point=0):
    result = evaluate(document, simulate=False)
    output = result.points[point].outputs[document["calibration"]["certified"]]
    return {str(row.label): row for row in output.budget if row.input == name}


def with_reference(key, **changes):
    run = example_run(key)
    role, reference = next(iter(run.references.items()))
    return replace(run, references={**run.references, role: reference.model_copy(update=changes)})


def faults_of(run):
    result = evaluate(run.document(), simulate=False)
    return [str(fault) for fault in obstacles(run, result)]


def test_nothing_of_the_example_reaches_a_run():
    budget = gauge_budget()
    budget["readings"] = [{"p_x": 88, "p_s": 99}]
    budget["monte_carlo"] = {"trials": 1000, "seed": 44}
    budget["inputs"]["p_x"]["components"] += [{"readings": [77, 78]}]
    untouched = copy.deepcopy(budget)
    document = gauge_run(budget)
    assert budget == untouched
    assert not any(text in json.dumps(document) for text in ("77", "66", "88", "99", "44", "Stand-in"))
    assert document["monte_carlo"] == {"trials": 1000, "seed": 5}
    assert list(rows_of(document, "p_s")) == ["Certificate of Piston"]
    assert list(rows_of(document, "p_x")) == ["Display"]


def test_only_the_named_stand_ins_are_replaced():
    budget = gauge_budget(references={"p_s": {"use": "reading", "replaces": ["Stand-in", "Ageing"]}})
    more = [{"label": "Ageing", "half_width": 9}, {"label": "Head", "expanded": 0.001, "k": 2}]
    budget["inputs"]["p_s"]["components"] += more
    rows = rows_of(gauge_run(budget, standard(stated_drift=0.03)), "p_s")
    assert {label: row.standard_uncertainty for label, row in rows.items()} == approx(
        {"Certificate of Piston": 0.01, "Drift of Piston": 0.03 / sqrt(3), "Head": 0.0005}
    )


def test_absolute_and_relative_parts_are_summed_at_each_point_in_the_references_unit():
    document = gauge_run(reference=standard(unit="kPa", expanded=2, expanded_percent=1, k=2.5))
    stated = [rows_of(document, "p_s", point)["Certificate of Piston"] for point in (0, 1)]
    assert [row.standard_uncertainty for row in stated] == approx([(0.02 + 0.02) / 2.5, (0.02 + 0.1) / 2.5])


def test_a_transducers_drift_is_the_relative_change_between_its_certificates():
    document = gauge_run(reference=standard(value=2.002, previous_value=2.0, stated_drift=0.001))
    assert rows_of(document, "p_s", 1)["Drift of Piston"].standard_uncertainty == approx(0.01 / sqrt(3))


def test_the_polynomial_corrects_readings_in_the_references_unit():
    document = gauge_run(reference=standard(unit="kPa", coefficients=[5, 1.01]))
    values = [point.outputs["E"].value for point in evaluate(document, simulate=False).points]
    assert values == approx([2.1 - 2.07, 10.2 - 10.15])
    assert document["notes"] == "Piston: p_s ← (5.0)·p_s^0 + (1.01)·p_s^1 [kPa]"


def test_a_reference_in_fahrenheit_serves_a_budget_in_celsius():
    changes = {"unit": "°F", "expanded": 0.9, "expanded_percent": 0.1, "coefficients": [1.8, 1]}
    run = with_reference("thermocouple", **changes, value=1000.36, previous_value=1000.0, range_high=1800)
    rows = rows_of(run.document(), "t_s", 2)
    certificate = rows["Certificate of Type R thermocouples"]
    assert certificate.estimate == approx(1001.5)
    assert certificate.amount == approx((0.9 + 0.001 * (1001.5 * 1.8 + 32)) / 1.8)
    assert rows["Drift of Type R thermocouples"].amount == approx(0.2)
    assert faults_of(run) == ["Type R thermocouples is used at 1834.7 °F, but its range ends at 1800 °F."]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stated_drift": None}, "drift of Piston is not known"),
        ({"expanded": 0}, "has no uncertainty"),
        ({"unit": "kg"}, "cannot be converted to bar"),
        ({"coefficients": [0, 9.5]}, "slope is far from 1"),
    ],
)
def test_a_reference_that_cannot_serve_is_refused(changes, words):
    with pytest.raises(DocumentError, match=words):
        gauge_run(reference=standard(**changes))


def test_a_missing_reference_or_value_is_named():
    with pytest.raises(DocumentError, match="chosen for “Standard weight”"):
        replace(example_run("weight"), references={}).document()
    with pytest.raises(DocumentError, match="which has none"):
        with_reference("weight", value=None).document()
    with pytest.raises(DocumentError, match="W_nom has not been entered"):
        replace(example_run("weight"), settings={"inputs": {"MPE": [5]}}).document()


def test_an_uncertainty_that_the_example_table_gives_is_asked_of_the_technician():
    budget = gauge_budget()
    budget["readings"] = [{"p_x": 1, "U(p_x) [mbar]": 9, "p_s": 1, "U(p_s)": 9}]
    headers = [column.header for column in grid_columns("budget", {}, budget)]
    assert headers == ["point", "p_s [bar]", "p_x [bar]", "U(p_x) [bar]"]
    document = gauge_run(budget, rows=[dict(zip(headers, ["a", 1.0, 1.0, 0.5], strict=True))])
    assert max(row.standard_uncertainty for row in rows_of(document, "p_x").values()) == 0.25
    with pytest.raises(DocumentError, match=r"U\(p_x\)"):
        gauge_run(budget, rows=[dict(zip(headers, ["a", 1.0, 1.0, None], strict=True))])


def weighed(*readings):
    return replace(example_run("weight"), cells=readings).document()


def test_an_earlier_study_takes_the_runs_number_of_readings_and_is_not_counted_twice():
    document = weighed(("a", "10"), ("b", "5"), ("a", "30"), ("a", "10"), ("a", "30"))
    type_a = [[r for r in rows_of(document, "dC", i).values() if r.type == "A"] for i in (0, 1)]
    assert [[(r.estimate, r.standard_uncertainty, r.dof) for r in rows] for rows in type_a] == [
        [(20, 12.5, 9)],
        [(5, 25, 9)],
    ]


def test_scatter_far_beyond_the_earlier_study_counts_too():
    rows = rows_of(weighed(("a", "0"), ("a", "400")), "dC").values()
    assert sorted(r.standard_uncertainty for r in rows if r.type == "A") == approx([25 / sqrt(2), 200])


def test_numbers_read_once_give_a_mean_and_its_scatter():
    budget = gauge_budget(read=["p_s"], read_once=["p_x"])
    document = gauge_run(budget, rows=[{"p_s": 2.0}], inputs={"p_x": [2.0, 2.2]})
    (row,) = [row for row in rows_of(document, "p_x").values() if row.type == "A"]
    assert (row.estimate, row.standard_uncertainty) == approx((2.1, 0.1))


def test_each_item_has_its_own_limits_or_none():
    run = example_run("weight")
    other = replace(run, settings={"inputs": {"W_nom": [5000], "MPE": [250]}}).document()
    assert other["outputs"]["W_x"]["limits"] == {"lower": 4999.75, "upper": 5000.25}
    without = replace(run, settings={"inputs": {"W_nom": [10_000], "MPE": []}}).document()
    assert evaluate(without, simulate=False).points[0].outputs["W_x"].conformity is None


def test_a_run_of_inputs_read_once_needs_no_table():
    budget = gauge_budget(read=[], read_once=["p_s", "p_x"])
    assert check_plan(budget) and grid_columns("budget", {}, budget) == []
    document = gauge_run(budget, pairs=(), inputs={"p_s": [2], "p_x": [2.5]})
    assert evaluate(document, simulate=False).points[0].outputs["E"].value == 0.5


def test_the_labs_limit_on_r_is_in_the_document():
    run = example_run("cup-anemometer")
    assert evaluate(run.document(), simulate=False).warnings == []
    strict = replace(run.records(), minimum_r=0.999999)
    (warning,) = evaluate(
        calibration_named("budget", run.definition).compose(strict), simulate=False
    ).warnings
    assert "0.999999" in warning


@pytest.mark.parametrize("newtons", [1, 1000])
def test_a_force_run_equals_the_worked_case_whatever_the_references_unit(newtons):
    coefficients = [c * newtons for c in example_run("iso7500").references["reference"].coefficients]
    run = with_reference("iso7500", unit="kN" if newtons == 1 else "N", coefficients=coefficients)
    ours, case = evaluate(run.document()), evaluate(load_document(CASES / "force-10kN.toml"))
    assert [(s.q, s.U) for s in ours.steps] == [approx((s.q, s.U)) for s in case.steps]
    assert all("Force transducer 10 kN" in str(row.label) for row in ours.steps[0].budget[:4])


def test_absolute_figures_of_a_force_reference_count_at_the_smallest_force():
    run = with_reference("iso7500", expanded=0.0001, previous_value=None, stated_drift=0.0002)
    reference = run.document()["reference"]
    assert (reference["expanded"], reference["drift"]) == (0.055, {"half_width": 0.02})


def test_a_force_reference_without_a_polynomial_shows_its_own_unit():
    document = with_reference("iso7500", unit="N", coefficients=[]).document()
    assert document["reference"]["coefficients"] == [0, 0.001]


def test_the_force_grid_follows_the_settings():
    columns = grid_columns("iso7500", {"unit": "N", "capacity": 1, "series": 2, "decreasing": True}, None)
    assert ",".join(c.header for c in columns) == "nominal [N],F1 [N],X1,F2 [N],X2,F_down [N],X_down"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (2e-13, 1e-13, 0)),
        ({"value": 1e7 + 0.5, "previous_value": 1e7 + 0.25}, (2e-13, 2.5e-8, 5e-8)),
        (
            {"unit": "", "value": 3e-12, "previous_value": 1e-12, "expanded": 5e-13, "stated_drift": 1e-12},
            (5e-13, 2e-12, 3e-12),
        ),
    ],
)
def test_a_frequency_reference_becomes_fractional(changes, expected):
    reference = with_reference("frequency", **changes).document()["reference"]
    assert (reference["expanded"], reference["drift"], reference["offset"]) == approx(
        expected, rel=1e-6, abs=0
    )


@pytest.mark.parametrize(
    ("key", "changes", "words"),
    [
        ("iso7500", {"range_high": 8}, "used at 10 kN, but its range ends at 8 kN"),
        ("iso7500", {"range_low": 2}, "used at 1 kN, but its range begins at 2 kN"),
        ("iso7500", {"range_low": -8, "range_high": -1}, "used at -10 kN, but its range begins at -8 kN"),
        ("iso7500", {"coefficients": [0, 12]}, "its range ends at 10 kN"),
        ("cup-anemometer", {"unit": "km/h", "range_high": 50}, "its range ends at 50 km/h"),
        ("weight", {"range_high": 5000}, "its range ends at 5000 g"),
        ("frequency", {"range_high": 5e6}, "its range ends at 5e+06 Hz"),
    ],
)
def test_a_reference_used_outside_its_range_is_named(key, changes, words):
    (fault,) = faults_of(with_reference(key, **changes))
    assert words in fault


def test_a_weight_may_miss_the_nominal_value_that_is_its_range():
    assert faults_of(with_reference("weight", range_low=10_000, range_high=10_000)) == []


def test_a_frequency_references_offset_is_never_dropped():
    assert with_reference("frequency", value=5e6).document()["reference"]["offset"] == 0
    with pytest.raises(DocumentError, match="own offset"):
        with_reference("frequency", value=5e6 + 0.001).document()


def test_a_first_certificate_with_negative_signals_keeps_their_sign():
    """The polynomial's even term adds 0.1 % at +1 and takes it away at −1."""
    figures = {"previous_value": None, "stated_drift_percent": 0.01, "coefficients": [0, 10, 0.01]}
    figures |= {"interpolation_measured": None, "interpolation_fitted": None}
    plus, minus = (
        evaluate(with_reference("iso7500", value=x, **figures).document()).steps[-1] for x in (1, -1)
    )
    signal = 1.05  # About that at 10 kN.
    assert plus.reference_forces[0] - minus.reference_forces[0] == approx(0.02 * signal**2, rel=0.02)
