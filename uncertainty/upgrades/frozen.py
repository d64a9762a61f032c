"""What earlier releases froze into their certificates, in the form that today's code reads."""

from collections.abc import Sequence

from uncertainty.calibration.scope import (
    english_name,
    field_key,
)
from uncertainty.calibration.types import ScopeLineData


def lines_by_name(quantity: str, scope: Sequence[ScopeLineData]) -> list[ScopeLineData]:
    """Those that a certificate up to release 1.1.0 was issued under, of the whole scope that it holds.

    `length: calipers` had lines of its own, or else those of `length`.
    """
    own, general = (
        [line for line in scope if _key(line.quantity) == key]
        for key in (_key(quantity), field_key(quantity))
    )
    return own or general


def _key(quantity: str) -> str:
    return ":".join(map(english_name, quantity.split(":")))
