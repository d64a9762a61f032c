"""From a result to what a certificate states: the method, the CMC, the scope and the verdicts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from uncertainty.budget.schema import Rounding
from uncertainty.calibration.lines import Figure, interval_line, symmetric_line
from uncertainty.calibration.measures import denoised
from uncertainty.calibration.plan import Plan, plan_of
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import Capability, CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, verbatim
from uncertainty.results import BudgetResult, ForceResult, FrequencyResult, Result
from uncertainty.results.base import Rounded
from uncertainty.results.budget import OutputResult, PointResult
from uncertainty.rounding import round_result, shortest_decimal, statement
from uncertainty.schema import parse
from uncertainty.tables.faults import listed

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def needs_simulation(document: Mapping[str, Any]) -> bool:
    return bool(document.get("procedure", "budget") == "budget")


def method_of(document: Mapping[str, Any]) -> Message:
    if document.get("procedure") == "iso7500":
        return say("ISO 7500-1: comparison of the indicated force with a force-proving instrument")
    if document.get("procedure") == "frequency":
        return say("Comparison with a frequency reference; Allan deviations by NIST SP 1065")
    text = plan_of(document).method or document.get("title")
    return verbatim(text) if text else say("The laboratory's own procedure, evaluated by JCGM 100 and 101")


def certify(
    document: Mapping[str, Any],
    result: Result,
    *,
    capabilities: Sequence[Capability],
    keep_gum: bool = False,
) -> CertifiedResults:
    """`keep_gum` is a reviewer's decision to state y ± U where the simulation did not validate it."""
    if isinstance(result, ForceResult):
        return _certify_force(result, capabilities)
    if isinstance(result, FrequencyResult):
        return _certify_frequency(result, capabilities)
    if isinstance(result, BudgetResult):
        return _certify_budget(document, result, capabilities, keep_gum)
    raise DocumentError(say("A repeatability study gives no certificate."), field="procedure")


def _plain(number: float) -> str:
    return f"{shortest_decimal(denoised(number) + 0.0).normalize():f}"


def _certify_force(result: ForceResult, capabilities: Sequence[Capability]) -> CertifiedResults:
    lines, decreasing = [], []
    for step in result.steps:
        cmc = cmc_at(Place("force", step.nominal, result.unit, "%", is_magnitude=True), capabilities)
        text = _plain(step.nominal)
        figure = Figure("E", "%", text, step.nominal, text, step.q, cmc)
        lines.append(symmetric_line(figure, step.U))
        down = step.decreasing
        decreasing.append(
            symmetric_line(replace(figure, symbol="E′", value=down.q), down.U) if down else None
        )
    declared = [line for line, step in zip(lines, result.steps, strict=True) if step.in_declared_range]
    return CertifiedResults(
        quantity="force",
        symbol="E",
        description=say("Relative indication error"),
        unit="%",
        level_symbol="F",
        level_unit=result.unit,
        lines=lines,
        decreasing=decreasing if any(decreasing) else [],
        declared=_declared_line(result, declared),
    )


def _declared_line(result: ForceResult, steps: list[CertifiedLine]) -> CertifiedLine:
    """The range states the largest U that any of its steps states."""
    declared = result.declared
    largest = max(
        steps, key=lambda line: (float(line.rounded.expanded_uncertainty), line.expanded_uncertainty)
    )
    rounded = round_result(declared.q, float(largest.rounded.expanded_uncertainty))
    U = max(line.expanded_uncertainty for line in steps)
    text = f"{_plain(declared.from_)} – {_plain(declared.to)}"
    changes = {
        "point": text,
        "level": None,
        "level_text": text,
        "value": declared.q,
        "expanded_uncertainty": U,
        "standard_uncertainty": max(line.standard_uncertainty for line in steps),
        "rounded": rounded,
        "statement": statement("E", rounded, "%"),
        "raised_to_cmc": U > declared.U or rounded != declared.rounded,
        "accredited": all(line.accredited for line in steps),
    }
    return largest.model_copy(update=changes)


def _certify_frequency(result: FrequencyResult, capabilities: Sequence[Capability]) -> CertifiedResults:
    if result.uncertainty is None:
        message = say("A certificate needs the uncertainty of the frequency reference. Add it.")
        raise DocumentError(message, field="reference")
    cmc = cmc_at(Place("frequency", result.nominal, "Hz", ""), capabilities)
    text = _plain(result.nominal) if result.nominal else ""
    figure = Figure("y", "", text, result.nominal, text, result.offset, cmc)
    line = symmetric_line(
        figure, result.uncertainty.expanded_uncertainty, k=result.uncertainty.coverage_factor
    )
    if not line.expanded_uncertainty:
        raise DocumentError(_no_uncertainty(line), field="reference", code="zero_uncertainty")
    notices = []
    if capabilities and not result.nominal:
        notices.append(
            say("Without a nominal frequency the result cannot be placed in the accredited scope.")
        )
    return CertifiedResults(
        quantity="frequency",
        symbol="y",
        description=say("Fractional frequency offset"),
        unit="",
        level_symbol="f",
        level_unit="Hz",
        lines=[line.model_copy(update={"statement": scaled_statement("y", line.rounded)})],
        notices=notices,
    )


def scaled_statement(symbol: str, rounded: Rounded) -> str:
    """`y = (1.23 ± 0.45) × 10⁻¹²`: the same digits, for figures that begin with many zeros."""
    value, U = Decimal(rounded.value), Decimal(rounded.expanded_uncertainty)
    power = max(abs(value), U).adjusted()
    if power > -3:
        return statement(symbol, rounded, "")
    scaled = Rounded(value=f"{value.scaleb(-power):f}", expanded_uncertainty=f"{U.scaleb(-power):f}")
    return statement(symbol, scaled, f"× 10{str(power).translate(_SUPERSCRIPTS)}")


def _certify_budget(
    document: Mapping[str, Any], result: BudgetResult, capabilities: Sequence[Capability], keep_gum: bool
) -> CertifiedResults:
    plan = plan_of(document)
    rounding = parse(Rounding, document.get("rounding") or {})
    lines: list[CertifiedLine] = []
    notices = _single_readings(plan, document, result)
    for point in result.points:
        output = point.outputs[plan.certified]
        figure = replace(_figure(plan, point, capabilities), digits=rounding.digits, mode=rounding.mode)
        _check_invalid_trials(output, point.point, notices)
        line = _budget_line(figure, output, keep_gum, notices)
        if not line.expanded_uncertainty:
            # Where first order gives zero, the simulation may yet give an interval.
            if output.monte_carlo:
                raise DocumentError(_no_uncertainty(line), field="inputs", code="zero_uncertainty")
            notices.append(_no_uncertainty(line))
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


def _figure(plan: Plan, point: PointResult, capabilities: Sequence[Capability]) -> Figure:
    output = point.outputs[plan.certified]
    level = point.outputs.get(plan.level_name) or point.inputs[plan.level_name]
    if isinstance(level, OutputResult):
        text = level.rounded.value if level.expanded_uncertainty else _plain(level.value)
    elif level.standard_uncertainty:
        text = round_result(level.value, 2 * level.standard_uncertainty).value
    else:
        text = _plain(level.value)
    place = Place(
        plan.quantity, level.value, level.unit, output.unit, output.sensitivities.get(plan.level_name)
    )
    cmc = cmc_at(place, capabilities)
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


def _no_uncertainty(line: CertifiedLine) -> Message:
    return say(
        "At point {point} the uncertainty is zero, which a certificate cannot state. "
        "Add the missing components to the budget.",
        point=line.point,
    )
