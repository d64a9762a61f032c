"""Every procedure of the library gives the same result and verdicts when it is read in another unit."""

from dataclasses import replace

import pytest

from uncertainty import evaluate
from uncertainty.budget.plan import declared_unit, plan_of
from uncertainty.library.examples import example_runs
from uncertainty.procedures.budget.procedure import BudgetCalibration
from uncertainty.specifications.tailoring import tailored, units_for
from uncertainty.tables.rows import split_header
from uncertainty.units import convert

OTHER_UNITS = ("in", "lbf·ft", "lbf", "°F", "lb", "mV", "µA", "mΩ", "mL", "km/h")
CASES = [
    (key, unit)
    for key, example in example_runs().items()
    for unit in OTHER_UNITS
    if example.library_key and units_for(example.definition, unit)
]


def _retyped(records, budget, units):
    """The records with every reading and tolerance converted, as the technician would type them."""
    rows = []
    for row in records.rows:
        retyped = {}
        for header, cell in row.items():
            name, own = split_header(header)
            judged = name.removeprefix("lower(").removeprefix("upper(").removesuffix(")")
            if judged in units and own:
                header = f"{name} [{units[judged]}]"
                cell = None if cell is None else convert(cell, own, units[judged])
            retyped[header] = cell
        rows.append(retyped)
    once = {}
    for name, given in records.settings.get("inputs", {}).items():
        own, is_step = declared_unit(name, budget), name == plan_of(budget).tolerance
        numbers = given if isinstance(given, list) else [given]
        once[name] = [convert(each, own, units.get(name, own), difference=is_step) for each in numbers]
    return replace(records, rows=rows, settings={"inputs": once})


@pytest.mark.parametrize(("key", "unit"), CASES)
def test_the_unit_changes_no_result(key, unit):
    example = example_runs()[key]
    budget, name = example.definition, plan_of(example.definition).certified
    records = _retyped(example.records(), budget, units_for(budget, unit))
    before = evaluate(example.document(), simulate=False)
    after = evaluate(BudgetCalibration(tailored(budget, unit)).compose(records), simulate=False)
    assert after.verdict == before.verdict
    for own, other in zip(before.points, after.points, strict=True):
        own, other = own.outputs[name], other.outputs[name]
        U = convert(other.expanded_uncertainty, other.unit, own.unit, difference=True)
        value = convert(other.value, other.unit, own.unit, difference=own.is_difference)
        assert pytest.approx(own.expanded_uncertainty, rel=1e-6) == U
        assert value == pytest.approx(own.value, abs=1e-6 * U)
