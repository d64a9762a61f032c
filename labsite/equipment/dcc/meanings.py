"""A result of a DCC as a reference's figures, once it is known what the result means."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.common.errors import Refusal
from labsite.equipment.dcc.document import Quantity
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.units.measures import denoised, has_offset, rescale, same_kind

MEANINGS = {
    "error_at_reading": _("The error (reading less true value), beside the standard's readings"),
    "error_at_true": _("The error (reading less true value), beside the true values"),
    "correction_at_reading": _("The correction (true value less reading), beside the standard's readings"),
    "correction_at_true": _("The correction (true value less reading), beside the true values"),
    "true_at_reading": _("The true value, beside the standard's readings"),
    "reading_at_true": _("The standard's reading, beside the true values"),
    "value": _("The value of the standard itself, or of each member of a set"),
    "deviation": _("That value less the nominal value, beside the nominal values"),
}
_READINGS = {"basic_indicationValue", "basic_measuredValue"}
# No standard is wrong by this share of its range, so the result was given the wrong meaning.
_LARGEST_CORRECTION = Decimal("0.2")


@dataclass(frozen=True)
class Result:
    """A quantity with an uncertainty, and the others in its table that are in the reference's kind of unit."""

    title: str
    quantity: Quantity
    columns: list[Quantity]


def stated_meaning(result: Result, unit: str) -> tuple[str, int] | None:
    """The meaning and the column beside it, where the file leaves no doubt.

    An error's sign is believed only if the table's own readings and reference values bear it out.
    """
    readings = [at for at, column in enumerate(result.columns) if column.kinds & _READINGS]
    trues = [column for column in result.columns if "basic_referenceValue" in column.kinds]
    is_error = "basic_measurementError" in result.quantity.kinds and same_kind(result.quantity.unit, unit)
    if not is_error or len(readings) != 1 or len(trues) != 1:
        return None
    errors = _in_unit(result.quantity.values, result.quantity, unit, difference=True)
    margins = _in_unit(result.quantity.expanded, result.quantity, unit, difference=True)
    shown, true = (_in_unit(each.values, each, unit) for each in (result.columns[readings[0]], trues[0]))
    rows = zip(shown, true, errors, margins, strict=True)
    if all(abs(x - t - e) <= min(margin, max(abs(e), margin / 10)) for x, t, e, margin in rows):
        return "error_at_reading", readings[0]
    return None


def figures_of(result: Result, meaning: str, column: Quantity | None, unit: str) -> dict[str, Any]:
    """Fields of a reference's certificate, in `unit`."""
    quantity = result.quantity
    is_relative, is_whole = (
        not same_kind(quantity.unit, unit),
        meaning.startswith(("true", "reading", "value")),
    )
    if is_relative and (is_whole or has_offset(unit)):
        raise Refusal(
            gettext("This result is a relative one, so it cannot have that meaning. Choose another.")
        )
    target = "" if is_relative else unit
    values = _in_unit(quantity.values, quantity, target, difference=not is_whole)
    expanded = _in_unit(quantity.expanded, quantity, target, difference=True)
    # The smallest k gives the largest standard uncertainty.
    figures: dict[str, Any] = {"k": math.floor(min(quantity.factors) * 100 + 1e-6) / 100}
    if meaning == "value" and len(values) == 1:
        return figures | {"value": float(values[0]), "expanded": _tidy(expanded[0])}
    if column is None:
        raise Refusal(gettext("Choose the column that stands beside the result."))
    levels = _in_unit(column.values, column, unit)
    if meaning in ("value", "deviation"):
        if is_relative:
            values = [share * level for share, level in zip(values, levels, strict=True)]
            expanded = [share * abs(level) for share, level in zip(expanded, levels, strict=True)]
        if meaning == "deviation":
            values = [level + value for level, value in zip(levels, values, strict=True)]
        _check_near(list(zip(levels, values, strict=True)))
        return figures | _embodied(levels, values, expanded)
    pairs = [_reading_and_true(meaning, *row, is_relative) for row in zip(levels, values, strict=True)]
    _check_near(pairs)
    key, scale = ("expanded_percent", 100) if is_relative else ("expanded", 1)
    points = [
        {"at": _tidy(reading, 12), "correction": _tidy(true - reading), key: _tidy(scale * u)}
        for (reading, true), u in zip(pairs, expanded, strict=True)
    ]
    return figures | {"points": sorted(points, key=lambda point: point["at"])}


def _reading_and_true(
    meaning: str, level: Decimal, value: Decimal, is_relative: bool
) -> tuple[Decimal, Decimal]:
    """A relative error is a share of the true value, and a relative correction one of the reading."""
    what, _at, beside = meaning.split("_")
    if what in ("true", "reading"):
        other = value
    elif is_relative and abs(value) >= 1:
        other = level * 2  # For _check_near to refuse.
    elif (what, beside) in (("error", "true"), ("correction", "reading")):
        other = level * (1 + value) if is_relative else level + value
    else:
        other = level / (1 + value) if is_relative else level - value
    return (level, other) if beside == "reading" else (other, level)


def _check_near(pairs: list[tuple[Decimal, Decimal]]) -> None:
    largest = max(min(abs(first), abs(second)) for first, second in pairs)
    if largest and any(abs(first - second) > _LARGEST_CORRECTION * largest for first, second in pairs):
        raise Refusal(
            gettext(
                "With that meaning the standard would be wrong by over 20 %. Choose another, or another column."
            )
        )


def _embodied(nominals: list[Decimal], values: list[Decimal], expanded: list[Decimal]) -> dict[str, Any]:
    if len(values) == 1:
        return {"value": float(values[0]), "expanded": _tidy(expanded[0])}
    members = [
        {
            "name": f"{nominal.normalize():f}" + "*" * nominals[:at].count(nominal),
            "nominal": float(nominal),
            "value": float(values[at]),
            "expanded": _tidy(expanded[at]),
        }
        for at, nominal in enumerate(nominals)
    ]
    return {"members": members}


def _in_unit(numbers: list[float], of: Quantity, unit: str, *, difference: bool = False) -> list[Decimal]:
    return [
        shortest_decimal(denoised(rescale(each, of.unit, unit, difference=difference))) for each in numbers
    ]


def _tidy(number: Decimal, digits: int = 6) -> float:
    return float(f"{number:.{digits}g}") + 0.0
