"""A budget's certified figures: where each lies in its range, its U, and what they give a reference standard."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from uncertainty.budget.plan import Plan, plan_of
from uncertainty.budget.schema import Coverage, Rounding
from uncertainty.calibration import adoption
from uncertainty.calibration.adoption import Derived, stated_value
from uncertainty.calibration.certifying import (
    CertificateTerms,
    Figure,
    interval_line,
    no_uncertainty,
    normal_factor,
    normal_probability,
    symmetric_line,
    widened_factor,
)
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, StatementRule
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_result, round_to_place
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.budget.criteria import as_stated, too_few_readings
from uncertainty.results.budget import BudgetResult, Fit, InputResult, OutputResult, PointResult
from uncertainty.stated.digits import plain
from uncertainty.tables.faults import listed
from uncertainty.units.measures import denoised, rescale, same_kind

# A result this many times smaller than the terms that it comes from is their difference.
_CANCELLATION = 5
_CANCELLATION_OF_LIKE_TERMS = 2
_MOST_SHORTFALL = 1.05
"""What EA-4/02 lets rounding take from U."""
_LOPSIDED = 1.25
# A result this near to its level, relative to the largest, is the quantity itself and not an error of it.
_SAME_QUANTITY = 0.2
_BY_HAND = say("The certificate does not state the uncertainty of a reading in this unit. Enter it.")


def found(point: PointResult, name: str) -> InputResult | OutputResult:
    """Return the output, or else the input, with this name at a point."""
    return point.outputs.get(name) or point.inputs[name]


def place_of(point: PointResult, name: str, level_name: str) -> ScopePoint:
    """Return where an output at this point lies in the accredited scope."""
    level, output = found(point, level_name), point.outputs[name]
    return ScopePoint(level.value, level.unit, output.unit, output.sensitivities.get(level_name))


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
    """Tell whether an output is an error: a small difference of far larger quantities."""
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


def certify(document: Mapping[str, Any], result: BudgetResult, terms: CertificateTerms) -> CertifiedResults:
    """Return the certified lines of the plan's main output, with its other outputs as `further`."""
    plan = plan_of(document)
    main, *further = (_certified(name, document, result, terms) for name in plan.all_certified)
    notices = [notice for each in (main, *further) for notice in each.notices]
    deviations = too_few_readings(plan, result) or _single_readings(plan, document, result)
    criteria = [as_stated(criterion) for criterion in result.criteria]
    changes = {"further": further, "notices": notices, "deviations": deviations, "criteria": criteria}
    return main.model_copy(update={**changes, "curve_factor": _curve_factor(result.fit)})


def _curve_factor(fit: Fit | None) -> float | None:
    """Return the Birge ratio √(χ²/(n − m)) of a weighted curve whose χ² is above its 95 % point."""
    if (
        fit is None
        or not fit.chi_square
        or not fit.chi_square_limit
        or fit.chi_square <= fit.chi_square_limit
    ):
        return None
    fitted = len(fit.coefficients) if fit.intercept else len(fit.coefficients) - 1
    return math.sqrt(fit.chi_square / (len(fit.x_values) - fitted))


def _certified(
    name: str, document: Mapping[str, Any], result: BudgetResult, terms: CertificateTerms
) -> CertifiedResults:
    plan, rounding = plan_of(document), parse(Rounding, document.get("rounding") or {})
    fixed_k = parse(Coverage, document.get("coverage") or {}).k
    level = level_of(plan, result)
    level_name, scope = (level, terms.scope) if level else (plan.level_name, ())
    lines: list[CertifiedLine] = []
    notices: list[Message] = []
    for point in result.points:
        output, place = point.outputs[name], place_of(point, name, level_name)
        figure = Figure(
            symbol=name,
            unit=output.unit,
            point=point.point,
            level=place.level,
            level_text=_level_text(found(point, level_name)),
            value=output.value,
            cmc=cmc_at(replace(place, direction=plan.direction), scope),
            specification=output.conformity,
            digits=rounding.digits,
            mode=rounding.mode,
        )
        _check_invalid_trials(output, point.point, notices)
        t = widened_factor(fixed_k, output.dof) if fixed_k else None
        if fixed_k and t:
            output = _with_factor(output, t, normal_probability(fixed_k))
        rule = plan.statement or "interval"  # That of any document which names none.
        if rule == "interval":
            line = _line_or_interval(figure, output, terms.keep_gum, notices)
        else:
            line = _plus_minus_line(figure, output, rule)
        if not line.expanded_uncertainty:
            # Where first order gives zero, the simulation may yet give an interval.
            if output.monte_carlo:
                raise DocumentError(no_uncertainty(line), field="inputs", code="zero_uncertainty")
            notices.append(no_uncertainty(line))
        is_widened = t is not None and line.coverage_factor is not None
        lines.append(line.model_copy(update={"rule": rule, "is_widened": is_widened}))
    first = result.points[0]
    return CertifiedResults(
        quantity=plan.quantity,
        symbol=name,
        description=verbatim(first.outputs[name].description or name),
        unit=first.outputs[name].unit,
        level_symbol=level_name,
        level_unit=found(first, level_name).unit,
        lines=lines,
        notices=notices,
    )


