"""References in the roles of a lab's own procedure: one standard twice, and a calibrator's specification."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from tests.uncertainty.procedures.entering import entered, refused
from uncertainty import evaluate
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named

RESISTOR = ReferenceData(
    name="Resistor", serial_number="1", unit="Ω", value=100, expanded=0.02, stated_drift=0
)
CALIBRATOR = ReferenceData(name="Calibrator", unit="V", expanded=0.002)
TWO_CERTIFICATES = {"value": 100.001, "previous_value": 100.0}
SPECIFICATION = {"specification": 0.001, "specification_percent": 0.01}
AS_DRIFT = {"stated_drift": 0.001, "stated_drift_percent": 0.01}


def taken(definition, records):
    procedure = calibration_named("budget", definition)
    result = evaluate(procedure.compose(records), simulate=False)
    return result, [obstacle.code for obstacle in procedure.obstacles(records, result)]


def two_roles(a, b, use="value", rows=({"d": 0},), **keys):
    plan = {"certified": "y", "read": ["d"], "references": {name: {"use": use} for name in "ab"}}
    inputs = {name: {"unit": "Ω"} for name in "abd"}
    definition = {"equations": ["y = a + b + d"], "inputs": inputs, "outputs": {"y": {"unit": "Ω"}}}
    result, obstacles = taken(definition | {"calibration": plan} | keys, Records({}, {"a": a, "b": b}, rows))
    return result.points[0].outputs["y"].standard_uncertainty, obstacles


def test_one_standard_in_two_roles_is_one_error_and_its_namesake_is_another():
    assert two_roles(RESISTOR, RESISTOR) == (approx(0.02), [])
    namesake = RESISTOR.model_copy(update={"serial_number": "2"})
    assert two_roles(RESISTOR, namesake) == (approx(0.01 * math.sqrt(2)), [])


def test_other_members_of_one_set_block_approval_until_a_correlation_is_stated():
    members = [SetMember(name=name, nominal=100, value=100, expanded=0.02) for name in ("100", "100*")]
    box = ReferenceData(name="Box", unit="Ω", members=members, stated_drift=0)
    assert two_roles(box, box, "members", [{"a": "100", "b": "100", "d": 0}]) == (approx(0.02), [])
    rows = [{"a": "100", "b": "100*", "d": 0}]
    assert two_roles(box, box, "members", rows)[1] == ["shared_reference"]
    assert two_roles(box, box, "members", rows, correlations=[{"between": ["a", "b"], "r": 0}])[1] == []


def multimeter(figures, *, as_stored_earlier=False):
    """The half-widths of the calibrator at 100 V by their labels, and the obstacles."""
    example = replace(example_run("multimeter"), references={"x_s": CALIBRATOR.model_copy(update=figures)})
    definition = example.definition
    if as_stored_earlier:
        del definition["calibration"]["references"]["x_s"]["specification"]
    result, obstacles = taken(definition, example.records())
    rows = [row for row in result.points[1].outputs["E"].budget if row.input == "x_s"][1:]
    return {str(row.label).split()[0]: row.amount for row in rows}, obstacles


@pytest.mark.parametrize("as_stored_earlier", [False, True])
def test_the_specification_is_a_component_of_its_own_for_which_no_observed_drift_stands_in(as_stored_earlier):
    def found(figures):
        return multimeter(figures, as_stored_earlier=as_stored_earlier)

    assert found(SPECIFICATION) == (approx({"Specification": 0.011}), [])
    assert found(SPECIFICATION | TWO_CERTIFICATES) == (approx({"Specification": 0.011, "Drift": 0.001}), [])
    assert found(TWO_CERTIFICATES)[1] == found({"stated_drift": 0.0})[1] == ["specification_missing"]


def test_only_the_earlier_procedure_takes_the_stated_drift_for_it_and_only_once():
    assert multimeter(AS_DRIFT)[1] == ["specification_missing"]
    both = (approx({"Specification": 0.011, "Drift": 0.001}), [])
    assert multimeter(AS_DRIFT | TWO_CERTIFICATES, as_stored_earlier=True) == both
    assert multimeter(AS_DRIFT | SPECIFICATION | TWO_CERTIFICATES, as_stored_earlier=True) == both


def with_specification(key):
    (role, reference), *_ = example_run(key).references.items()
    return entered(key, references={role: reference.model_copy(update={"specification_percent": 0.02})})


@pytest.mark.parametrize(("key", "half_width"), [("pressure", 0.008), ("iso9513", 0.001), ("iso376", 0.02)])
def test_other_procedures_count_a_specification(key, half_width):
    rows = with_specification(key).result.steps[-1].budget
    (row,) = (row for row in rows if str(row.label).startswith("Specification"))
    assert row.standard_uncertainty == approx(half_width / math.sqrt(3))


@pytest.mark.parametrize("key", ["iso7500", "frequency"])
def test_or_refuse_it(key):
    assert "has a specification" in str(refused(with_specification, key))
