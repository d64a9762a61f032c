from decimal import Decimal
from statistics import NormalDist

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.engine import certify
from tests.paths import CASES
from tests.uncertainty.calibration.gauge import gauge_budget, gauge_run
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.calibration.certifying import Figure, interval_line, symmetric_line
from uncertainty.calibration.types import ScopeLineData
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_of
from uncertainty.results.budget import Histogram, MonteCarlo


def line(quantity, unit, low, high, **cmc):
    return ScopeLineData(quantity=quantity, unit=unit, range_low=low, range_high=high, **cmc)


def certified(document, *scope, simulate=False, **options):
    return certify(document, evaluate(document, simulate=simulate, threads=1), capabilities=scope, **options)


def one_input(component, *, equation="y = x", value=0, limits=None, **more):
    return {
        "equations": [equation],
        "inputs": {"x": {"value": value, "components": [component]}},
        "outputs": {"y": {"limits": limits} if limits else {}},
        "coverage": {"probability": 0.95},
        "monte_carlo": {"trials": 200_000, "seed": 1, "digits": 1},
        "calibration": {"quantity": "ratio", "certified": "y", "read": ["x"]},
        **more,
    }


def rectangle(**more):
    """The 95 % interval is ± 0.95, where the GUM gives ± 1.13."""
    return one_input({"half_width": 1}, **more)


def test_an_empty_scope_accredits_nothing():
    results = certified(example_run("iso7500").document())
    assert not any(each.accredited or each.raised_to_cmc for each in [*results.lines, results.declared])
    assert results.declared.statement == "E = (0.140 ± 0.082) %"


def test_a_force_cmc_is_worked_out_at_each_step_and_covers_the_declared_range():
    scope = line(" FORCE", "N", 2000, 9000, absolute=2, percent=0.02)
    results = certified(example_run("iso7500").document(), scope)
    assert [each.accredited for each in results.lines] == [False, *[True] * 8, False]
    assert [each.point for each in results.lines if each.raised_to_cmc] == ["2", "3", "4"]
    # 2 N + 0.02 % is 0.12 % of 2 kN, and 0.0867 % of 3 kN.
    assert [each.statement for each in results.lines[1:3]] == ["E = (0.11 ± 0.12) %", "E = (0.114 ± 0.087) %"]
    declared = results.declared
    assert (declared.statement, declared.raised_to_cmc) == ("E = (0.14 ± 0.12) %", True)
    assert not declared.accredited


def test_decreasing_force_and_compression_are_raised_too():
    document = load_document(CASES / "force-decreasing.toml")
    document["readings"] = [
        {key: cell and -cell for key, cell in row.items()} for row in document["readings"]
    ]
    results = certified(document, line("force", "kN", 1, 10, absolute=0.001, percent=0.2, combine="larger"))
    assert [each and each.rounded.expanded_uncertainty for each in results.decreasing] == ["0.20"] * 9 + [
        None
    ]
    assert results.decreasing[0].statement.startswith("E′ = ")


def test_where_lines_of_the_scope_meet_the_larger_cmc_holds():
    scope = line("pressure", "kPa", 0, 200, absolute=5), line("pressure", "MPa", 0.2, 0.9, absolute=0.008)
    first, second = certified(gauge_run(), *scope, line("force", "bar", 0, 99)).lines
    assert (first.statement, first.level_text) == ("E = (0.100 ± 0.080) bar", "2.000")
    assert not second.accredited


def test_a_cmc_in_kelvin_reaches_a_thermocouples_voltage():
    results = certified(
        example_run("thermocouple").document(), line("temperature", "K", 1000, 1300, absolute=1)
    )
    assert [each.accredited for each in results.lines] == [False, True, True]
    assert results.lines[2].expanded_uncertainty == approx(38.6)


def test_a_fractional_offset_takes_its_cmc_at_the_nominal_frequency():
    document = example_run("frequency").document()
    scope = line("Frequency", "MHz", 1, 10, absolute=1e-11)
    (offset,) = certified(document, scope).lines
    assert (offset.statement, offset.raised_to_cmc) == ("y = (2.4 ± 1.0) × 10⁻¹²", True)
    del document["nominal"]
    results = certified(document, scope)
    assert not results.lines[0].accredited and "nominal frequency" in str(results.notices[0])


def test_rounding_never_takes_u_below_the_cmc():
    stated = symmetric_line(Figure("y", "", "1", 1, "1", 1.0, 0.0812), 0.0814)
    assert (stated.statement, stated.raised_to_cmc) == ("y = (1.000 ± 0.082)", True)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(-1e3, 1e3), *[st.floats(1e-4, 1e3)] * 3, st.integers(1, 3))
