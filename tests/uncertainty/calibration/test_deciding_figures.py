"""The small steps that decide a stated figure, a class or a verdict, against figures worked by hand."""

from statistics import NormalDist

import pytest
from pytest import approx

from tests.uncertainty.cases import case
from uncertainty import DocumentError, evaluate
from uncertainty.calibration.certifying import Figure, interval_line, symmetric_line
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import ScopeLineData
from uncertainty.figures.conformity import judge
from uncertainty.procedures.iso376 import classes as iso376
from uncertainty.procedures.iso9513 import classes as iso9513
from uncertainty.results.budget import Histogram, MonteCarlo

# A rectangle from 9 to 13, with a tenth of the valid trials beyond its histogram.
LOPSIDED = MonteCarlo(
    trials=1100,
    invalid_trials=100,
    seed=1,
    sampler="random",
    coverage_probability=0.95,
    mean=11,
    standard_uncertainty=1.2,
    symmetric_interval=(9.1, 12.9),
    shortest_interval=(9.1, 12.9),
    histogram=Histogram(edges=[9.2, 11, 12.8], counts=[450, 450]),
)


def figure(value, cmc=None, limits=None, rule="simple"):
    return Figure("y", "mm", "1", None, "", value, cmc, limits and judge(value, 1, 1, None, *limits, rule, 1))


@pytest.mark.parametrize(
    ("value", "cmc", "interval", "arm"),
    [
        (10, None, (9.1, 12.9), 2.9),
        (12, None, (9.1, 12.9), 2.9),
        (10, 2, (8, 12.9), 2.9),
        (12, 2, (9.1, 14), 2.9),
    ],
)
def test_an_interval_reaches_the_cmc_on_both_sides_and_its_u_is_the_longer_arm(value, cmc, interval, arm):
    line = interval_line(figure(value, cmc), LOPSIDED)
    assert line.interval == interval
    assert (line.expanded_uncertainty, line.rounded.expanded_uncertainty) == (approx(arm), str(arm))
    assert line.standard_uncertainty == approx(1.2 * (interval[1] - interval[0]) / 3.8)


@pytest.mark.parametrize(
    ("limits", "cmc", "share"),
    [
        ((9.5, 12.5), None, 3 / 4),
        ((None, 12), None, 3 / 4),
        ((9.5, None), None, 7 / 8),
        # The CMC doubles the lower arm, so 9 lies where 9.5 did.
        ((9, None), 1.8, 7 / 8),
    ],
)
def test_the_chance_of_conforming_is_the_simulations_share_within_the_limits(limits, cmc, share):
    assert interval_line(figure(10, cmc, limits), LOPSIDED).conformity.probability == approx(share)


@pytest.mark.parametrize(("upper", "verdict"), [(12.9, "pass"), (12.8, "fail")])
def test_an_intervals_upper_arm_guards_the_upper_limit(upper, verdict):
    assert interval_line(figure(10, None, (None, upper), "binary"), LOPSIDED).conformity.verdict == verdict


def test_outside_the_scope_nothing_is_raised_at_any_probability():
    assert symmetric_line(figure(10), 0.2, k=2.5, probability=0.99).standard_uncertainty == approx(0.08)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "rule", "stated"),
    [
        (5.004, "simple", "5.004"),
        (5.004, "binary", "5.004"),
        (5.004, "non_binary", "5.004"),
        (4.504, "binary", "4.504"),
        (4.504, "simple", "4.50"),
        (5.504, "non_binary", "5.504"),
        (5.504, "binary", "5.50"),
    ],
)
def test_a_value_keeps_the_digit_that_decides_at_a_limit_or_the_edge_of_a_guard_band(
    value, rule, stated, sign
):
    line = symmetric_line(figure(sign * value, None, (-5, 5), rule), 0.5)
    assert line.rounded.value.lstrip("-") == stated


def test_one_limit_alone_decides_a_digit_too():
    assert symmetric_line(figure(5.004, None, (None, 5)), 0.5).rounded.value == "5.004"


def test_a_u_of_exactly_the_cmc_is_not_raised():
    line = symmetric_line(figure(10, cmc=1.0), 1.0)
    assert (line.statement, line.raised_to_cmc) == ("y = (10.0 ± 1.0) mm", False)


@pytest.mark.parametrize("value", [-0.9, 0.9])
def test_a_value_just_inside_a_tolerance_below_u_is_undecided(value):
    assert symmetric_line(figure(value, None, (-1, 1), "binary"), 2).conformity.verdict == "undecided"


