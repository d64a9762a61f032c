"""A testing machine's certified figures: E at each step, E′ on the way down, and E over the declared range."""

from dataclasses import replace

from uncertainty.calibration.certifying import (
    Figure,
    Terms,
    fixed_k_line,
    real_probability,
    with_deciding_digit,
)
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.iso7500.classes import error_limits
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.rounding import round_result, statement
from uncertainty.stated.digits import plain


def certify(result: ForceResult, terms: Terms) -> CertifiedResults:
    lines, decreasing = [], []
    again = {(shared.part, shared.nominal) for shared in result.agreement}
    for step in result.steps:
        place = Place(step.nominal, result.unit, "%", is_magnitude=True, direction=result.direction or "")
        text = plain(step.nominal)
        point = f"{text} ({step.part + 1})" if (step.part, step.nominal) in again else text
        figure = Figure("E", "%", point, step.nominal, text, step.q, cmc_at(place, terms.scope))
        limits = error_limits(step.temperature_allowance)
        lines.append(fixed_k_line(replace(figure, class_limits=limits), step.u_c, step.dof))
        down = step.decreasing
        decreasing.append(
            fixed_k_line(replace(figure, symbol="E′", value=down.q), down.U / 2, step.dof) if down else None
        )
    return CertifiedResults(
        quantity="force",
        symbol="E",
        description=say("Relative indication error"),
        unit="%",
        level_symbol="F",
        level_unit=result.unit,
        lines=lines,
        decreasing=decreasing if any(decreasing) else [],
        declared=_declared_line(result, lines),
    )


def _declared_line(result: ForceResult, lines: list[CertifiedLine]) -> CertifiedLine:
    """The range states the largest U that any of its steps states."""
    declared = result.declared
    inside = [(step, line) for step, line in zip(result.steps, lines, strict=True) if step.in_declared_range]
    steps = [line for _step, line in inside]
    largest = max(
        steps, key=lambda line: (float(line.rounded.expanded_uncertainty), line.expanded_uncertainty)
    )
    rounded = round_result(declared.q, float(largest.rounded.expanded_uncertainty))
    worst = max((step for step, _line in inside), key=lambda step: abs(step.q))
    ranges = [(-limit, limit) for limit in error_limits(worst.temperature_allowance)]
    rounded = with_deciding_digit(rounded, declared.q, ranges)
    U = max(line.expanded_uncertainty for line in steps)
    calculated = max((line.coverage_factor or 0.0) * step.u_c for step, line in inside)
    # That U may cover enough at a step whose own does not.
    covered = [real_probability(U, step.u_c, step.dof) for step, _line in inside]
    text = f"{plain(declared.from_)} – {plain(declared.to)}"
    changes = {
        "point": text,
        "level": None,
        "level_text": text,
        "value": declared.q,
        "expanded_uncertainty": U,
        "standard_uncertainty": max(line.standard_uncertainty for line in steps),
        "real_probability": min(filter(None, covered), default=None),
        "rounded": rounded,
        "statement": statement("E", rounded, "%"),
        "raised_to_cmc": calculated < U
        or rounded.expanded_uncertainty != round_result(declared.q, calculated).expanded_uncertainty,
        "accredited": all(line.accredited for line in steps),
    }
    return largest.model_copy(update=changes)
