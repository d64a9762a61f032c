"""Criteria in a run: their columns of limits, what a certificate states of them, and what keeps it from doing so."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from uncertainty.budget.limit_columns import judged_names, limit_columns
from uncertainty.budget.plan import Plan
from uncertainty.budget.schema import BudgetDocument
from uncertainty.calibration.records import Row
from uncertainty.calibration.row_by_row import by_name
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.model.build import build_model
from uncertainty.model.syntax import parse_equations
from uncertainty.results.budget import BudgetResult, CriterionResult
from uncertainty.tables.faults import listed
from uncertainty.tables.types import Column
from uncertainty.units.measures import same_kind


def run_limit_columns(budget: Mapping[str, Any]) -> list[Column]:
    """Return every column of limits that a run of this procedure may have."""
    criteria = {criterion["name"]: criterion for criterion in budget.get("criteria", [])}
    columns = []
    for name, unit in judged_names(budget).items():
        criterion = criteria.get(name, {"measure": "each", "of": name})
        output = criterion["of"] if isinstance(criterion["of"], str) else criterion["of"][0]
        is_difference = criterion["measure"] != "each"
        if not is_difference and same_kind(unit, "K"):
            is_difference = _is_difference(output, budget)
        columns += limit_columns(name, unit, is_difference=is_difference)
    return columns


def asked_limits(plan: Plan, budget: Mapping[str, Any]) -> set[str]:
    """Return the names of the columns that the plan puts in the technician's table. A scatter has no lower limit."""
    scatters = {
        criterion["name"] for criterion in budget.get("criteria", []) if criterion["measure"] != "each"
    }
    lower = {f"lower({name})" for name in plan.point_limits if name not in scatters}
    return lower | {f"upper({name})" for name in plan.point_limits}


def _is_difference(output: str, budget: Mapping[str, Any]) -> bool:
    """Only the model knows whether a limit of 9 °F is 5 °C, as for an error, or −12.8 °C."""
    document = parse(BudgetDocument, {**budget, "readings": None})
    inputs = document.inputs
    model = build_model(
        parse_equations(document.equations),
        inputs={name: given.unit for name, given in inputs.items()},
        exact={name: given.value for name, given in inputs.items() if given.value and not given.components},
        unknowns={name: (unknown.unit, unknown.guess) for name, unknown in document.unknowns.items()},
        outputs={output: document.outputs[output].unit},
        check_units=document.check_units,
    )
    return model.outputs[output].is_difference


def as_stated(criterion: CriterionResult) -> CriterionResult:
    """Return the criterion without a lower limit that no scatter could miss, such as a `percent` gives it."""
    if criterion.measure == "each":
        return criterion
    values = []
    for each in criterion.values:
        is_idle = each.lower is not None and each.lower <= 0 and each.upper is not None
        values.append(each.model_copy(update={"lower": None}) if is_idle else each)
    return criterion.model_copy(update={"values": values})


def printed_outputs(result: BudgetResult, plan: Plan | None) -> list[str]:
    """Return the outputs whose single readings are printed: those judged one by one, and those that the plan names."""
    names = [name for each in result.criteria if each.is_of_each_reading for name in each.of]
    return list(dict.fromkeys([*names, *(plan.shown_readings if plan else [])]))


def too_few_readings(plan: Plan, result: BudgetResult) -> list[Message]:
    """Return a deviation where a criterion sees fewer readings than the plan asks for, and so is easier to meet."""
    judged = {name for each in result.criteria if each.over == "point" for name in each.of}
    short = [
        point.point
        for point in result.points
        if any(len(point.outputs[name].readings or []) < plan.repeats for name in judged)
    ]
    message = say(
        "The procedure asks for {repeats} readings at each point, but its criteria rest on fewer at: {points}.",
        repeats=plan.repeats,
        points=listed(short),
    )
    return [message.coded("few_judged_readings")] if short else []


def readings_not_taken(plan: Plan, rows: Sequence[Row], result: BudgetResult) -> Iterator[Message]:
    """Yield an obstacle where a column's mean would pass for readings that nobody took.

    That is so where rows repeat a setting, such as a wrench's target, and lack the reading beside it.
    """
    filled: dict[str, Counter[str]] = defaultdict(Counter)
    for row in rows:
        cells = by_name(row)
        filled[str(cells.get("point", ""))].update(name for name, cell in cells.items() if cell != "")
    printed = printed_outputs(result, plan)
    judged = [name for each in result.criteria if each.over == "point" for name in each.of]
    for point in result.points:
        for name in dict.fromkeys([*printed, *judged]):
            output, counts = point.outputs[name], filled[point.point]
            taken = len(output.readings or [])
            read = [each for each in plan.read if output.sensitivities.get(each) and counts[each]]
            # A column that is filled once holds for the whole point, unless nothing but the level is repeated.
            lacking = [each for each in read if 1 < counts[each] < taken and name in printed]
            measured = [each for each in read if each != plan.level_name]
            if (
                taken > 1
                and all(counts[each] == 1 for each in measured)
                and plan.level not in plan.references
            ):
                lacking += measured
            if lacking:
                yield say(
                    "At point {point}, some rows have no {name}, and its mean would count as their reading. "
                    "Fill them in, or remove those rows.",
                    point=point.point,
                    name=lacking[0],
                ).coded("readings_not_taken")
                return
