"""A reference standard's figures, from a certificate that this lab issued for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uncertainty.calibration.certifying import ENOUGH_DOF
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_significant
from uncertainty.messages import Message, say
from uncertainty.units.measures import denoised, rescale, same_kind

AS_STATED = say("The value and its uncertainty are those that the certificate states.")
UNCORRECTED = say(
    "Readings are not corrected, so U is the largest sum of a stated error and its uncertainty."
)


@dataclass(frozen=True)
class Derived:
    """What an instrument's certificate makes of it as a reference standard."""

    figures: dict[str, Any]
    """Fields of a reference certificate, in the reference's unit."""
    basis: Message
    """How they follow from the certificate."""


def other_quantity(unit: str, wanted: str) -> DocumentError:
    """Return the refusal of a certificate whose unit is not of the reference's kind."""
    message = say(
        "The certificate is for a quantity in {unit}, and the reference's unit is {wanted}.",
        unit=unit or "1",
        wanted=wanted or "1",
    )
    return DocumentError(message, code="unit")


def certified_range(certified: CertifiedResults, unit: str) -> dict[str, Any]:
    """Return the range of the certified levels in the reference's unit, as `span` does."""
    if not same_kind(certified.level_unit, unit):
        raise other_quantity(certified.level_unit, unit)
    return span([rescale(line.level or 0.0, certified.level_unit, unit) for line in certified.lines])


def span(levels: Sequence[float]) -> dict[str, Any]:
    """Return the lowest and the highest level as a reference's `range_low` and `range_high`."""
    return {"range_low": denoised(min(levels)), "range_high": denoised(max(levels))}


def stated_value(line: CertifiedLine) -> float:
    """Return the value as the certificate prints it."""
    return float(line.rounded.value)


def stated_uncertainty(line: CertifiedLine) -> float:
    """U, or an interval's longer arm."""
    if line.is_interval and line.rounded_interval:
        return float(max(abs(Decimal(end) - Decimal(line.rounded.value)) for end in line.rounded_interval))
    return float(line.rounded.expanded_uncertainty)


def uncorrected(errors: Sequence[float], lines: Sequence[CertifiedLine]) -> float:
    """The largest sum of an error's size and its U, as in JCGM 100, F.2.4.5."""
    return max(abs(error) + stated_uncertainty(line) for error, line in zip(errors, lines, strict=True))


def least_coverage(lines: Sequence[CertifiedLine]) -> dict[str, float]:
    """Return the smallest k, which gives the largest standard uncertainty, as a reference's `k`.

    Where that k is Student's t for few degrees of freedom, they come with it as `dof`. Without them, a run
    would divide U by t and multiply it by only 2 again.
    """
    from uncertainty.figures.coverage import coverage_factor  # SciPy is slow to import.

    def factor(line: CertifiedLine) -> float:
        return line.coverage_factor or line.expanded_uncertainty / line.standard_uncertainty

    line = min(lines, key=factor)
    few = range(1, ENOUGH_DOF)
    for dof, t in zip(few, coverage_factor(line.coverage_probability, few).tolist(), strict=True):
        # 95.45 % is itself rounded, so t is compared as it is printed.
        if round(t, 2) <= round(factor(line), 2):
            return {"k": round(factor(line), 2), "dof": dof}
    return {"k": round(factor(line), 2)}


def rounded_up(uncertainty: float) -> float:
    """Round an uncertainty up to three significant digits."""
    return float(round_significant(float(f"{uncertainty:.9g}"), 3, "up"))
