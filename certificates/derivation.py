"""A reference standard's figures, from a certificate that this lab issued for it.

Only stated figures are taken. Whether a result is an error or a correction cannot be told from a
budget, so it is never applied: its size is added to U, as in JCGM 100, F.2.4.5.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.calculation import StageCalculation
from labsite.common.errors import Refusal
from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.plan import plan_of
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.results import BudgetResult, ForceResult, FrequencyResult
from uncertainty.results.budget import Fit
from uncertainty.rounding import round_significant, shortest_decimal

# A result this near to its level, relative to the largest, is the quantity itself and not an error of it.
_SAME_QUANTITY = 0.2


@dataclass(frozen=True)
class Derived:
    figures: dict[str, Any]
    """Fields of a reference certificate, in the reference's unit."""
    basis: str
    """How they follow from the certificate, in words."""


def natural_unit(certified: CertifiedResults) -> str:
    return certified.unit if _states_values(certified) else certified.level_unit


def derive(stage: StageCalculation, unit: str) -> Derived:
    certified, result = stage.certified, stage.result
    if isinstance(result, FrequencyResult) and (same_kind(unit, "") or same_kind(unit, "Hz")):
        return _frequency(certified.lines[0], unit)
    if not same_kind(certified.level_unit, unit):
        if not isinstance(result, BudgetResult) or not same_kind(certified.unit, unit):
            message = _("The certificate is for a quantity in {unit}, and the reference's unit is {wanted}.")
            raise Refusal(
                message.format(unit=natural_unit(certified) or "1", wanted=unit or "1"), code="unit"
            )
        return Derived({}, _by_hand())
    span = _span([rescale(float(line.level or 0), certified.level_unit, unit) for line in certified.lines])
    if isinstance(result, ForceResult):
        lines = [*certified.lines, *filter(None, certified.decreasing)]
        worst = max(abs(_value(line)) + _expanded(line) for line in lines)
        return Derived(span | {"expanded_percent": _up(worst), "k": _factor(lines)}, _uncorrected())
    if not same_kind(certified.unit, unit):
        return Derived(span, _by_hand())
    return _budget(certified, _correcting_fit(stage), unit, span)


def _correcting_fit(stage: StageCalculation) -> Fit | None:
    """A curve of the readings against the reference's values runs the other way, and would double the error."""
    result = stage.result
    if not isinstance(result, BudgetResult) or result.fit is None:
        return None
    x = result.points[0].outputs.get(result.fit.x)
    sources = {row.input for row in x.budget} if x else {result.fit.x}
    return result.fit if sources.isdisjoint(plan_of(stage.document).references) else None


def _budget(certified: CertifiedResults, fit: Fit | None, unit: str, span: dict[str, Any]) -> Derived:
    lines = certified.lines

    def uncertainty(errors: list[float]) -> dict[str, Any]:
        worst = max(abs(error) + _expanded(line) for error, line in zip(errors, lines, strict=True))
        return {"expanded": _up(rescale(worst, certified.unit, unit, difference=True)), "k": _factor(lines)}

    if not _states_values(certified):
        return Derived(span | uncertainty([_value(line) for line in lines]), _uncorrected())
    if len(lines) == 1:
        value = denoised(rescale(_value(lines[0]), certified.unit, unit))
        figures = _span([value, span["range_low"]]) | {"value": value} | uncertainty([0.0])
        return Derived(figures, _as_stated())
    if fit and fit.y == certified.symbol and fit.x_unit == fit.y_unit == unit:
        basis = _("Readings are corrected by the certificate's curve, and its residuals are added to U.")
        return Derived(span | {"coefficients": fit.coefficients} | uncertainty(fit.residuals), basis)
    if certified.level_symbol == certified.symbol:
        return Derived(span, _by_hand())
    errors = [_value(line) - _level(line, certified) for line in lines]
    return Derived(span | uncertainty(errors), _uncorrected())


def _frequency(line: CertifiedLine, unit: str) -> Derived:
    offset, expanded = Decimal(line.rounded.value), Decimal(line.rounded.expanded_uncertainty)
    if same_kind(unit, ""):
        whole = shortest_decimal(rescale(1.0, "", unit))
        value = whole * offset
    else:
        whole = shortest_decimal(denoised(rescale(float(line.level or 0), "Hz", unit)))
        value = whole * (1 + offset)
    figures = {"value": float(value), "expanded": float(whole * expanded), "k": _factor([line])}
    return Derived(figures, _as_stated())


def _as_stated() -> str:
    return _("The value and its uncertainty are those that the certificate states.")


def _uncorrected() -> str:
    return _("Readings are not corrected, so U is the largest sum of a stated error and its uncertainty.")


def _by_hand() -> str:
    return _("The certificate does not state the uncertainty of a reading in this unit. Enter it.")


def _states_values(certified: CertifiedResults) -> bool:
    if not same_kind(certified.unit, certified.level_unit):
        return False
    largest = max(abs(_level(line, certified)) for line in certified.lines)
    return all(
        abs(line.value - _level(line, certified)) <= _SAME_QUANTITY * largest for line in certified.lines
    )


def _level(line: CertifiedLine, certified: CertifiedResults) -> float:
    return rescale(float(line.level or 0), certified.level_unit, certified.unit)


def _value(line: CertifiedLine) -> float:
    return float(line.rounded.value)


def _expanded(line: CertifiedLine) -> float:
    """Of an interval, the longer arm."""
    if line.rounded_interval:
        return float(max(abs(Decimal(end) - Decimal(line.rounded.value)) for end in line.rounded_interval))
    return float(line.rounded.expanded_uncertainty)


def _factor(lines: list[CertifiedLine]) -> float:
    """The smallest, which gives the largest standard uncertainty."""
    factors = (
        line.coverage_factor or line.expanded_uncertainty / line.standard_uncertainty for line in lines
    )
    return round(min(factors), 2)


def _span(levels: list[float]) -> dict[str, Any]:
    return {"range_low": denoised(min(levels)), "range_high": denoised(max(levels))}


def _up(uncertainty: float) -> float:
    return float(round_significant(float(f"{uncertainty:.9g}"), 3, "up"))
