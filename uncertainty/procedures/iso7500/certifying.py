"""A testing machine's certified figures: E at each step, E′ on the way down, and E over the declared range."""

from dataclasses import replace

from uncertainty.calibration.certifying import Figure, Terms, symmetric_line
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.rounding import round_result, statement
from uncertainty.stated.digits import plain


def certify(result: ForceResult, terms: Terms) -> CertifiedResults:
    lines, decreasing = [], []
    for step in result.steps:
        cmc = cmc_at(Place("force", step.nominal, result.unit, "%", is_magnitude=True), terms.scope)
        text = plain(step.nominal)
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
    text = f"{plain(declared.from_)} – {plain(declared.to)}"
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
