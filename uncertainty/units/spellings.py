"""Spellings of units that labs mean otherwise than Pint would read them."""

import re

_PREFIX = "[pnμumcdhkMG]?"
_NEGATIVE = r"(?=\^\(?-)"

_AS_LABS_MEAN = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\b(?i:cfm)\b", "(ft^3/min)"),
        (r"\b(?i:lpm)\b", "(L/min)"),
        # Turns a minute in German, Turkish and French.
        (r"\b(?:U|r|d|dev|devir|tr)\s*/\s*(?:min|dk|dak)\b|\bRPM\b", "rpm"),
        # A last s is a second, where Pint sees a plural.
        (rf"\b({_PREFIX}(?:Pa|Nm|[NWVAJ]))s\b", r"\1 s"),
        # A negative power belongs to the last symbol alone. Only at the start does ms⁻¹ mean m/s.
        (rf"^({_PREFIX}m)(s|h|min){_NEGATIVE}", r"\1 \2"),
        (rf"\b({_PREFIX}(?:[gNWJVALl]|mol|rad))([cdmk]?m|s|min|kg|K|L){_NEGATIVE}", r"\1 \2"),
        (rf"\b({_PREFIX}[gLl])(h){_NEGATIVE}", r"\1 \2"),
        # W/m2K and J/kgK.
        (r"(?<=/)([cm]?m[23]?|k?g|mol)(K|degC)\b(?<!/mK)", r"\1 \2"),
        (r"(?<=/)([cm]?m[23])(s|h)\b", r"\1 \2"),
        (r"^(k?W/m)K$", r"\1 K"),
    ]
]
_DENOMINATOR = re.compile(r"/\s*([^\s/()*·⋅×][^/()*×]*+)(?=$|/|\))")
_SEVERAL = re.compile(r"[\w)]\s*[\s·⋅]\s*[^\W\d]|[^\W\d]\.[^\W\d]|\^\d+\.?[^\W\d]")

DOUBTFUL = {
    "gr": ("g", "grain"),
    "ton": ("t", "short_ton"),
    "tons": ("t", "short_ton"),
    "mil": ("thou", "mrad"),
    "mils": ("thou", "mrad"),
    "ppt": ("‰", "picopint"),
    "mb": ("mbar", "millibarn"),
    "dk": ("min", "deciboltzmann_constant"),
    "PS": ("metric_horsepower", "petasiemens"),
    "pcs": ("1", "parsec"),
    "fc": ("lm/ft^2", "femtospeed_of_light"),
    "db": ("dB", "decibarn"),
    "ph": ("pH", "picohour"),
    "pa": ("Pa", "picoyear"),
    "ma": ("mA", "milliyear"),
    "ua": ("µA", "microyear"),
    "μa": ("µA", "microyear"),
    "na": ("nA", "nanoyear"),
    "mh": ("mH", "millihour"),
    "uh": ("µH", "microhour"),
    "mt": ("mT", "millitonne"),
}
"""What a lab may mean, and what Pint would take it for. Each of the two can be typed."""

_DOUBTFUL = re.compile(rf"\b({'|'.join(DOUBTFUL)})(?![^\W\d])")
_TIMES_TEMPERATURE = re.compile(r"^([^/()]+)/([^/()*]+)\*\s*(K|degC)$")
_LATER_MILLISECOND = re.compile(r"^(.*\S)\s+ms\^-2$")


class Doubtful(ValueError):
    """A spelling with two readings, both given as they can be typed."""

    def __init__(self, usual: str, other: str) -> None:
        self.usual, self.other = usual, other


def as_labs_mean(text: str) -> str:
    """Respell a unit so that Pint reads it as labs mean it, or raise Doubtful.

    `text` has its powers as ^n and its degrees as degC.
    """
    for pattern, replacement in _AS_LABS_MEAN:
        text = pattern.sub(replacement, text)
    if found := _DOUBTFUL.search(text):
        raise Doubtful(*(text[: found.start()] + name + text[found.end() :] for name in DOUBTFUL[found[1]]))
    if found := _TIMES_TEMPERATURE.match(text):
        above, below, last = found.groups()
        raise Doubtful(f"{above}/({below}*{last})", f"{above}*{last}/{below}")
    if found := _LATER_MILLISECOND.match(text):
        raise Doubtful(f"{found[1]}*m/s^2", f"{found[1]}/ms^2")
    # All that follows a solidus with no * between is the denominator, as in W/m²K and J/kg·K.
    return _DENOMINATOR.sub(lambda part: f"/({part[1]})" if _SEVERAL.search(part[1]) else part[0], text)
