"""The item's resolution, limits, nominal value and place in the scope. All readings are made up."""

from dataclasses import replace
from math import hypot, sqrt

import pytest
from pytest import approx

from tests.engine import certify, obstacles
from tests.uncertainty.calibration.gauge import gauge_budget, standard
from uncertainty import DocumentError, evaluate
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import InstrumentData, ScopeLineData
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named
from uncertainty.stated.printing import printed


class Gauge:
    def __init__(
        self, budget, pairs=((10, 10.2),), resolution=None, unit="bar", scope=(), reference=None, **inputs
    ):
        rows = [{"point": str(p_s), "p_s": p_s, "p_x": p_x} for p_s, p_x in pairs]
        item = InstrumentData(unit=unit, resolution=resolution)
        records = Records(
            {"inputs": inputs}, {"p_s": reference or standard()}, rows, item, statement="checked"
        )
        calibration = calibration_named("budget", budget)
        document = calibration.compose(records)
        self.result = evaluate(document, simulate=False)
        self.codes = [fault.code for fault in calibration.obstacles(records, self.result)]
        self.certified = certify(document, self.result, capabilities=scope)
        self.line = self.certified.lines[-1]
        self.statement = calibration.state(document, self.result, self.certified)


def with_display(*components, **plan):
    budget = gauge_budget(**plan)
    budget["inputs"]["p_x"]["components"] = list(components)
    return budget


def test_a_component_takes_the_items_resolution_in_any_unit():
    gauge = Gauge(with_display({"resolution": 0.01, "from_item": True}), resolution=10, unit="kPa")
    assert gauge.line.expanded_uncertainty == approx(2 * hypot(0.01, 0.1 / sqrt(12)))
    assert gauge.codes == []


@pytest.mark.parametrize("item", [{}, {"resolution": 1, "unit": "V"}])
def test_the_items_resolution_is_needed_unless_the_procedure_can_do_without(item):
    with pytest.raises(DocumentError, match="needs the item's resolution"):
        Gauge(with_display({"resolution": 0.01, "from_item": True}), **item)
    assert Gauge(with_display({"resolution": 0, "from_item": True}), **item).line.expanded_uncertainty == 0.02


@pytest.mark.parametrize(
    ("components", "codes"),
    [
        ([{"resolution": 0.01}], ["resolution_contradicts_record"]),
        ([{"resolution": 10, "unit": "kPa"}], []),
        ([], ["resolution_left_out"]),
        ([{"half_width": 0.05}], []),
    ],
)
def test_a_printed_resolution_must_be_in_the_uncertainty(components, codes):
    assert Gauge(with_display(*components), resolution=0.1).codes == codes


def with_tolerances():
    budget = gauge_budget(
        read_once=["a", "b", "n"],
        tolerance="b",
        tolerance_percent="a",
        tolerance_digits="n",
        tolerance_of="p_x",
    )
    budget["inputs"] |= {"a": {"value": 1, "unit": "%"}, "b": {"value": 1, "unit": "kPa"}, "n": {"value": 1}}
    return budget


@pytest.mark.parametrize(
    ("given", "limits"),
    [
        ({"a": 2, "b": 5, "n": 3}, [0.02 * 2.1 + 0.08, 0.02 * 10.2 + 0.08]),
        ({"a": 2}, [0.042, 0.204]),
        ({}, None),
    ],
)
def test_limits_may_depend_on_the_reading(given, limits):
    gauge = Gauge(with_tolerances(), [(-2, -2.1), (10, 10.2)], resolution=0.01, **given)
    judged = [line.conformity for line in gauge.certified.lines]
    if limits is None:
        assert judged == [None, None]
    else:
        assert [each.upper for each in judged] == [-each.lower for each in judged] == approx(limits)


@pytest.mark.parametrize(
    ("reading", "tolerance", "verdict"),
    [(10.001, 2.1, "pass"), (10.001, 2.0, "undecided"), (10.2, 2.0, "fail")],
)
def test_no_pass_is_stated_where_u_exceeds_the_tolerance(reading, tolerance, verdict):
    """U is 2.08 kPa, and is stated as 2.1."""
    gauge = Gauge(with_tolerances(), [(10, reading)], b=tolerance)
    assert gauge.line.conformity.verdict == verdict
    notes = " ".join(map(str, printed(gauge.statement.tables[0]).notes))
    assert ("cannot show conformity" in notes) == (verdict == "undecided")


