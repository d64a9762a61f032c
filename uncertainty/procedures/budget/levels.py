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


def place_of(plan: Plan, point: PointResult, name: str, level_name: str) -> Place:
    level, output = found(point, level_name), point.outputs[name]
    return Place(plan.quantity, level.value, level.unit, output.unit, output.sensitivities.get(level_name))


def level_of(plan: Plan, result: BudgetResult) -> str | None:
    """The plan's level, unless that is an error: then the quantity that it is an error of, if one is known."""
    name, first = plan.level_name, result.points[0]
    if not is_error(plan, result, name):
        return name
    terms, unit = _terms(result, name), first.outputs[name].unit
    large = [each for each in (*plan.references, *plan.read) if 2 * terms[each] >= max(terms.values())]
    alike = [each for each in large if same_kind(first.inputs[each].unit, unit) or same_kind(unit, "")]
    return alike[0] if alike else None


def is_error(plan: Plan, result: BudgetResult, name: str) -> bool:
    first = result.points[0]
    if name not in first.outputs:
        return False
    unit, size = first.outputs[name].unit, max(abs(point.outputs[name].value) for point in result.points)
    for each, term in _terms(result, name).items():
        is_alike = same_kind(first.inputs[each].unit, unit)
        if is_alike and not term and each not in plan.tolerances:
            # A nominal value that no equation uses, beside a deviation that is read directly.
            values = (rescale(p.inputs[each].value, first.inputs[each].unit, unit) for p in result.points)
            term = max(map(abs, values)) / _CANCELLATION * _CANCELLATION_OF_LIKE_TERMS
        if term > size * (_CANCELLATION_OF_LIKE_TERMS if is_alike else _CANCELLATION):
            return True
    return False


def _terms(result: BudgetResult, name: str) -> dict[str, float]:
    """For each input, the largest magnitude of its value times its sensitivity."""
    return {
        each: max(
            abs(p.outputs[name].sensitivities.get(each, 0) * p.inputs[each].value) for p in result.points
        )
        for each in result.points[0].inputs
    }