def _with_factor(output: OutputResult, k: float, probability: float) -> OutputResult:
    expanded = k * output.standard_uncertainty
    return output.model_copy(
        update={"coverage_factor": k, "coverage_probability": probability, "expanded_uncertainty": expanded}
    )


def _single_readings(plan: Plan, document: Mapping[str, Any], result: BudgetResult) -> list[Message]:
    if plan.repeats == 1 or not document.get("readings"):
        return []
    counts = Counter(row.get("point") for row in document["readings"])
    single = [point.point for point in result.points if counts[point.point] < 2]
    message = say(
        "The procedure asks for {repeats} readings at each point, but these have only one, "
        "so their own scatter is unknown: {points}.",
        repeats=plan.repeats,
        points=listed(single),
    )
    return [message.coded("single_reading")] if single else []


def _level_text(level: InputResult | OutputResult) -> str:
    if isinstance(level, OutputResult):
        return level.rounded.value if level.expanded_uncertainty else plain(level.value)
    if level.standard_uncertainty:
        return round_result(level.value, 2 * level.standard_uncertainty).value
    return plain(level.value)


def _plus_minus_line(figure: Figure, output: OutputResult, rule: StatementRule) -> CertifiedLine:
    """y ± U, where the simulation says whether curvature or the inputs' shapes ask for a larger U."""
    y, u, U = output.value, output.standard_uncertainty, output.expanded_uncertainty
    line = partial(symmetric_line, figure, probability=output.coverage_probability, dof=output.dof)
    if output.monte_carlo is None or output.validation is None:
        return line(U, k=output.coverage_factor)
    normal = output.monte_carlo_normal or output.monte_carlo
    # k already allows for few readings, so the arms take the same allowance.
    widening = output.coverage_factor / normal_factor(normal.coverage_probability)
    low, high = normal.symmetric_interval
    below, above = (y - low) * widening, (high - y) * widening
    arm = max(below, above)
    is_too_narrow = arm > _MOST_SHORTFALL * U
    if rule == "monte_carlo" or (rule == "checked" and is_too_narrow):
        stated = line(arm, k=arm / u if u else None, method="monte_carlo")
    else:
        stated = line(
            U, k=output.coverage_factor, method="gum_validated" if output.validation.validated else "gum"
        )
    notes: dict[str, Any] = {"is_too_narrow": is_too_narrow and rule == "gum"}
    if not output.validation.validated:
        ends = output.monte_carlo.symmetric_interval
        notes |= {"interval": ends, "rounded_interval": _rounded_outwards(*ends, stated)}
    if arm > _LOPSIDED * min(below, above) and not stated.raised_to_cmc:
        least = figure.least_uncertainty(output.coverage_probability)
        # Within the scope, neither arm may read as an uncertainty below the CMC.
        arms = (max(below, least), max(above, least)) if least else (below, above)
        notes["stated_interval"] = _rounded_outwards(y - arms[0], y + arms[1], stated)
    return stated.model_copy(update=notes)


def _rounded_outwards(low: float, high: float, line: CertifiedLine) -> tuple[str, str]:
    place = -len(line.rounded.expanded_uncertainty.partition(".")[2])
    return round_to_place(low, place, "floor"), round_to_place(high, place, "ceiling")


def _line_or_interval(
    figure: Figure, output: OutputResult, keep_gum: bool, notices: list[Message]
) -> CertifiedLine:
    """The rule `interval`: the simulation's interval wherever JCGM 101 does not validate the GUM result."""
    simulation = output.monte_carlo
    validated = output.validation is not None and output.validation.validated
    if simulation is None or validated or keep_gum or len(set(simulation.symmetric_interval)) == 1:
        return symmetric_line(
            figure,
            output.expanded_uncertainty,
            k=output.coverage_factor,
            probability=output.coverage_probability,
            dof=output.dof,
            method="gum" if simulation is None else "gum_validated" if validated else "gum_kept",
        )
    low, high = simulation.symmetric_interval
    if low < figure.value < high:
        return interval_line(figure, simulation)
    if not low < simulation.mean < high:
        message = say(
            "At point {point}, neither the model's value nor the simulation's mean lies in the coverage "
            "interval, so no result can be stated. Check the model for a division by a value near zero.",
            point=figure.point,
        )
        raise DocumentError(message, field="equations", code="no_estimate")
    message = say(
        "At point {point}, the model's value lies outside the coverage interval, "
        "so the simulation's mean is stated.",
        point=figure.point,
    )
    notices.append(message)
    return interval_line(replace(figure, value=simulation.mean), simulation)


