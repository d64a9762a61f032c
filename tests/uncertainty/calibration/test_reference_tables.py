"""References with a table of points or with members, in a budget's run. The figures are made up."""

import math
from datetime import date

import numpy as np
import pytest

import uncertainty
from tests.uncertainty.calibration.gauge import gauge_budget, gauge_run, standard
from uncertainty.calibration.history import History
from uncertainty.calibration.records import Records
from uncertainty.calibration.references import correction_at, drift_at, uncertainty_at
from uncertainty.calibration.types import ReferencePoint, SetMember
from uncertainty.errors import DocumentError
from uncertainty.procedures.frequency.procedure import frequency_reference
from uncertainty.procedures.registry import calibration_named

AT, CORRECTIONS, EXPANDED = (0, 4, 10), (0.01, 0.05, -0.04), (0.002, 0.004, 0.003)
POINTS = [
    ReferencePoint(at=at, correction=correction, expanded=expanded)
    for at, correction, expanded in zip(AT, CORRECTIONS, EXPANDED, strict=True)
]
MEMBERS = [
    SetMember(name="1", nominal=1, value=1.002, expanded=0.001, previous_value=1.0),
    SetMember(name="2", nominal=2, value=2.003, expanded=0.002, previous_value=2.0031),
    SetMember(name="2*", nominal=2, mpe=0.006),
]


def tabled(**changes):
    return standard(**{"expanded": 0, "points": POINTS, **changes})


def standard_inputs(document):
    return [point.inputs["p_s"] for point in uncertainty.evaluate(document, simulate=False).points]


@pytest.mark.parametrize("reading", [0, 1.3, 4, 9.99, 10])
def test_a_correction_is_interpolated_in_any_unit(reading):
    expected = np.interp(reading, AT, CORRECTIONS)
    assert correction_at(tabled(), 100 * reading, "kPa") == pytest.approx(100 * expected)


def test_a_correction_of_a_temperature_has_no_offset():
    thermometer = tabled(unit="°C")
    assert correction_at(thermometer, 39.2, "°F") == pytest.approx(0.05 * 1.8)
    assert uncertainty_at(thermometer, 277.15, "K") == 0.004


@pytest.mark.parametrize(("reading", "expanded"), [(0, 0.002), (0.1, 0.004), (9.9, 0.004), (10, 0.003)])
def test_between_two_points_the_larger_u_counts(reading, expanded):
    assert uncertainty_at(tabled(), reading, "bar") == expanded


def test_a_run_corrects_its_readings_and_finds_u_by_the_reading_as_taken():
    # Corrected, 10 bar would lie between two points, and take the larger U.
    document = gauge_run(reference=tabled(), pairs=((2, 2.1), (10, 10.2)))
    found = [(each.value, each.standard_uncertainty) for each in standard_inputs(document)]
    assert found == [pytest.approx((2.03, 0.002)), pytest.approx((9.96, 0.0015))]
    assert "c(4.0) = 0.05" in document["notes"]


def test_a_relative_u_is_each_points_own():
    points = [ReferencePoint(at=2, expanded_percent=1), ReferencePoint(at=10, expanded_percent=0.1)]
    inputs = standard_inputs(gauge_run(reference=tabled(points=points)))
    assert [each.standard_uncertainty for each in inputs] == pytest.approx([0.01, 0.005])


@pytest.mark.parametrize("points", [POINTS, [point.model_copy(update={"correction": 0}) for point in POINTS]])
@pytest.mark.parametrize("reading", [-0.001, 10.0000001])
def test_a_reading_outside_the_table_is_refused(points, reading):
    with pytest.raises(DocumentError, match="table goes from 0 to 10 bar"):
        gauge_run(reference=tabled(points=points), pairs=((reading, 5),))


def test_a_polynomial_and_a_table_do_not_both_correct():
    with pytest.raises(DocumentError, match="twice"):
        gauge_run(reference=tabled(coefficients=[0.1, 1]))
    only_u = [ReferencePoint(at=at, expanded=0.01) for at in AT]
    inputs = standard_inputs(gauge_run(reference=tabled(coefficients=[0.1, 1], points=only_u)))
    assert [each.value for each in inputs] == [2.1, 10.1]


def test_a_procedure_that_would_leave_the_table_out_refuses_it():
    with pytest.raises(DocumentError, match="does not apply"):
        frequency_reference(tabled(unit="Hz", expanded=1), 5)
    with pytest.raises(DocumentError, match="is a set"):
        gauge_run(reference=standard(members=MEMBERS))