def test_what_is_printed_covers_the_interval_and_the_cmc(value, below, above, cmc, digits):
    cmc = float(f"{cmc:.6g}")
    figure = Figure("y", "", "1", 1, "1", value, cmc, digits=digits)
    assert float(symmetric_line(figure, below).rounded.expanded_uncertainty) >= cmc
    interval = (value - below, value + above)
    simulation = MonteCarlo(
        **{"trials": 1, "invalid_trials": 0, "seed": 1, "sampler": "random", "coverage_probability": 0.95},
        **{"mean": value, "standard_uncertainty": 1, "histogram": Histogram(edges=[], counts=[])},
        symmetric_interval=interval,
        shortest_interval=interval,
    )
    stated = interval_line(figure, simulation)
    low, high, middle = map(Decimal, (*stated.rounded_interval, stated.rounded.value))
    assert float(low) <= interval[0] + 1e-11 and float(high) >= interval[1] - 1e-11
    assert min(middle - low, high - middle) >= Decimal(repr(cmc))


def test_the_verdict_follows_the_raised_uncertainty():
    document = one_input({"standard": 0.05}, value=0.7, limits={"upper": 1}, coverage={"k": 2})
    document["decision_rule"] = {"kind": "non_binary"}
    assert certified(document).lines[0].conformity.verdict == "pass"
    conformity = certified(document, line("ratio", "", 0, 1, absolute=0.4)).lines[0].conformity
    assert (conformity.verdict, conformity.probability) == ("conditional pass", approx(NormalDist().cdf(1.5)))


def test_the_method_follows_the_validation_and_the_reviewer():
    assert certified(rectangle()).lines[0].method == "gum"
    assert certified(one_input({"standard": 1}), simulate=True).lines[0].method == "gum_validated"
    kept = certified(rectangle(), simulate=True, keep_gum=True).lines[0]
    assert (kept.method, kept.statement) == ("gum_kept", "y = (0.0 ± 1.1)")
    stated = certified(rectangle(value=0.005), simulate=True).lines[0]
    assert (stated.method, stated.statement) == ("monte_carlo", "y = 0.01 [-0.95; 0.96]")


def test_an_intervals_verdict_comes_from_the_simulated_distribution():
    document = rectangle(limits={"lower": -5, "upper": 0.5}, value=0.005)
    conformity = certified(document, simulate=True).lines[0].conformity
    assert conformity.probability == approx(0.7475, abs=0.005)
    raised = certified(document, line("ratio", "", -1, 1, absolute=1.895), simulate=True).lines[0]
    assert raised.raised_to_cmc and raised.conformity.probability == approx(0.624, abs=0.01)


@pytest.mark.parametrize(("limits", "verdict"), [({"upper": 2.5}, "fail"), ({"lower": 0.2}, "pass")])
def test_each_limit_is_guarded_by_the_arm_that_faces_it(limits, verdict):
    # The interval about 1 is e^±0.98: 0.38 to 2.66.
    document = one_input(
        {"standard": 0.5}, equation="y = exp(x)", limits=limits, decision_rule={"kind": "binary"}
    )
    assert certified(document, simulate=True).lines[0].conformity.verdict == verdict


def test_at_zero_slope_the_simulations_mean_is_stated():
    document = one_input({"standard": 1}, equation="y = x^2")
    assert "is zero" in str(certified(document).notices[0])
    results = certified(document, simulate=True)
    assert results.lines[0].value == approx(1, abs=0.02) and "mean is stated" in str(results.notices[0])
    with pytest.raises(DocumentError, match="is zero"):
        certified(document, simulate=True, keep_gum=True)


def test_a_result_without_uncertainty_is_refused():
    with pytest.raises(DocumentError, match="is zero"):
        certified(one_input({"standard": 0}), simulate=True)


def test_a_few_invalid_trials_are_stated_and_many_are_refused():
    few = certified(one_input({"standard": 1}, equation="y = sqrt(x)", value=3), simulate=True)
    assert "were left out" in str(few.notices[0])
    with pytest.raises(DocumentError, match="too many"):
        certified(one_input({"standard": 1}, equation="y = sqrt(x)", value=1), simulate=True)


def test_a_point_with_one_reading_where_several_are_asked_for_is_named():
    document = gauge_run(gauge_budget(repeats=3), pairs=[(2, 2.1), (2, 2.2), (10, 10.2)])
    (notice,) = certified(document).deviations
    assert str(notice).endswith("unknown: 10.")


def test_only_budgets_are_simulated_and_each_has_its_method():
    documents = [example_run(key).document() for key in ("iso7500", "frequency", "weight")]
    assert [calibration_of(document).is_simulated for document in documents] == [False, False, True]
    for document, words in zip(documents, ["ISO 7500-1", "NIST SP 1065", "mass comparator"], strict=True):
        assert words in str(calibration_of(document).method)


def test_rounding_u_down_does_not_turn_a_fail_into_a_pass():
    document = {
        "equations": ["y = x"],
        "inputs": {"x": {"value": 0.878, "components": [{"standard": 0.062}]}},
        "outputs": {"y": {"limits": {"upper": 1}}},
        "coverage": {"k": 2},
        "rounding": {"digits": 2.0},
        "decision_rule": {"kind": "binary"},
        "calibration": {"certified": "y", "read_once": ["x"]},
    }
    (line,) = certify(document, evaluate(document), capabilities=[]).lines
    assert (line.rounded.expanded_uncertainty, line.conformity.verdict) == ("0.12", "fail")
