"""A result of a DCC as a reference's figures, once it is known what the result means."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.common.errors import Refusal
from labsite.equipment.dcc.repeats import Row, averaged
from labsite.equipment.dcc.shares import check_share_of_value, of_span
from labsite.equipment.dcc.tables import Quantity, Result, in_unit
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.units.measures import rescale, same_kind, same_step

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
# No standard is wrong by this share of its range, so the result was given the wrong meaning.
_LARGEST_CORRECTION = Decimal("0.2")
# A share of 0 °C or of 0 dBm means nothing, so this much is always believed.
_BELIEVED = {"K": 5.0, "dB": 3.0}
_NOMINAL = re.compile(r"(?i)nominal|nenn|anma|referenceValue")


@dataclass(frozen=True)
class Figures:
    """What a result gives a reference."""

    fields: dict[str, Any]
    """Those of its certificate, in its unit."""
    is_averaged: bool = False
    """Rows at one level were made one, and U includes their difference."""


def stated_meaning(result: Result, unit: str) -> tuple[str, int] | None:
    """The meaning and the column beside it, where the file leaves no doubt.

    An error's sign is believed only if the table's own readings and reference values bear it out.
    """
    is_error = "basic_measurementError" in result.quantity.kinds and not result.is_relative(unit)
    if is_error and result.reading_and_true and _is_borne_out(result, unit, sign=1):
        return "error_at_reading", result.columns.index(result.reading_and_true[0])
    return None


def _is_borne_out(result: Result, unit: str, *, sign: int) -> bool:
    """Tell whether the result, with that sign, is each reading less its reference value."""
    assert result.reading_and_true
    errors = in_unit(result.quantity.values, result.quantity, unit, difference=True)
    margins = in_unit(result.quantity.expanded, result.quantity, unit, difference=True)
    shown, true = (in_unit(each.values, each, unit) for each in result.reading_and_true)
    rows = zip(shown, true, errors, margins, strict=True)
    return all(abs(x - t - sign * e) <= min(margin, max(abs(e), margin / 10)) for x, t, e, margin in rows)


def figures_of(
    result: Result, meaning: str, column: Quantity | None, unit: str, span: float | None = None
) -> Figures:
    """Work out a reference's figures. A relative result is a share of `span`, or else of each value."""
    if result.is_relative(unit) and span:
        result = of_span(result, span, unit)
    quantity, is_relative = result.quantity, result.is_relative(unit)
    if is_relative:
        check_share_of_value(result, meaning, unit)
    is_whole = meaning.startswith(("true", "reading", "value"))
    target = "" if is_relative else unit
    values = in_unit(quantity.values, quantity, target, difference=not is_whole)
    expanded = in_unit(quantity.expanded, quantity, target, difference=True)
    # The smallest k gives the largest standard uncertainty.
    k = math.floor(min(quantity.factors) * 100 + 1e-6) / 100
    if meaning == "value" and len(values) == 1:
        _check_single_value(result, values[0], column, unit)
        figures = Figures({"value": float(values[0]), "expanded": _tidy(expanded[0])})
    elif column is None:
        raise Refusal(gettext("Choose the column that stands beside the result."))
    elif meaning in ("value", "deviation"):
        levels = in_unit(column.values, column, unit)
        if is_relative:
            values = [share * level for share, level in zip(values, levels, strict=True)]
            expanded = [share * abs(level) for share, level in zip(expanded, levels, strict=True)]
        if meaning == "deviation":
            values = [level + value for level, value in zip(levels, values, strict=True)]
        for level, value, margin in zip(levels, values, expanded, strict=True):
            _check_near([level], [(level, value)], unit, 0 if level else 10 * margin)
        figures = Figures(_embodied(levels, values, expanded))
    else:
        levels = in_unit(column.values, column, unit)
        pairs = [_reading_and_true(meaning, *row, is_relative) for row in zip(levels, values, strict=True)]
        _check_near(levels, pairs, unit, 0 if is_whole or is_relative else 10 * min(expanded))
        if not is_whole and not is_relative:
            _check_sign(result, meaning, column, unit)
        figures = _points(pairs, expanded, k, is_relative)
    if is_whole and "basic_measurementError" in quantity.kinds:
        raise Refusal(
            gettext("The file marks this result as an error, and not as a value. Choose another meaning.")
        )
    return replace(figures, fields={"k": k, **figures.fields})


def _points(
    pairs: list[tuple[Decimal, Decimal]], expanded: list[Decimal], k: float, is_relative: bool
) -> Figures:
    rows = []
    for (reading, true), u in zip(pairs, expanded, strict=True):
        rows.append(Row(float(reading), float(true - reading), float(u * abs(reading) if is_relative else u)))
    merged = averaged(rows, k) if len(rows) > 1 else None
    key = "expanded"
    if is_relative and not merged:
        key = "expanded_percent"
        rows = [row._replace(expanded=float(100 * u)) for row, u in zip(rows, expanded, strict=True)]
    points = [
        {"at": _tidy(row.reading, 12), "correction": _tidy(row.correction), key: _tidy(row.expanded)}
        for row in sorted(merged or rows)
    ]
    return Figures({"points": points}, is_averaged=bool(merged))


def _check_sign(result: Result, meaning: str, column: Quantity, unit: str) -> None:
    """Refuse an error that the table shows to be a correction, and the other way round."""
    pair = result.reading_and_true
    if pair is None or column is not pair[meaning.endswith("true")]:
        return
    sign = 1 if meaning.startswith("error") else -1
    if _is_borne_out(result, unit, sign=-sign) and not _is_borne_out(result, unit, sign=sign):
        raise Refusal(
            gettext("The table's readings and reference values give the other sign. Choose another meaning.")
        )


def _check_single_value(result: Result, value: Decimal, column: Quantity | None, unit: str) -> None:
    """Hold a value against its nominal value. Any other column beside it may be a limit, and so far smaller."""
    for other in result.columns:
        (level,) = in_unit(other.values, other, unit)
        if level and (_NOMINAL.search(other.notes) or (other is column and abs(level) > abs(value))):
            _check_near([level], [(level, value)], unit, 0)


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


def _check_near(
    levels: list[Decimal], pairs: list[tuple[Decimal, Decimal]], unit: str, believed: Decimal | int
) -> None:
    """Refuse pairs that differ by over 20 % of the largest level, and by more than is `believed` at zero."""
    zero = shortest_decimal(rescale(0.0, "°C", unit)) if same_kind(unit, "K") else 0
    allowed = max(_LARGEST_CORRECTION * max(abs(level - zero) for level in levels), believed)
    for step, size in _BELIEVED.items():
        if same_step(unit, step):
            allowed = max(allowed, shortest_decimal(rescale(size, step, unit, difference=True)))
    if any(abs(first - second) > allowed for first, second in pairs):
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


def _tidy(number: Decimal | float, digits: int = 6) -> float:
    return float(f"{number:.{digits}g}") + 0.0
