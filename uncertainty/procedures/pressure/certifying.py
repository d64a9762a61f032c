"""A gauge's certified figures, and those that it gets as a reference standard."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Figure, Terms, fixed_k_line
from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.pressure.document import PressureDocument
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.rounding import round_significant, round_to_place
from uncertainty.stated.digits import plain
from uncertainty.stated.indication import ERROR, places_of
from uncertainty.units import difference_unit


def certify(document: PressureDocument, result: PressureResult, terms: Terms) -> CertifiedResults:
    """The mean errors. The verdicts are on a further quantity, the error in the worse direction."""
    unit, least = result.unit, document.of_span(document.rules.least_U)
    means, worse = [], []
    for step in result.steps:
        text = plain(step.p)
        cmc = cmc_at(Place(step.pressure, unit, unit), terms.scope)
        figure = Figure("E", unit, text, step.pressure, text, step.error, cmc)
        if float(round_significant(max(step.U, cmc or 0), figure.digits)) < least:
            figure = replace(figure, mode="up")
        means.append(fixed_k_line(figure, step.u_c, step.dof, least))
        judged = replace(figure, symbol="E_w", value=step.worse_error, specification=step.conformity)
        worse.append(fixed_k_line(judged, step.u_c, step.dof, least))
    certified = CertifiedResults(
        quantity="pressure",
        symbol="E",
        description=ERROR,
        unit=unit,
        level_symbol="p",
        level_unit=unit,
        lines=means,
    )
    if not any(line.conformity for line in worse):
        return certified
    description = say("Error in the worse direction")
    if result.is_judged_as_read:
        description = say("Error in the worse direction, as read")
    changes = {"symbol": "E_w", "description": description, "lines": worse}
    return certified.model_copy(update={"further": [certified.model_copy(update=changes)]})


def error_span(document: PressureDocument, line: CertifiedLine) -> str:
    """From the error and U as they are stated, so that it follows a U that is raised to the CMC."""
    stated = (line.rounded.value, line.rounded.expanded_uncertainty)
    span = float(sum(abs(Decimal(each)) for each in stated))
    return round_to_place(
        max(span, document.of_span(document.rules.least_error_span)), -places_of(stated), "up"
    )


def as_reference(
    document: PressureDocument, result: PressureResult, certified: CertifiedResults, unit: str
) -> adoption.Derived:
    if not same_kind(certified.unit, difference_unit(unit)):
        raise adoption.other_quantity(certified.unit, unit)

    def converted(value: float) -> float:
        return denoised(rescale(value, certified.unit, difference_unit(unit))) + 0.0

    lines = sorted(certified.lines, key=lambda line: line.level or 0.0)
    # The table is looked up by what the gauge shows. Its zero reading stays in that unless it is zeroed in use.
    first = result.steps[0]
    zero = first.indications[0] if first.p == 0 and not document.zeroed_in_use else 0.0
    errors = [denoised(adoption.stated_value(line) + zero) for line in lines]
    shown = [
        converted(line.level + error if line.level else zero)
        for line, error in zip(lines, errors, strict=True)
    ]
    if any(low >= high for low, high in pairwise(shown)):
        raise DocumentError(
            say("The gauge's indications do not rise with the pressure, so it is no reference.")
        )
    points = [
        {"at": at, "correction": converted(-error), "expanded": converted(adoption.stated_uncertainty(line))}
        for at, error, line in zip(shown, errors, lines, strict=True)
    ]
    basis = say("Each point has its stated U, and the stated error with the opposite sign as its correction.")
    if zero:
        basis = say("{basis} The error includes the gauge's zero reading.", basis=basis)
    return adoption.Derived(
        {**adoption.span(shown), "points": points, **adoption.least_coverage(lines)}, basis
    )