BEFORE = [ReferencePoint(at=0, correction=0.02), ReferencePoint(at=8, correction=0.02)]


def with_previous(points, before):
    history = History([(date(2025, 1, 1), tabled(points=before)), (date(2026, 1, 1), tabled(points=points))])
    return history.data_on(date(2026, 6, 1)).points


@pytest.mark.parametrize(
    ("stated", "reading", "drift"),
    [(None, 0, 0.01), (None, 1, 0.03), (0.02, 0, 0.02), (0.02, 4, 0.03), (0.02, 9, 0.03), (0.02, 10, 0.02)],
)
def test_the_larger_of_the_stated_drift_and_the_corrections_change_counts(stated, reading, drift):
    reference = tabled(points=with_previous(POINTS, BEFORE), stated_drift=stated)
    assert drift_at(reference, reading, "bar") == drift


def test_no_drift_is_known_beyond_the_earlier_table_or_from_tables_of_u_alone():
    only_u = [ReferencePoint(at=at, expanded=0.01) for at in AT]
    for points in (with_previous(POINTS, BEFORE), with_previous(only_u, only_u)):
        with pytest.raises(DocumentError, match="drift of Piston is not known"):
            drift_at(tabled(points=points, stated_drift=None), 9, "bar")


def test_degrees_of_freedom_reach_the_result():
    budget = gauge_budget() | {"coverage": {"probability": 0.95}}
    budget["inputs"]["p_x"]["components"] = []
    result = uncertainty.evaluate(gauge_run(budget, standard(dof=5)), simulate=False)
    assert result.points[0].outputs["E"].coverage_factor == pytest.approx(2.57, abs=0.005)  # JCGM 100, G.2


def set_run(*cells, **changes):
    """A cell is a point's label and its members."""
    budget = gauge_budget(read=["p_x"], references={"p_s": {"use": "members"}})
    reference = standard(**{"expanded": 0, "members": MEMBERS, **changes})
    return gauge_run(budget, reference, rows=[{"point": at, "p_s": names, "p_x": 3} for at, names in cells])


def test_values_uncertainties_and_drifts_add_linearly():
    document = set_run(("a", "2+1"), ("a", None), ("b", " 2 + 2* "), ("c", "0"), stated_drift=0.0005)
    root_3 = math.sqrt(3)
    assert [(each.value, each.standard_uncertainty) for each in standard_inputs(document)] == [
        pytest.approx((3.005, math.hypot(0.0015, (0.002 + 0.0005) / root_3))),
        pytest.approx((4.003, math.hypot(0.001 + 0.006 / root_3, 0.001 / root_3))),
        (0, 0),
    ]
    assert document["calibration"]["references"]["p_s"]["members"] == ["2 + 1", "2 + 2*", "0"]


def test_a_set_in_another_unit_and_known_only_by_its_mpe():
    document = set_run(("a", "2*"), unit="MPa")
    assert document["inputs"]["p_s"]["components"][0]["half_width"] == 0.06
    assert standard_inputs(document)[0].value == 20


@pytest.mark.parametrize(
    ("second", "code"),
    [
        (("b", "1+5"), "unknown_member"),
        (("b", "1+"), "unknown_member"),
        (("b", "2 + 1+2"), "repeated_member"),
        (("b", None), "missing_cell"),
        (("a", "2"), "members_differ"),
    ],
)
def test_wrong_members_are_refused_by_row_and_column(second, code):
    with pytest.raises(DocumentError) as refused:
        set_run(("a", "1"), second)
    assert (refused.value.code, refused.value.row, refused.value.column) == (code, 2, "p_s")


def test_a_member_without_a_drift_is_named():
    with pytest.raises(DocumentError, match=r"drift of Piston \(2\*\)"):
        set_run(("a", "1+2*"), stated_drift=None)


@pytest.mark.parametrize(
    ("planned", "codes"), [("", ["direction_missing"]), ("tension", ["wrong_direction"]), ("compression", [])]
)
def test_a_budget_must_name_the_direction_of_a_certificate_that_has_one(planned, codes):
    budget = gauge_budget(references={"p_s": {"use": "reading", "direction": planned}})
    procedure, reference = calibration_named("budget", budget), standard(direction="compression")
    result = uncertainty.evaluate(gauge_run(budget, reference), simulate=False)
    assert [role.direction for role in procedure.roles({})] == [planned]
    assert [fault.code for fault in procedure.obstacles(Records({}, {"p_s": reference}), result)] == codes
