"""A testing machine's certified figures: E at each step, E′ on the way down, and E over the declared range."""

from dataclasses import replace

from uncertainty.calibration.certifying import Figure, Terms, fixed_k_line, with_deciding_digit
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.iso7500.classes import limits_of
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.rounding import round_result, statement
from uncertainty.stated.digits import plain


def certify(result: ForceResult, terms: Terms) -> CertifiedResults:
    lines, decreasing, figures = [], [], []
    again = {(shared.part, shared.nominal) for shared in result.agreement}
    for step in result.steps:
        place = Place(
            "force", step.nominal, result.unit, "%", is_magnitude=True, direction=result.direction or ""
        )
        text = plain(step.nominal)
        point = f"{text} ({step.part + 1})" if (step.part, step.nominal) in again else text
        figure = Figure("E", "%", point, step.nominal, text, step.q, cmc_at(place, terms.scope))
        figures.append(figure)
        lines.append(fixed_k_line(replace(figure, class_limits=limits_of("q")), step.U, step.dof))
        down = step.decreasing
        decreasing.append(
            fixed_k_line(replace(figure, symbol="E′", value=down.q), down.U, step.dof) if down else None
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
        declared=_declared_line(result, figures, lines),
    )


def _declared_line(result: ForceResult, figures: list[Figure], lines: list[CertifiedLine]) -> CertifiedLine:
    """The range states the largest U that any of its steps states."""
    declared = result.declared
    inside = [index for index, step in enumerate(result.steps) if step.in_declared_range]
    steps = [lines[index] for index in inside]
    largest = max(
        steps, key=lambda line: (float(line.rounded.expanded_uncertainty), line.expanded_uncertainty)
    )
    rounded = round_result(declared.q, float(largest.rounded.expanded_uncertainty))
    rounded = with_deciding_digit(rounded, declared.q, [(-limit, limit) for limit in limits_of("q")])
    U = max(line.expanded_uncertainty for line in steps)
    # That U may cover enough at a step whose own does not.
    widened = (
        fixed_k_line(replace(figures[i], cmc=U), result.steps[i].U, result.steps[i].dof) for i in inside
    )
    text = f"{plain(declared.from_)} – {plain(declared.to)}"
    changes = {
        "point": text,
        "level": None,
        "level_text": text,
        "value": declared.q,
        "expanded_uncertainty": U,
        "standard_uncertainty": max(line.standard_uncertainty for line in steps),
        "coverage_probability": min(line.coverage_probability for line in widened),
        "rounded": rounded,
        "statement": statement("E", rounded, "%"),
        "raised_to_cmc": U > declared.U
        or rounded.expanded_uncertainty != declared.rounded.expanded_uncertainty,
        "accredited": all(line.accredited for line in steps),
    }
    return largest.model_copy(update=changes)
