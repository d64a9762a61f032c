"""Scales that no factor turns into an SI unit: levels, gauge pressures and hardness numbers."""

import re
from typing import NamedTuple

GAUGE = "gauge"

_LEVEL = r"dB(?:[μum]?[VA]|[mWuci]|FS|SPL)(?:/(?:m|[kM]?Hz))?"
_GAUGE = r"(?:psi|m?bar|[hkM]?Pa)g"
_LOAD = r"\d+(?:[.,]\d+)?"
_HARDNESS = (
    rf"HR ?(?:[A-HKLMPRSV]|(?:15|30|45)[NTWXY])[SW]?|H[VK](?: ?{_LOAD})?|HB[SW]?(?: ?{_LOAD}/{_LOAD})?"
    r"|HL(?:DC|DL|[CDEGS])|Shore ?(?:OO|[A-DO])|IRHD"
)
SYMBOL = rf"(?:{_LEVEL}|{_GAUGE}|{_HARDNESS})(?!\w)"


class Scale(NamedTuple):
    """A level such as dBm, a gauge pressure such as psig, or a hardness number such as HRC."""

    name: str
    """The same for every spelling."""
    step: str
    """The unit of a difference of two values."""
    origin: str = ""
    """What its zero stands for. A hardness has none, since no other unit shares its step."""


def scale_named(symbol: str) -> Scale | None:
    """Return the scale with this symbol, or None for any other unit."""
    if re.fullmatch(_LEVEL, symbol):
        name = re.sub("u(?=[VA])", "μ", symbol)
        return Scale(name, "dB", name)
    if re.fullmatch(_GAUGE, symbol):
        return Scale(symbol, symbol.removesuffix("g"), GAUGE)
    if re.fullmatch(_HARDNESS, symbol):
        name = symbol.replace(" ", "").replace(",", ".")
        return Scale(name, name)
    return None
