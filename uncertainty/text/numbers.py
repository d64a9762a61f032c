"""Numbers as people type them into one field."""

import math
import re
from decimal import Decimal

from uncertainty.limits import MAX_NUMBER_LENGTH

# Word processors turn a typed minus into any of these.
MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"))

_TYPED = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_BETWEEN_NUMBERS = re.compile(r"[\s;]+")


def parse_typed(text: str) -> Decimal:
    """One number with either decimal mark and no grouping. Anything else is a ValueError."""
    plain = text.strip().translate(MINUS_SIGNS)
    if len(plain) > MAX_NUMBER_LENGTH or not _TYPED.fullmatch(plain):
        raise ValueError(text)
    number = Decimal(plain.replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(text)
    return number


def may_be_grouped(text: str) -> bool:
    """Tell whether a number is like 1.000 or 21,521, whose mark may as well group thousands."""
    return _EITHER_WAY.fullmatch(text.strip().translate(MINUS_SIGNS)) is not None


def parse_typed_list(text: str) -> list[Decimal]:
    """Numbers between white space, semicolons or ", ". The ValueError holds the first bad one."""
    return [parse_typed(part.removesuffix(",")) for part in _BETWEEN_NUMBERS.split(text) if part.strip(",")]
