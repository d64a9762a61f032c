"""A testing machine's run: its references, its proposed steps and its obstacles. The figures are made up."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from tests.engine import certify
from uncertainty import DocumentError, evaluate
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import InstrumentData, ReferenceData, ReferencePoint, SetMember
from uncertainty.procedures.iso7500.examples import whole_machine
from uncertainty.procedures.registry import calibration_named

MACHINE = calibration_named("iso7500")
SETTINGS = {"unit": "kN", "capacity": 10, "resolution": 0.001, "series": 3, "decreasing": False}
FOR_WEIGHTS = {"unit": "N", "capacity": 100, "gravity": 9.81, "air_density": 1.2, "weight_density": 8000}
FOR_WEIGHTS["gravity_expanded"] = 0


def transducer(low=1, high=10, **changes):
    figures = {"expanded_percent": 0.04, "iso376_class": "0.5", "stated_drift_percent": 0.02, "unit": "kN"}
    figures |= {"temperature": 20, "temperature_coefficient": 0, "range_low": low, "range_high": high}
    return ReferenceData(name="Z4", **figures | changes)


def weights(*members, **changes):
    members = members or [SetMember(name=name, nominal=2000, mpe=0.1) for name in "abcde"]
    return ReferenceData(name="Set", unit="g", members=members, **{"stated_drift": 0.02} | changes)


def rows_of(steps, shown_per_force=1.0):
    return [
        {
            "nominal": force,
            **{f"F{n}": force for n in "123"},
            **{f"X{n}": force * shown_per_force for n in "123"},
        }
        for force in steps
    ]


def run(reference=None, rows=None, **settings):
    rows = rows or rows_of([0, 2, 4, 6, 8, 10, 0])
    return Records(SETTINGS | settings, {"reference": reference or transducer()}, rows, temperatures=[20])


def weighed(reference, **settings):
    return run(reference, rows_of([0, 19.6, 39.2, 58.8, 78.4, 98, 0], 1 / 9.8), **FOR_WEIGHTS | settings)


def result_of(records):
    return evaluate(MACHINE.compose(records))


def obstacles(records):
    return [obstacle.code for obstacle in MACHINE.obstacles(records, result_of(records))]


@pytest.mark.parametrize(
    ("unit", "resolution", "contradicts"),
    [
        ("kN", 0.1, True),
        ("kN", 0.0001, True),
        ("N", 1, False),
        ("N", 0.001, True),
        ("", 0.1, True),
        ("kg", 0.102, False),
        ("kg", 1, True),
        ("kN", None, False),
    ],
)
def test_the_resolution_is_held_to_the_record(unit, resolution, contradicts):
    records = replace(run(), instrument=InstrumentData(unit=unit, resolution=resolution))
    assert obstacles(records) == ["resolution_contradicts_record"] * contradicts


@pytest.mark.parametrize(("under_load", "contradicts"), [(0.01, False), (0.0001, True)])
def test_under_load_the_resolution_may_only_be_coarser(under_load, contradicts):
    rows = [row | {"resolution": under_load} for row in run().rows]
    records = replace(run(rows=rows), instrument=InstrumentData(unit="kN", resolution=0.001))
    assert obstacles(records) == ["resolution_contradicts_record"] * contradicts


def test_a_resolution_that_is_said_to_change_must_be_entered():
    with pytest.raises(DocumentError, match="column resolution is empty"):
        result_of(run(resolution_changes=True))


@pytest.mark.parametrize(
    ("reference", "direction", "codes"),
    [
        (transducer(direction="tension"), "tension", []),
        (transducer(direction="compression"), "tension", ["wrong_direction"]),
        (transducer(direction="compression"), None, ["direction_missing"]),
        (transducer(), None, []),
        (transducer(), "compression", []),
        (transducer(-10, -1), "compression", []),
        (transducer(-10, -1), "tension", ["wrong_sign"]),
        (transducer(-5, 10), "tension", []),
        (transducer(-5, 10), "compression", ["reference_out_of_range"]),
    ],
)
def test_directions(reference, direction, codes):
    records = run(reference, direction=direction)
    assert obstacles(records) == codes
    assert MACHINE.roles(records.settings)[0].direction == (direction or "")


def test_review_warnings_that_would_make_the_certificate_untrue_are_obstacles():
    assert obstacles(run(rows=rows_of([0, -2, -4, -6, -8, -10, 0]), direction="tension")) == [
        "negative_tension"
    ]
    assert obstacles(run(capacity=8)) == ["above_capacity"]
    records = whole_machine("tension").records()
    records.tables["part_2"][2]["nominal [kN]"] = 15
    assert set(obstacles(records)) == {"far_from_nominal"}


@pytest.mark.parametrize(("latest", "percent"), [(2.0, 0.04), (2.0006, 0.04), (2.002, 0.1), (-2.002, 0.1)])
def test_drift_is_the_wider_of_the_stated_half_width_and_the_observed_change(latest, percent):
    step = result_of(run(transducer(value=latest, previous_value=2.0))).steps[0]
    assert step.u_drift == approx(percent / math.sqrt(12))


def test_a_stated_drift_keeps_the_sign_of_the_certificates_signals():
    reference = transducer(value=-2.0, previous_value=-2.0, coefficients=[0, 1, 0.001])
    assert result_of(run(reference)).steps[0].reference_forces[0] == approx(2 - 0.004)


def test_a_reference_in_another_unit_raises_no_alarm():
    records = run(transducer(1000, 10_000, unit="N"), rows_of([0, 2, 4, 6, 8, 10, 0], 1000))
    assert result_of(records).warnings == []


def test_points_give_u_and_class_in_the_runs_unit():
    points = [
        ReferencePoint(at=-2000, expanded=4, iso376_class="1"),
        ReferencePoint(at=-4000, expanded_percent=0.1),
    ]
    reference = transducer(None, None, unit="N", points=[ReferencePoint(at=-10_000), *points[::-1]], dof=9)
    records = run(reference, rows_of([0, 2, 4, 6, 8, 10, 0], 1000))
    steps = result_of(records).steps
    assert [2 * step.u_cal for step in steps] == approx([0.2, 0.1, 0.1, 0.1, 0.04])
    assert ([step.class_ for step in steps[:2]], steps[0].budget[0].dof) == (["1", "0.5"], 9)
    assert obstacles(replace(records, settings=SETTINGS | {"direction": "tension"})) == ["wrong_sign"]


def test_dead_weights_by_hand():
    calibrated = SetMember(name="a", nominal=2000, value=2000.3, expanded=0.1, previous_value=2000.2)
    fine = SetMember(name="mg", nominal=0.001, mpe=0.0001)
    others = [SetMember(name=name, nominal=2000, mpe=0.1) for name in "bcde"]
    records = weighed(weights(calibrated, fine, *others, stated_drift=0))
    result = result_of(records)
    assert result.steps[0].reference_forces[0] == approx(2 * 9.81 * (1 - 1.2 / 8000))
    assert 2 * result.steps[0].u_cal == approx(100 * 0.4 / 2000, rel=1e-3)
    assert result.steps[0].u_drift == approx(100 * 0.1 / 2000 / math.sqrt(12))
    assert (result.warnings, obstacles(records)) == ([], [])


@pytest.mark.parametrize(
    ("records", "words"),
    [
        (weighed(weights(), gravity=None), "Enter the local gravity"),
        (weighed(weights(*weights().members[:4])), "do not make up 10 kg"),
        (weighed(weights(SetMember(name="a", nominal=2000))), "neither a value"),
        (weighed(weights(*[SetMember(name="a", nominal=2000, mpe=2)] * 5)), "asks for 0.1 %"),
        (weighed(weights(stated_drift=None)), "drift of Set is not known"),
        (run(transducer(points=[ReferencePoint(at=2, correction=0.01)])), "have corrections"),
        (run(transducer(points=[ReferencePoint(at=-2), ReferencePoint(at=2)])), "both signs"),
        (run(parts=2), "Part 2: No reference standard is chosen"),
    ],
)
def test_refusals(records, words):
    with pytest.raises(DocumentError, match=words):
        result_of(records)


@pytest.mark.parametrize(
    ("settings", "references"),
    [
        ({}, [transducer()]),
        ({}, [transducer(2, 20)]),
        ({"range_from": 0.03}, [transducer(0.01, 10)]),
        ({"capacity": 100, "range_from": 1}, [transducer(), transducer(10, 100)]),
        ({"capacity": 100}, [transducer(), transducer(10, 100)]),
        ({"capacity": 250, "range_from": 1}, [transducer(500, 25_000, unit="N"), transducer(-300, -20)]),
        ({"capacity": 600, "range_from": 0.6}, [transducer(0.5, 5), transducer(5, 50), transducer(50, 1000)]),
        (FOR_WEIGHTS, [weights()]),
        (FOR_WEIGHTS | {"capacity": 1000, "range_from": 19}, [weights(), transducer(0.05, 1)]),
    ],
)
def test_the_proposed_steps_raise_no_deviation_and_meet_no_obstacle(settings, references):
    settings = SETTINGS | {"parts": len(references)} | settings
    chosen = {role.key: each for role, each in zip(MACHINE.roles(settings), references, strict=True)}
    records = Records(settings, chosen, temperatures=[20])
    newtons = {"N": 1, "kN": 1000, "g": 9.81}
    tables = {
        key: rows_of(MACHINE.first_column(records, key), newtons[settings["unit"]] / newtons[each.unit])
        for key, each in zip(MACHINE.table_keys(settings), references, strict=True)
    }
    records = replace(records, rows=tables.pop(""), tables=tables)
    result = result_of(records)
    assert (result.warnings, obstacles(records)) == ([], [])
    assert result.declared.from_ == approx(settings.get("range_from", settings["capacity"] / 5), rel=0.04)


def test_without_references_each_part_is_a_decade():
    settings = SETTINGS | {"capacity": 100, "range_from": 1, "parts": 2}
    first, second = (MACHINE.table(settings, key=key) for key in MACHINE.table_keys(settings))
    assert (first.first_column, second.first_column[1]) == ([0, 1, 2, 4, 7, 10, 0], 10)
    assert (second.role, second.place) == ("reference_2", "parts.1.readings")


@pytest.mark.parametrize("direction", ["tension", "compression"])
def test_the_whole_machine(direction):
    records = whole_machine(direction).records()
    document = MACHINE.compose(records)
    result = evaluate(document)
    assert (result.warnings, obstacles(records)) == ([], [])
    assert (result.declared.from_, result.declared.to) == (1, 100)
    assert result.declared.class_ == {"tension": "0.5", "compression": "1"}[direction]
    figures = MACHINE.as_reference(document, result, certify(document, result), "kN").figures
    assert (figures["direction"], figures["range_high"]) == (direction, 100)


def test_a_run_that_uses_nothing_new_composes_no_new_key():
    unticked = run(parts=1, held_at_nominal=False, resolution_changes=False)
    keys = {"procedure", "unit", "capacity", "resolution", "series", "temperature", "reference", "readings"}
    assert set(MACHINE.compose(unticked)) == keys


def warm(temperatures, error=0.3, **changes):
    records = run(
        transducer(temperature_coefficient=0.027, **changes),
        rows_of([0, 2, 4, 6, 8, 10, 0], 1 / (1 + error / 100)),
    )
    return result_of(replace(records, temperatures=temperatures))


def test_a_known_temperature_effect_is_corrected_at_the_mean_temperature():
    result = warm([32, 34], correct_for_temperature=True)
    assert result.steps[0].q == approx(100 * (1.003 * (1 + 0.00027 * 13) - 1))
    assert result.steps[0].u_temp == approx(0.1 * 0.027 * 14 / math.sqrt(3))
    assert (result.declared.class_, result.deviations) == ("1", [])
    assert warm([11], correct_for_temperature=True).steps[0].q == approx(
        100 * (1.003 * (1 - 0.00027 * 9) - 1)
    )


@pytest.mark.parametrize(
    ("temperatures", "error", "name", "deviates"),
    [
        ([33], 0.3, "1", True),
        ([33], 0.14, "0.5", True),
        ([11], -0.3, "1", True),
        ([21.8], 0.49, "0.5", False),
        ([20, 22], 0.49, "1", True),
    ],
)
def test_an_uncorrected_effect_is_added_to_q_for_the_class(temperatures, error, name, deviates):
    result = warm(temperatures, error)
    assert (result.declared.q, result.declared.class_) == (approx(error), name)
    assert [each.code for each in result.deviations] == ["temperature_effect"] * deviates
    assert result.steps[0].decided_by == ["q", "temperature"] * (name == "1")


def test_the_stated_drift_of_dead_weights_is_a_half_width():
    assert result_of(weighed(weights())).steps[0].u_drift == approx(100 * 0.02 / 2000 / math.sqrt(3))


def test_approval_needs_u_of_the_gravity_which_enters_u_cal():
    assert obstacles(weighed(weights(), gravity_expanded=None)) == ["gravity_uncertainty_missing"]
    step = result_of(weighed(weights(), gravity_expanded=0.000981)).steps[0]
    assert step.u_cal == approx(math.hypot(100 * 0.1 / 2000 / math.sqrt(3), 0.005))
    assert step.u_std == approx(math.hypot(step.u_cal, step.u_drift))


def test_approval_needs_a_polynomials_interpolation_error_which_may_be_zero():
    fitted = {"coefficients": [0, 1, 0.0001]}
    assert obstacles(run(transducer(**fitted))) == ["interpolation_missing"]
    records = run(transducer(**fitted, interpolation_measured=0, interpolation_fitted=0))
    assert (obstacles(records), result_of(records).steps[0].u_approx) == ([], 0)
    without_readings = replace(run(transducer(**fitted)), rows=[])
    assert [each.code for each in MACHINE.known_obstacles(without_readings)] == ["interpolation_missing"]
    assert MACHINE.known_obstacles(replace(without_readings, references={})) == []


def test_the_zero_error_is_relative_to_the_top_of_the_declared_range_also_in_a_row_alone():
    rows = rows_of([0, 2, 3, 4, 0])
    rows[-1]["F2"] = 0.003
    records = run(rows=rows)
    assert (result_of(records).zero_error, result_of(records).declared.class_) == (approx(0.075), "1")
    assert result_of(MACHINE.row_by_row.alone(records, "", 1)).zero_error == approx(0.075)
