"""A budget's certified figures: which uncertainty is stated at each point, and where that lies in the scope."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from uncertainty.budget.plan import Plan, plan_of
from uncertainty.budget.schema import Rounding
from uncertainty.calibration.certifying import Figure, Terms, interval_line, no_uncertainty, symmetric_line
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, ScopeLineData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, verbatim
from uncertainty.results.budget import BudgetResult, OutputResult, PointResult
from uncertainty.rounding import round_result
from uncertainty.schema import parse
from uncertainty.stated.digits import plain
from uncertainty.tables.faults import listed


def certify(document: Mapping[str, Any], result: BudgetResult, terms: Terms) -> CertifiedResults:
    plan = plan_of(document)
    rounding = parse(Rounding, document.get("rounding") or {})
    lines: list[CertifiedLine] = []
    notices = _single_readings(plan, document, result)
    for point in result.points:
        output = point.outputs[plan.certified]
        figure = replace(_figure(plan, point, terms.scope), digits=rounding.digits, mode=rounding.mode)
        _check_invalid_trials(output, point.point, notices)
        line = _budget_line(figure, output, terms.keep_gum, notices)
        if not line.expanded_uncertainty:
            # Where first order gives zero, the simulation may yet give an interval.
            if output.monte_carlo:
                raise DocumentError(no_uncertainty(line), field="inputs", code="zero_uncertainty")
            notices.append(no_uncertainty(line))
        lines.append(line)
    first = result.points[0]
    output = first.outputs[plan.certified]
    return CertifiedResults(
        quantity=plan.quantity,
        symbol=plan.certified,
        description=verbatim(output.description or plan.certified),
        unit=output.unit,
        level_symbol=plan.level_name,
        level_unit=(first.outputs.get(plan.level_name) or first.inputs[plan.level_name]).unit,
        lines=lines,
        notices=notices,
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
    return [message] if single else []


def _figure(plan: Plan, point: PointResult, scope: Sequence[ScopeLineData]) -> Figure:
    output = point.outputs[plan.certified]
    level = point.outputs.get(plan.level_name) or point.inputs[plan.level_name]
    if isinstance(level, OutputResult):
        text = level.rounded.value if level.expanded_uncertainty else plain(level.value)
    elif level.standard_uncertainty:
        text = round_result(level.value, 2 * level.standard_uncertainty).value
    else:
        text = plain(level.value)
    place = Place(
        plan.quantity, level.value, level.unit, output.unit, output.sensitivities.get(plan.level_name)
    )
    cmc = cmc_at(place, scope)
    return Figure(
        plan.certified, output.unit, point.point, level.value, text, output.value, cmc, output.conformity
    )


def _budget_line(
    figure: Figure, output: OutputResult, keep_gum: bool, notices: list[Message]
) -> CertifiedLine:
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
    simulation = output.monte_carlo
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
