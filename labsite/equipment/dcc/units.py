"""Units in the notation of D-SI, as Labsite writes them."""

import re

_PREFIXES = {
    **{"atto": "a", "femto": "f", "pico": "p", "nano": "n", "micro": "µ", "milli": "m", "centi": "c"},
    **{"deci": "d", "deca": "da", "hecto": "h", "kilo": "k", "mega": "M", "giga": "G", "tera": "T"},
}
_SYMBOLS = {
    **{
        "metre": "m",
        "kilogram": "kg",
        "gram": "g",
        "second": "s",
        "ampere": "A",
        "kelvin": "K",
        "mole": "mol",
    },
    **{"candela": "cd", "radian": "rad", "steradian": "sr", "hertz": "Hz", "newton": "N", "pascal": "Pa"},
    **{"joule": "J", "watt": "W", "coulomb": "C", "volt": "V", "farad": "F", "ohm": "Ω", "siemens": "S"},
    **{"weber": "Wb", "tesla": "T", "henry": "H", "degreecelsius": "°C", "lumen": "lm", "lux": "lx"},
    **{"becquerel": "Bq", "gray": "Gy", "sievert": "Sv", "katal": "kat", "bar": "bar", "litre": "L"},
    **{"tonne": "t", "minute": "min", "hour": "h", "day": "d", "degree": "deg", "arcminute": "arcmin"},
    **{"arcsecond": "arcsec", "decibel": "dB", "percent": "%", "ppm": "ppm", "one": ""},
}
_FACTOR = re.compile(
    rf"(\\per)?(?:\\({'|'.join(_PREFIXES)}))?\\({'|'.join(_SYMBOLS)})(?![a-z])(?:\\tothe\{{([-+]?\d{{1,2}})\}})?"
)


def unit_from_dsi(text: str) -> str:
    r"""`\metre\second\tothe{-1}` gives `m·s^-1`. One that is not understood stays as it is, and fits nothing."""
    if text.startswith("|"):
        return text[1:]
    if _FACTOR.sub("", text):
        return text
    factors, sign = [], 1
    for per, prefix, name, power in _FACTOR.findall(text):
        sign = -1 if per else sign
        symbol, exponent = _PREFIXES.get(prefix, "") + _SYMBOLS[name], sign * int(power or 1)
        if _SYMBOLS[name]:
            factors.append(symbol if exponent == 1 else f"{symbol}^{exponent}")
        elif prefix:
            return text
    return "·".join(factors)
