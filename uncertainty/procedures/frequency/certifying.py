"""A frequency standard's certified offset, and the same as a reference's figures."""

from decimal import Decimal

from uncertainty.calibration.adoption import AS_STATED, Derived, least_coverage, other_quantity
from uncertainty.calibration.certifying import Figure, Terms, no_uncertainty, symmetric_line
from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.messages import say, superscript
from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.results.base import Rounded
from uncertainty.rounding import shortest_decimal, statement
from uncertainty.stated.digits import plain


def certify(result: FrequencyResult, terms: Terms) -> CertifiedResults:
    if result.uncertainty is None:
        message = say("A certificate needs the uncertainty of the frequency reference. Add it.")
        raise DocumentError(message, field="reference")
    cmc = cmc_at(Place(result.nominal, "Hz", ""), terms.scope)
    text = plain(result.nominal) if result.nominal else ""
    figure = Figure("y", "", text, result.nominal, text, result.offset, cmc)
    line = symmetric_line(
        figure, result.uncertainty.expanded_uncertainty, k=result.uncertainty.coverage_factor
    )
    if not line.expanded_uncertainty:
        raise DocumentError(no_uncertainty(line), field="reference", code="zero_uncertainty")
    notices = []
    if terms.scope and not result.nominal:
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
    return statement(symbol, scaled, f"× 10{superscript(power)}")


def as_reference(line: CertifiedLine, unit: str) -> Derived:
    offset, expanded = Decimal(line.rounded.value), Decimal(line.rounded.expanded_uncertainty)
    if same_kind(unit, ""):
        whole = shortest_decimal(rescale(1.0, "", unit))
        value = whole * offset
    elif same_kind(unit, "Hz"):
        whole = shortest_decimal(denoised(rescale(float(line.level or 0), "Hz", unit)))
        value = whole * (1 + offset)
    else:
        raise other_quantity("Hz", unit)
    figures = {"value": float(value), "expanded": float(whole * expanded), **least_coverage([line])}
    return Derived(figures, AS_STATED)