def test_a_u_of_zero_is_not_validated_by_scatter_that_is_small_beside_the_value():
    inputs = {"x": {"value": 0, "components": [{"standard": 0.001}]}}
    document = {"equations": ["y = 10 + x^2"], "inputs": inputs, "outputs": {"y": {}}}
    result = evaluate(document | {"monte_carlo": {"trials": 10_000, "seed": 1}})
    assert not result.points[0].outputs["y"].validation.validated


def test_only_a_magnitude_finds_its_scope_line_whatever_its_sign():
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=10, absolute=0.5)]
    assert cmc_at(ScopePoint(-5, "kN", "kN"), scope) is None
    assert cmc_at(ScopePoint(-5, "kN", "kN", is_magnitude=True), scope) == 0.5


def test_a_standard_procedures_chance_of_conforming_rests_on_u():
    step = evaluate(case("pressure-b", limits={"absolute": 0.05})).steps[-1]
    spread = NormalDist(abs(step.worse_error), step.U / 2)
    assert step.conformity.probability == approx(spread.cdf(0.05) - spread.cdf(-0.05), abs=0.02)


def test_only_a_non_binary_rule_refuses_a_negative_guard_band():
    for kind, band in (("binary", -1), ("non_binary", 0)):
        assert evaluate(case("pressure-b", decision_rule={"kind": kind, "guard_band": band})).steps
    with pytest.raises(DocumentError, match="guard band of 0 or more"):
        evaluate(case("pressure-b", decision_rule={"kind": "non_binary", "guard_band": -1}))


# In %, for the classes 00, 0.5, 1 and 2, from the table in docs/force-transducers.md.
ISO_376 = {
    "b": (0.05, 0.1, 0.2, 0.4),
    "b_prime": (0.025, 0.05, 0.1, 0.2),
    "fc": (0.025, 0.05, 0.1, 0.2),
    "zero_error": (0.012, 0.025, 0.05, 0.1),
    "v": (0.07, 0.15, 0.3, 0.5),
    "creep": (0.025, 0.05, 0.1, 0.2),
    "machine": (0.01, 0.02, 0.05, 0.1),
    "lowest_force": (100 / 4000, 100 / 2000, 100 / 1000, 100 / 500),
}


@pytest.mark.parametrize("criterion", ISO_376)
def test_each_limit_of_iso_376_divides_two_classes(criterion):
    def class_at(size):
        figures = dict.fromkeys(ISO_376, 0) | {criterion: -size}
        return iso376.class_of_step("D" if criterion == "v" else "C", 0, [50, 100], [figures] * 2, 100)[0]

    assert [class_at(limit) for limit in ISO_376[criterion]] == ["00", "0.5", "1", "2"]
    assert [class_at(limit * 1.001) for limit in ISO_376[criterion]] == ["0.5", "1", "2", None]


@pytest.mark.parametrize(
    ("forces", "worse_at", "best"),
    [
        ([40, 50, 60, 100], 40, "00"),
        ([40, 50, 60, 100], 50, "1"),
        ([45, 60, 100], 45, "1"),
        ([30, 45, 60, 100], 30, "00"),
        ([1, 60, 100], 0, None),
        ([51, 100], 0, None),
    ],
)
def test_a_class_of_iso_376_must_hold_down_to_half_of_the_largest_force(forces, worse_at, best):
    figures = [dict.fromkeys(ISO_376, 0) | {"b": 0.2 * (force == worse_at)} for force in forces]
    assert iso376.class_of_step("A", len(forces) - 1, forces, figures, 100)[0] == best


@pytest.mark.parametrize(
    ("forces", "has_creep", "cases"), [(8, True, "ABCD"), (7, True, "AB"), (8, False, "BD")]
)
def test_the_cases_of_iso_376_that_a_calibration_can_state(forces, has_creep, cases):
    assert "".join(iso376.tested_cases(forces, has_creep)) == cases


@pytest.mark.parametrize(
    ("name", "resolution", "error"), [("0.2", 0.2, 0.6), ("0.5", 0.5, 1.5), ("1", 1, 3), ("2", 2, 6)]
)
def test_each_limit_of_iso_9513(name, resolution, error):
    """A class's name is its limit in % of the error and the gauge length, and twice that of the resolution."""
    limits = iso9513.CLASS_LIMITS[name]
    assert limits.gauge_length == float(name)
    assert [limits.error.at(at, "µm") for at in (0, -10_000)] == approx([error, 100 * float(name)])
    assert [limits.resolution.at(at, "µm") for at in (0, 10_000)] == approx([resolution, 50 * float(name)])


@pytest.mark.parametrize(("force", "best"), [(2, "00"), (1.99, None)])
def test_a_class_of_iso_376_ends_at_two_percent_of_the_capacity(force, best):
    assert iso376.class_of_step("A", 0, [force, 50, 100], [dict.fromkeys(ISO_376, 0)] * 3, 100)[0] == best
