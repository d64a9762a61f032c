"""A reference standard's figures, from the certificate of a budget.

Only stated figures are taken. Whether a result is an error or a correction cannot be told from a
budget, so it is never applied: its size is added to U.
"""

from collections.abc import Mapping
from typing import Any

from uncertainty.budget.plan import plan_of
from uncertainty.calibration import adoption
from uncertainty.calibration.adoption import Derived, stated_value
from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import say
from uncertainty.results.budget import BudgetResult, Fit

# A result this near to its level, relative to the largest, is the quantity itself and not an error of it.
_SAME_QUANTITY = 0.2
_BY_HAND = say("The certificate does not state the uncertainty of a reading in this unit. Enter it.")


def natural_unit(certified: CertifiedResults) -> str:
    return certified.unit if _states_values(certified) else certified.level_unit


def derive(
    document: Mapping[str, Any], result: BudgetResult, certified: CertifiedResults, unit: str
) -> Derived:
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
