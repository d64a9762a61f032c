"""Where in its range each result lies. An error does not say, so the scope is never looked up by one."""

from uncertainty.budget.plan import Plan
from uncertainty.calibration.measures import rescale, same_kind
from uncertainty.calibration.scope import Place
from uncertainty.results.budget import BudgetResult, InputResult, OutputResult, PointResult

# A result this many times smaller than the terms that it comes from is their difference.
_CANCELLATION = 5
_CANCELLATION_OF_LIKE_TERMS = 2


def found(point: PointResult, name: str) -> InputResult | OutputResult:
    return point.outputs.get(name) or point.inputs[name]


def place_of(point: PointResult, name: str, level_name: str) -> Place:
    level, output = found(point, level_name), point.outputs[name]
    return Place(level.value, level.unit, output.unit, output.sensitivities.get(level_name))


def level_of(plan: Plan, result: BudgetResult) -> str | None:
    """The plan's level, unless that is an error: then the quantity that it is an error of, if one is known."""
    first, larger = result.points[0], _far_larger(plan, result, plan.level_name)
    if not larger:
        return plan.level_name
    unit = first.outputs[plan.level_name].unit
    measured = (name for name in (*plan.references, *plan.read, *plan.read_once) if name in larger)
    alike = (name for name in measured if same_kind(first.inputs[name].unit, unit) or same_kind(unit, ""))
    return next(alike, None)


def is_error(plan: Plan, result: BudgetResult, name: str) -> bool:
    return bool(_far_larger(plan, result, name))


def _far_larger(plan: Plan, result: BudgetResult, name: str) -> list[str]:
    """The inputs whose terms, value times sensitivity, dwarf the output `name`."""
    points, larger = result.points, []
    if name not in points[0].outputs:
        return []
    unit, size = points[0].outputs[name].unit, max(abs(point.outputs[name].value) for point in points)
    for each, given in points[0].inputs.items():
        term = max(abs(p.outputs[name].sensitivities.get(each, 0) * p.inputs[each].value) for p in points)
        is_alike, times = same_kind(given.unit, unit), _CANCELLATION
        if is_alike and term:
            times = _CANCELLATION_OF_LIKE_TERMS
        elif is_alike and each not in plan.tolerances:
            # A nominal value that no equation uses, beside a deviation that is read directly.
            term = max(abs(rescale(p.inputs[each].value, given.unit, unit)) for p in points)
        if term > times * size:
            larger.append(each)
    return larger
