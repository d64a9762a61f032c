"""A reference over time: its drift, its forecast and its jumps. All values are made up."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

import uncertainty
from tests.uncertainty.calibration.gauge import standard
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.history import History
from uncertainty.calibration.members import joint_drift
from uncertainty.calibration.references import Allowance, drift_at, drifts_of, interpolation_at
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import ReferenceData, ReferencePoint, ScopeLineData, SetMember
from uncertainty.errors import DocumentError
from uncertainty.library.examples import example_run
from uncertainty.procedures.iso7500.references import force_reference, weights_reference
from uncertainty.procedures.registry import calibration_named

FIRST = date(2020, 1, 1)
SIX = (0, 0.35, 0.85, 1.15, 1.65, 1.95)


def year(number):
    return FIRST + timedelta(round(365.25 * number))


def history(values, make=None, every=1, adjusted=(), limit=None, nominal=None, **figures):
    """A certificate each year, by default of one value in mg. `make(value)` gives other figures."""
    make = make or (lambda value: {"value": value})
    figures = {"name": "Standard", "unit": "mg", "expanded": 0.03, **figures}
    dated = [(year(at * every), ReferenceData(**figures | make(value))) for at, value in enumerate(values)]
    return History(dated, [year(at) for at in adjusted], limit and Allowance(limit), nominal)


def drift(found, on):
    return max(each.at(0) for each in drifts_of(found.data_on(year(on)), is_relative=False))


def test_six_yearly_values_give_the_slope_the_scatter_the_drift_and_the_date():
    found = history(SIX, limit=3)
    (track,) = found.tracks
    assert track.trend().slope == pytest.approx(0.3986, abs=5e-5)
    assert track.trend().s == pytest.approx(0.0549, abs=1e-4)
    assert drift(found, 5.5) == 0.5
    assert (track.reaches_limit_on() - FIRST).days / 365.25 == pytest.approx(6.96, abs=0.005)


def test_the_band_is_that_of_scipys_regression_and_a_falling_value_meets_the_lower_limit():
    (track,) = history([-value for value in SIX], limit=3).tracks
    x = np.array([(year(at) - FIRST).days for at in range(6)])
    line, at = stats.linregress(x, -np.array(SIX)), (track.reaches_limit_on() - FIRST).days
    variance = line.stderr**2 * (np.sum((x - x.mean()) ** 2) * (1 + 1 / 6) + (at - x.mean()) ** 2)
    assert line.intercept + line.slope * at - stats.t.ppf(0.975, 4) * math.sqrt(variance) == pytest.approx(
        -3, abs=0.002
    )


@pytest.mark.parametrize(
    ("values", "options", "on", "expected"),
    [
        ((0, 0.4, 0.8, 1.2, 1.21), {}, 4.5, 0.4),
        ((0, 0.4, 0.8, 1.2, 1.21), {"stated_drift": 0.6}, 4.5, 0.6),
        ((0, 0.4, 0.8, 1.2), {}, 5, pytest.approx(0.8, rel=2e-3)),  # Two years of the slope.
        ((0, 0.4, 0.8), {"every": 0.4}, 9, 0.4),  # They span under a year, so there is no slope.
        ((9, 0, 0.01, 0.02, 0.03, 0.04), {}, 5, 0.01),  # The fifth change back is too old.
        ((0, 9, 9.01, 9.02, 9.03), {}, 4, 9),
        ((0, 0.1, 5, 5.02), {"adjusted": [1.5]}, 4, 0.1),
        ((0, 0.1, 5), {"adjusted": [2]}, 3, 0.1),  # A certificate of that day is from afterwards.
    ],
)
def test_the_drift_is_the_largest_of_the_stated_one_four_changes_and_the_slope(values, options, on, expected):
    assert drift(history(values, **options), on) == expected


def test_after_an_adjustment_two_certificates_show_no_drift():
    with pytest.raises(DocumentError, match="not known"):
        drift(history((0, 5), adjusted=[0.5]), 2)


def test_each_point_of_a_table_and_each_member_of_a_set_has_its_own_history():
    def table(value):
        rows = ((0, value), (10, 0.001), (20, 0.001))
        return {"points": [ReferencePoint(at=at, correction=c, expanded=0.03) for at, c in rows]}

    def weights(value):
        rows = (("A", 10 + value), ("B", 10.0))
        return {"members": [SetMember(name=name, nominal=10, value=m, expanded=0.03) for name, m in rows]}

    values = (0, 0.4, 0.8, 0.81)
    data = history(values, table).data_on(year(3.5))
    assert [drift_at(data, at, "mg") for at in (0, 5, 15)] == [0.4, 0.4, 0]
    data = history(values, weights).data_on(year(3.5))
    assert [joint_drift(data, [member]) for member in data.members] == [0.4, 0]
    settings = {"gravity": 9.8, "air_density": 1.2, "weight_density": 8000}
    data = history(
        [value / 1000 for value in values],
        lambda value: {"members": [SetMember(name="A", nominal=10, value=10 + value, expanded=1e-4)]},
        unit="kg",
    ).data_on(year(3.5))
    assert weights_reference(data, settings, [10])["drift"] == {"stated": pytest.approx(0.004)}


def test_a_transducers_drift_is_a_share_of_its_signal_whatever_its_sign():
    cell = example_run("iso7500").references["reference"].model_dump(exclude={"value", "previous_value"})
    data = history((-1.998, 2.0, -2.00001), **cell).data_on(year(2.1))
    assert force_reference(data, "kN", 1)["drift"] == {"latest": -2.00001, "stated": pytest.approx(0.1)}


@pytest.mark.parametrize(
    "key", ["iso7500", "iso376", "iso9513", "pressure", "balance", "frequency", "weight"]
)
def test_every_procedure_takes_the_drift_of_the_history(key):
    example = example_run(key)
    procedure = calibration_named(example.procedure, example.definition)

    def expanded(share):
        records = example.records()
        for role, data in example.references.items():
            members = [
                each.model_copy(update={"observed_drift": share * each.nominal}) for each in data.members
            ]
            points = [
                each.model_copy(update={"observed_drift": share * abs(each.at)}) for each in data.points
            ]
            value = data.value or 1.0
            figures = {"value": value, "observed_drift": share * value, "members": members, "points": points}
            records = replace(records, references={role: data.model_copy(update=figures)})
        document = procedure.compose(records)
        result = uncertainty.evaluate(document, simulate=False)
        return procedure.certify(document, result, CertificateTerms()).lines[-1].expanded_uncertainty

    assert expanded(0.02) > 1.5 * expanded(1e-15)


@pytest.mark.parametrize(
    ("values", "options", "allowed"),
    [
        ((0, 0.1, 1.3), {}, [math.hypot(0.03, 0.03) + 0.1]),  # 40 times its U.
        ((0, 0.1, 0.24), {}, []),
        ((0, 0.1, 0.25), {}, [math.hypot(0.03, 0.03) + 0.1]),
        ((0, 1.2), {}, []),  # No drift was known.
        ((0, 1.2), {"limit": 1}, [None]),
        ((0, 1.0), {"limit": 1}, []),
        ((5,), {"limit": 1, "nominal": 3}, [None]),
        ((0, 1.2), {"stated_drift": 0}, [math.hypot(0.03, 0.03)]),
        ((0, 1.2), {"specification": 1.2}, []),
        ((0, 0.1, 1.3), {"adjusted": [1.5]}, []),
        ((0, 0.1, 1.3, 1.4), {}, []),  # Only the latest certificate counts.
    ],
)
def test_a_jump_exceeds_both_u_and_the_drift_in_use_or_breaks_the_limit(values, options, allowed):
    assert [jump.allowed for jump in history(values, **options).jumps()] == pytest.approx(allowed)


def test_a_signals_jump_is_judged_by_u_in_the_signals_unit():
    figures = {"unit": "kN", "coefficients": [0, 5], "expanded": 0.01, "stated_drift": 0}  # U is 0.002 mV/V.
    assert history((2, 2.0028), **figures).jumps() == []
    (jump,) = history((2, 2.0029), **figures).jumps()
    assert jump.relative == pytest.approx(0.00145)


def test_the_interpolation_term_counts_between_two_points_and_not_on_one():
    points = [ReferencePoint(at=at, correction=0.01, expanded=0.002) for at in (0, 10)]
    gauge = standard(points=points, interpolation_term=0.06)
    assert [interpolation_at(gauge, at, "bar") for at in (0, 0.5, 1, 5, 10)] == [0, 0.03, 0.06, 0.06, 0]
    assert interpolation_at(gauge, 5000, "mbar") == pytest.approx(60)


@pytest.mark.parametrize("key", ["thermometer", "pressure"])
def test_the_interpolation_term_reaches_the_budget_as_a_rectangle(key):
    example = example_run(key)
    procedure = calibration_named(example.procedure, example.definition)
    ((role, data),) = example.references.items()
    points = [ReferencePoint(at=at, correction=0.001, expanded=0.002) for at in (-500, 500)]

    def variance(term):
        changed = data.model_copy(update={"points": points, "interpolation_term": term})
        document = procedure.compose(replace(example.records(), references={role: changed}))
        result = uncertainty.evaluate(document, simulate=False)
        return procedure.certify(document, result, CertificateTerms()).lines[-1].standard_uncertainty ** 2

    assert variance(0.3) - variance(None) == pytest.approx(0.3**2 / 3, rel=0.01)


def test_a_cmc_may_be_a_sum_in_quadrature():
    figures = {"quantity": "length", "unit": "mm", "range_low": 0, "range_high": 100}
    line = ScopeLineData(**figures, absolute=0.003, percent=0.004, combine="quadrature")
    assert cmc_at(ScopePoint(100, "mm", "µm"), [line]) == pytest.approx(5)


def test_a_member_keeps_its_history_when_a_certificate_spells_its_name_otherwise():
    def weights(value):
        name = "0,5G" if value else "0.5 g"
        return {"members": [SetMember(name=name, nominal=500, value=500 + value, expanded=0.03)]}

    found = history((0, 0.4), weights, stated_drift=0.01)
    data = found.data_on(year(1.5))
    assert joint_drift(data, data.members) == 0.4
    assert [jump.change for jump in found.jumps()] == [0.4]