@pytest.mark.parametrize(("mpe", "verdict"), [(500, "pass"), (140, "undecided"), (20, "fail")])
def test_a_weight_needs_u_within_a_third_of_its_mpe(mpe, verdict):
    """It is 25 mg heavy, with U = 48 mg."""
    run = replace(example_run("weight"), settings={"inputs": {"W_nom": [10_000], "MPE": [mpe]}})
    document = run.document()
    assert certify(document, evaluate(document, simulate=False)).lines[0].conformity.verdict == verdict


def test_a_weights_error_must_lie_within_the_mpe_less_u():
    run = example_run("weight")
    document = replace(run, cells=[["1", "460"]] * 3).document()
    assert certify(document, evaluate(document, simulate=False)).lines[0].conformity.verdict == "fail"


@pytest.mark.parametrize("level", ["", "E"])
@pytest.mark.parametrize(("equation", "unit"), [("p_x - p_s", "bar"), ("(p_x - p_s) / p_s", "%")])
def test_the_scope_is_never_looked_up_by_an_error(level, equation, unit):
    budget = gauge_budget(level=level) | {"equations": [f"E = {equation}"], "outputs": {"E": {"unit": unit}}}
    scope = [ScopeLineData(quantity="pressure", unit="bar", range_low=0, range_high=20, absolute=0.001)]
    lines = Gauge(budget, [(10, 10.02), (600, 600.47)], scope=scope).certified.lines
    assert [(line.level, line.accredited) for line in lines] == [(10, True), (600, False)]


def test_a_deviation_that_is_read_directly_is_not_placed_by_itself():
    budget = gauge_budget(level="") | {"equations": ["E = p_x"]}
    scope = [ScopeLineData(quantity="pressure", unit="bar", range_low=0, range_high=20, absolute=0.001)]
    assert not Gauge(budget, [(600, 0.47)], scope=scope).line.accredited


@pytest.mark.parametrize(
    ("key", "nominal", "is_refused"),
    [
        ("weight", {"W_nom": [5000]}, True),
        ("weight", {"W_nom": [10_011]}, True),
        ("weight", {"W_nom": [10_009]}, False),
        ("gauge-block", {"L_nom": [10.5]}, True),
        ("resistor", {"R_nom": [1000]}, True),
        ("end-gauge", {"l_nom": [25], "theta": [0]}, True),
    ],
)
def test_like_is_compared_with_like(key, nominal, is_refused):
    run = replace(example_run(key), settings={"inputs": nominal})
    codes = [fault.code for fault in obstacles(run, evaluate(run.document(), simulate=False))]
    assert codes == ["nominal_values_differ"] * is_refused


@pytest.mark.parametrize(("previous", "drifts"), [(2.0, [0.05, 0.05]), (1.98, [0.05, 10 * 0.02 / 1.98])])
def test_the_larger_of_the_stated_and_the_observed_drift_counts(previous, drifts):
    reference = standard(value=2.0, previous_value=previous, stated_drift=0.05)
    points = Gauge(gauge_budget(), [(2, 2.1), (10, 10.2)], reference=reference).result.points
    rows = [row for point in points for row in point.outputs["E"].budget if "Drift" in str(row.label)]
    assert [row.amount for row in rows] == approx(drifts)


def test_several_outputs_are_certified_each_with_its_own_u_and_limits():
    budget = gauge_budget(also_certified=["q"], shown=["p_x"])
    budget["equations"].append("q = E / p_s")
    budget["outputs"]["q"] = {"unit": "%", "limits": {"upper": 1}}
    gauge = Gauge(budget)
    error, relative = gauge.certified.all_lines
    assert (error.statement, error.conformity) == ("E = (0.200 ± 0.021) bar", None)
    assert (relative.statement, relative.conformity.verdict) == ("q = (2.00 ± 0.21) %", "fail")
    assert str(gauge.statement.summary.verdict.words) == "Fail"
    assert [[column.symbol for column in table.columns] for table in gauge.statement.tables] == [
        ["p_s", "p_x", "E"],
        ["p_s", "q"],
    ]
