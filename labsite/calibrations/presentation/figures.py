"""Numbers as people read them: rounded as the engine rounds, with the language's decimal mark."""

import re
from decimal import Decimal

from django.utils.html import format_html
from django.utils.safestring import SafeString

from labsite.calibrations.presentation.wording import language, symbol
from uncertainty.messages import with_decimal_mark
from uncertainty.rounding import round_significant, round_to_place

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_POWERS = range(-4, 9)
_PLAIN_PLACES = range(-8, 7)
_MOST_DIGITS = 15


def written(number: str) -> str:
    """A number that is already rounded."""
    return with_decimal_mark(number, language()).replace("-", "−")


def point_label(label: str) -> str:
    """A label that is a number takes the decimal mark, unless it may be thousands, like 1.000."""
    is_number = re.fullmatch(r"[-+−]?\d+\.\d+", label) and not re.fullmatch(r"\D?[1-9]\d{0,2}\.\d{3}", label)
    return with_decimal_mark(label, language()) if is_number else label


def fixed(value: float, places: int = 3) -> str:
    return written(round_to_place(value, -places))


def significant(value: float, digits: int = 3) -> str:
    return _decimal(round_significant(value, digits)) if value else "0"


def trimmed(value: float, digits: int = 14) -> str:
    """Without trailing zeros, for what someone stated. Fourteen digits hide the noise of arithmetic."""
    return _decimal(round_significant(value, digits).normalize()) if value else "0"


def exact(value: float) -> str:
    """Every digit that was entered."""
    return _decimal(Decimal(repr(value)).normalize()) if value else "0"


def beside(value: float, uncertainty: float, digits: int = 2) -> str:
    """A value, to the place of its uncertainty's last significant digit."""
    if not uncertainty:
        return trimmed(value, _MOST_DIGITS - 3)
    place = round_significant(uncertainty, digits).adjusted() - digits + 1
    place = max(place, Decimal(value).adjusted() - _MOST_DIGITS + 1) if value else place
    rounded = round_to_place(value, place)
    # The place decides the notation, so that a column does not switch to powers of ten halfway.
    if place in _PLAIN_PLACES:
        return written(rounded)
    return _decimal(Decimal(rounded).quantize(Decimal(1).scaleb(place)))


def factor(k: float) -> str:
    return fixed(k, 2)


def percent(fraction: float) -> str:
    """A coverage probability in %, which rounding never turns into certainty."""
    return trimmed(100 * fraction, 4 if fraction < 0.9999 else 8)


def correlation(r: float) -> str:
    """A fit's r, with places added until it no longer looks perfect."""
    return fixed(r, next((places for places in range(6, 13) if abs(round(r, places)) < 1), 6))


def chance(fraction: float) -> str:
    """A probability of conformity in %."""
    if fraction > 0.999:
        return f"> {fixed(99.9, 1)}"
    return f"< {fixed(0.1, 1)}" if fraction < 0.001 else fixed(100 * fraction, 1)


def degrees_of_freedom(dof: float | None) -> str:
    if dof is None:
        return "∞"
    return significant(dof) if dof >= 1e4 else fixed(dof, 0 if dof >= 100 or dof == int(dof) else 1)


def count(number: float) -> str:
    return f"{int(number):,}".replace(",", "\N{NO-BREAK SPACE}") if number >= 10_000 else str(int(number))


def power_of_ten(exponent: int) -> str:
    return "10" + superscript(exponent)


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def machine_readable(figure: str) -> str:
    """A figure from this module with the same digits, as XML and JSON write a number."""
    digits, _, power = (
        figure.replace(",", ".").replace("−", "-").partition("\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10")
    )
    exponent = power.translate({raised: plain for plain, raised in _SUPERSCRIPTS.items()})
    return f"{digits}e{exponent}" if exponent else digits


def with_unit(number: str, unit: str) -> str:
    return f"{number}\N{NO-BREAK SPACE}{unit}" if unit else number


def statement(text: str) -> SafeString:
    """The engine's statement with its symbol typeset. Only the decimal mark may change."""
    name, gap, rest = text.partition(" ")
    rest = re.sub(r"(?<=\d)\.(?=\d)", with_decimal_mark(".", language()), rest)
    return format_html('<span class="statement">{}{}{}</span>', symbol(name), gap, rest)


def _decimal(number: Decimal) -> str:
    power = number.adjusted()
    ends_near_units = power > 0 and int(number.as_tuple().exponent) <= 0
    if power in _PLAIN_POWERS or ends_near_units or not number:
        return written(f"{number:f}")
    return (
        f"{written(f'{number.scaleb(-power):f}')}\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}{power_of_ten(power)}"
    )
