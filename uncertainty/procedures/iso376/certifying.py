"""A transducer's certified deflections, and what they make of it as a reference standard."""

from statistics import fmean

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import ENOUGH_DOF, Figure, Terms, fixed_k_line
from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.steps import as_list
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, ReferencePoint
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.iso376.classes import LEFT_OUT
from uncertainty.procedures.iso376.document import TransducerDocument
from uncertainty.procedures.iso376.result import Case, TransducerResult
from uncertainty.rounding import round_significant
from uncertainty.stated import digits

_BASES = {
    "C": say(
        "The polynomial, and U and the class at each force, are those of case C. "
        "They do not hold for decreasing force."
    ),
    "D": say(
        "The polynomial and the class at each force are those of case D. "
        "U is the larger of those for increasing and for decreasing force."
    ),
}


def certify(result: TransducerResult, terms: Terms) -> CertifiedResults:
    rising, falling = [], []
    for step in result.steps:
        place = Place(step.nominal, result.unit, "%", None, True, result.direction or "")
        cmc, percent = cmc_at(place, terms.scope), abs(step.signal) / 100
        text, least = digits.plain(step.nominal), None if cmc is None else cmc * percent
        figure = Figure("X", result.signal_unit, text, step.nominal, text, step.signal, least, mode="up")
        rising.append(fixed_k_line(figure, step.U / 2 * percent, step.dof))
        falling.append(fixed_k_line(figure, step.U_decreasing / 2 * percent, step.dof_decreasing))
    return CertifiedResults(
        quantity="force: transducers",
        symbol="X",
        description=say("Mean deflection"),
        unit=result.signal_unit,
        level_symbol="F",
        level_unit=result.unit,
        lines=rising,
        decreasing=[*falling],
    )


def relative_uncertainty(line: CertifiedLine) -> str:
    """W, in %. It is rounded up, like U, so that it is never below the CMC."""
    share = float(f"{100 * line.expanded_uncertainty / abs(line.value):.9g}")
    return f"{round_significant(share, 2, 'up'):f}"


def lines_for(case: Case, certified: CertifiedResults) -> list[CertifiedLine]:
    """At each force, the line with the largest U that a use by this case meets."""
    if "v" in LEFT_OUT[case]:
        return certified.lines
    pairs = zip(certified.lines, filter(None, certified.decreasing), strict=True)
    return [max(pair, key=lambda line: line.expanded_uncertainty) for pair in pairs]


def coefficient_digits(coefficient: float) -> str:
    return digits.significant(coefficient, 9)


def as_reference(
    document: TransducerDocument, result: TransducerResult, certified: CertifiedResults, unit: str
) -> adoption.Derived:
    """A reference is read between its calibration forces, so case A becomes C, and B becomes D."""
    if not same_kind(result.unit, unit):
        raise adoption.other_quantity(result.unit, unit)
    case: Case = "C" if "v" in LEFT_OUT[document.case] else "D"
    pairs = zip(result.steps, lines_for(case, certified), strict=True)
    classed = [(step, line) for step, line in pairs if step.classes[case]]
    if not classed:
        message = say(
            "The certificate gives no class for case {case}, which a reference needs for its polynomial.",
            case=case,
        )
        raise DocumentError(message, code="no_class")
    points = [
        ReferencePoint(
            at=denoised(rescale(step.nominal, result.unit, unit)),
            expanded_percent=float(relative_uncertainty(line)),
            iso376_class=step.classes[case] or "",
        )
        for step, line in classed
    ]
    # A widened U allows for its few degrees of freedom already. One that an earlier release stated does not.
    dofs = [
        dof
        for step, line in classed
        for dof in ([step.dof] if case == "C" else [step.dof, step.dof_decreasing])
        if dof and dof < ENOUGH_DOF and not line.is_widened
    ]
    worst = max((step for step, _ in classed), key=lambda step: abs(step.fc))
    stated = (float(coefficient_digits(each)) for each in result.coefficients)
    figures = {
        **adoption.span([point.at for point in points]),
        **({"direction": result.direction} if result.direction else {}),
        "points": points,
        "iso376_class": points[0].iso376_class,
        "k": 2.0,
        "dof": int(min(dofs)) if dofs else None,
        "coefficients": [denoised(rescale(each, result.unit, unit)) for each in stated],
        "value": adoption.stated_value(certified.lines[-1]),
        "temperature": round(fmean(as_list(document.temperature)), 2),
        "temperature_coefficient": document.temperature_coefficient,
        "interpolation_measured": float(signal_digits(worst.signal, document)),
        "interpolation_fitted": float(signal_digits(worst.fitted, document)),
    }
    return adoption.Derived(figures, _BASES[case])


def signal_digits(signal: float, document: TransducerDocument) -> str:
    """To one place more than is read."""
    return digits.beside(signal, document.resolution)
