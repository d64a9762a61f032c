"""Scales that no factor turns into an SI unit: levels, gauge pressures, hardness numbers and the like."""

import re
from fractions import Fraction
from typing import NamedTuple

GAUGE = "gauge"

_LEVEL = r"dB(?:[μum]?[VA]|[mWuciCZ]|HL|FS|SPL)(?:/(?:m|[kM]?Hz))?"
_GAUGE = r"(?:psi|m?bar|[hkM]?Pa)g"
_LOAD = r"\d+(?:[.,]\d+)?"
_HARDNESS = (
    rf"HR ?(?:[A-HKLMPRSV]|(?:15|30|45)[NTWXY])[SW]?|H[VK](?: ?{_LOAD})?|HB[SW]?(?: ?{_LOAD}/{_LOAD})?"
    r"|HL(?:DC|DL|[CDEGS])|Shore ?(?:OO|[A-DO])|IRHD"
)
# A gas's volume at standard or normal conditions is an amount of gas, and those conditions differ among these families.
# A peak or peak-to-peak value gives no RMS value without the waveform. Each has its family's unit, and its size in that.
_FAMILIES = {
    **dict.fromkeys(("slm", "slpm", "SLM", "SLPM"), ("slm", Fraction(1))),
    **dict.fromkeys(("sccm", "SCCM"), ("slm", Fraction(1, 1000))),
    **dict.fromkeys(("scfm", "SCFM"), ("scfm", Fraction(1))),
    **dict.fromkeys(("scfh", "SCFH"), ("scfm", Fraction(1, 60))),
    **dict.fromkeys(("NL", "Nl", "Ln", "ln"), ("NL", Fraction(1))),
    **dict.fromkeys(("NmL", "Nml", "mLn", "mln"), ("NL", Fraction(1, 1000))),
    "Nm3": ("NL", Fraction(1000)),
    "Sm3": ("Sm3", Fraction(1)),
    **{
        prefix + unit: (unit, Fraction(1000) ** power)
        for unit in ("Vpp", "Vpk", "App", "Apk")
        for prefix, power in (("μ", -2), ("u", -2), ("m", -1), ("", 0), ("k", 1))
    },
}
SYMBOL = rf"(?:{_LEVEL}|{_GAUGE}|{_HARDNESS})(?!\w)"


class Scale(NamedTuple):
    """A level such as dBm, a gauge pressure such as psig, or a hardness number such as HRC."""

    name: str
    """The same for every spelling."""
    step: str
    """The unit of a difference of two values."""
    origin: str = ""
    """What its zero stands for. A hardness has none, since no other unit shares its step."""
    size: Fraction = Fraction(1)
    """In its family's unit, which is then its `step`."""


def scale_named(symbol: str) -> Scale | None:
    """Return the scale with this symbol, or None for any other unit."""
    if re.fullmatch(_LEVEL, symbol):
        name = re.sub("u(?=[VA])", "μ", symbol)
        return Scale(name, "dB", name)
    if re.fullmatch(_GAUGE, symbol):
        return Scale(symbol, symbol.removesuffix("g"), GAUGE)
    if symbol in _FAMILIES:
        family, size = _FAMILIES[symbol]
        return Scale(symbol, family, size=size)
    if re.fullmatch(_HARDNESS, symbol):
        name = symbol.replace(" ", "").replace(",", ".")
        return Scale(name, name)
    return None
