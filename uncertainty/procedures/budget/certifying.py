"""A budget's certified figures: which uncertainty is stated at each point, and where that lies in the scope."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from uncertainty.budget.plan import Plan, plan_of
from uncertainty.budget.schema import Coverage, Rounding
from uncertainty.calibration.certifying import (
    Figure,
    Terms,
    interval_line,
    no_uncertainty,
    normal_factor,
    normal_probability,
    symmetric_line,
    widened_factor,
)
from uncertainty.calibration.scope import cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, StatementRule
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.budget.levels import found, level_of, place_of
from uncertainty.results.budget import BudgetResult, Fit, InputResult, OutputResult
from uncertainty.rounding import round_result, round_to_place
from uncertainty.schema import parse
from uncertainty.stated.digits import plain
from uncertainty.tables.faults import listed

_MOST_SHORTFALL = 1.05
"""What EA-4/02 lets rounding take from U."""
_LOPSIDED = 1.25


def certify(document: Mapping[str, Any], result: BudgetResult, terms: Terms) -> CertifiedResults:
    plan = plan_of(document)
    main, *further = (_certified(name, document, result, terms) for name in plan.all_certified)
    notices = [notice for each in (main, *further) for notice in each.notices]
    deviations = _single_readings(plan, document, result)
    changes = {"further": further, "notices": notices, "deviations": deviations}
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
    name: str, document: Mapping[str, Any], result: BudgetResult, terms: Terms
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
            cmc=cmc_at(place, scope),
            specification=output.conformity,
            digits=rounding.digits,
            mode=rounding.mode,
        )
        _check_invalid_trials(output, point.point, notices)
        t = widened_factor(fixed_k, output.dof) if fixed_k else None
        if fixed_k and t:
            output = _with_factor(output, t, normal_probability(fixed_k))
        if plan.statement is None or plan.statement == "interval":
            line = _line_or_interval(figure, output, terms.keep_gum, notices)
        else:
            line = _plus_minus_line(figure, output, plan.statement)
        if not line.expanded_uncertainty:
            # Where first order gives zero, the simulation may yet give an interval.
            if output.monte_carlo:
                raise DocumentError(no_uncertainty(line), field="inputs", code="zero_uncertainty")
            notices.append(no_uncertainty(line))
        is_widened = t is not None and line.coverage_factor is not None
        lines.append(line.model_copy(update={"rule": plan.statement, "is_widened": is_widened}))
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