def _check_invalid_trials(output: OutputResult, point: str, notices: list[Message]) -> None:
    simulation = output.monte_carlo_normal or output.monte_carlo
    if simulation is None or not simulation.invalid_trials:
        return
    counts: dict[str, int | str] = {
        "point": point,
        "invalid": simulation.invalid_trials,
        "trials": simulation.trials,
    }
    # Lost trials usually come from one tail. With a whole tail gone, that end of the interval is unknown.
    if simulation.invalid_trials / simulation.trials > (1 - simulation.coverage_probability) / 2:
        message = say(
            "At point {point}, {invalid} of {trials} trials gave no value, too many for a coverage interval. "
            "Take more readings, or measure further from the limit of the model.",
            **counts,
        )
        raise DocumentError(message, field="readings", code="invalid_trials")
    notices.append(
        say("At point {point}, {invalid} of {trials} trials gave no value and were left out.", **counts)
    )


def natural_unit(certified: CertifiedResults) -> str:
    """Return the unit that suits the item as a reference: that of its values, or else of its levels."""
    return certified.unit if _states_values(certified) else certified.level_unit


def derive(
    document: Mapping[str, Any], result: BudgetResult, certified: CertifiedResults, unit: str
) -> Derived:
    """Return the item's figures as a reference standard, as far as they follow from its certificate."""
    if not same_kind(certified.level_unit, unit):
        if not same_kind(certified.unit, unit):
            raise adoption.other_quantity(natural_unit(certified), unit)
        return Derived({}, _BY_HAND)
    span = adoption.certified_range(certified, unit)
    if not same_kind(certified.unit, unit):
        return Derived(span, _BY_HAND)
    return _budget(certified, _correcting_fit(document, result), unit, span)


def _correcting_fit(document: Mapping[str, Any], result: BudgetResult) -> Fit | None:
    """The fit, unless it gives the readings from the reference's values: that would double the error."""
    if result.fit is None:
        return None
    x = result.points[0].outputs.get(result.fit.x)
    sources = {row.input for row in x.budget} if x else {result.fit.x}
    return result.fit if sources.isdisjoint(plan_of(document).references) else None


def _budget(certified: CertifiedResults, fit: Fit | None, unit: str, span: dict[str, Any]) -> Derived:
    lines = certified.lines

    def uncertainty(errors: list[float]) -> dict[str, Any]:
        worst = rescale(adoption.uncorrected(errors, lines), certified.unit, unit, difference=True)
        return {"expanded": adoption.rounded_up(worst), **adoption.least_coverage(lines)}

    if not _states_values(certified):
        return Derived(span | uncertainty([stated_value(line) for line in lines]), adoption.UNCORRECTED)
    if len(lines) == 1:
        value = denoised(rescale(stated_value(lines[0]), certified.unit, unit))
        figures = adoption.span([value, span["range_low"]]) | {"value": value} | uncertainty([0.0])
        return Derived(figures, adoption.AS_STATED)
    if fit and fit.y == certified.symbol and fit.x_unit == fit.y_unit == unit:
        basis = say("Readings are corrected by the certificate's curve, and its residuals are added to U.")
        return Derived(span | {"coefficients": fit.coefficients} | uncertainty(fit.residuals), basis)
    if certified.level_symbol == certified.symbol:
        return Derived(span, _BY_HAND)
    errors = [stated_value(line) - _level(line, certified) for line in lines]
    return Derived(span | uncertainty(errors), adoption.UNCORRECTED)


def _states_values(certified: CertifiedResults) -> bool:
    if not same_kind(certified.unit, certified.level_unit):
        return False
    largest = max(abs(_level(line, certified)) for line in certified.lines)
    return all(
        abs(line.value - _level(line, certified)) <= _SAME_QUANTITY * largest for line in certified.lines
    )


def _level(line: CertifiedLine, certified: CertifiedResults) -> float:
    return rescale(float(line.level or 0), certified.level_unit, certified.unit)
