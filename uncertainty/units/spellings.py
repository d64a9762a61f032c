"""Spellings of units that labs mean otherwise than Pint would read them."""

import re
from collections.abc import Callable

_PREFIX = "[pnμumcdhkMG]?"
_NEGATIVE = r"(?=\^\(?-)"

_AS_LABS_MEAN = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\b(?i:cfm)\b", "(ft^3/min)"),
        (r"\b(?i:lpm)\b", "(L/min)"),
        (r"\bfc\b", "(lm/ft^2)"),
        # Turns a minute in German, Turkish and French.
        (r"\b(?:U|r|d|dev|devir|tr)\s*/\s*(?:min|dk|dak)\b|\bRPM\b", "rpm"),
        (r"(?<=/)\s*da?k\b", "min"),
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
_FOOT = "(ft|in|foot|feet|inch|Foot|Inch)"
_POUND = "(lb|oz|pound|ounce|Pound|Ounce)(?:f|s|[ ·_-]force)?"
_JOINED = r"\s*[-·⋅.*×]?\s*"
_FORCES = {"l": "lbf", "p": "lbf", "o": "ozf"}
_NEWTONS = "(?:da|[μumcdkM])?N"

# Beside a length, a pound is a force. The whole unit must be that: lb·ft² is a moment of inertia.
_TORQUES = [
    re.compile(rf"(?:^|(?<=/)){first}{_JOINED}{second}\.?(?=$|/)")
    for first, second in [(_FOOT, _POUND), (_POUND, _FOOT)]
]
_POUNDS_AN_AREA = re.compile(r"^lbs?\s*/\s*(in|ft)\^?2$")
_WORDINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?i)\s+per\s+", "/"),
    (r"(?i)\b(?:deg(?:rees?)?)\.?[ _]*(C|F)(?:elsius|ahrenheit)?\b", lambda found: f"deg{found[1].upper()}"),
    (r"(?i)\b(?:square|sq\.?) ([^\W\d]+)", r"\1^2"),
    (r"(?i)\b(?:cubic|cu\.?) ([^\W\d]+)", r"\1^3"),
    (r"(?i)\b(pound|kilogram|gram|ounce)s?[ -]force\b", lambda found: f"force_{found[1].lower()}"),
    (r"(?i)\bfoot[ -]?candles?\b", "(lm/ft^2)"),
    # What says how a quantity is measured, and leaves its unit as it is.
    (r"\b([pnμumk]?[VA])[ _]?(?:\(?(?i:[ad]c|rms|eff)\)?|~)(?!\w)", r"\1"),
    (r"\b([μumk]?[VA])[ _]?(?i:p-?p|pk-pk)\b", r"\1pp"),
    (r"\b([μumk]?[VA])[ _]?(?:pk|peak|p)\b", r"\1pk"),
    (r"\bPSI(?=[ADG]\b)(.)", lambda found: f"psi{found[1].lower()}"),
    (r"\b(psi|m?bar|[hkM]?Pa)(?:[ad]| ?\((?:a|abs|d)\)| abs\.?| a)(?!\w)", r"\1"),
    (r"\b(psi|m?bar|[hkM]?Pa) ?\(g\)", r"\1g"),
    (r"\bdB ?\(([ACZ])\)|\bdB (SPL|HL)\b", r"dB\1\2"),
    (r"\b([μumc]?m|in|ft)\.?[ -]?(Hg|H2O|W[CGS]|SS)\b", r"\1\2"),
    (r"\b([NS]m)\^3", r"\g<1>3"),
    (r"\bHRc\b", "HRC"),
    (r"^Mg(?=/m\^?3$)", "t"),
    (r"(?<=[\w)])-(?=[^\W\d])", "·"),
]
_COMPOUNDS = [
    # Pint's Nm is a yarn count, and its Ncm is nothing.
    (rf"\b({_NEWTONS}|k?gf|kp)([cm]?m)(?=\^\d)", r"\1·\2"),
    (rf"\b({_NEWTONS}|k?gf|kp)([cm]?m)\b(?!\^)", r"(\1*\2)"),
    (r"\b([kM]?(?:VA|var|VAr|VAR))h\b", r"(\1*h)"),
    (r"\b(?i:gpm)\b", "(gal/min)"),
    (r"\b(?i:gph)\b", "(gal/h)"),
    (r"\b(?i:lph)\b", "(L/h)"),
    (r"\b(?i:cfh)\b", "(ft^3/h)"),
    (r"\b(?i:fpm)\b", "(ft/min)"),
    (r"\bips\b", "(in/s)"),
    (r"\bkmh\b(?!\^)", "(km/h)"),
]
_MASS_FOR_FORCE = re.compile(r"^(k?g)(?:[-·⋅.* ]?(cm)|-?(m)|\s*/\s*([cm]m\^?2))$")
_PER_GRAVITY = re.compile(r"^([μum]?V|pC)\s*/\s*g$")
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


def with_pounds_as_forces(text: str) -> str:
    """Respell `ft-lb`, `oz in` and `lb/in^2` with lbf or ozf."""

    def torque(found: re.Match[str]) -> str:
        length, pound = sorted(map(str.lower, found.groups()), key=lambda word: word[0] in _FORCES)
        return f"({_FORCES[pound[0]]}*{length})"

    for pattern in _TORQUES:
        text = pattern.sub(torque, text)
    return _POUNDS_AN_AREA.sub(r"lbf/\1^2", text)


def in_plain_symbols(text: str) -> str:
    """Respell words, hyphens and additions, as in `metres per second`, `N-m`, `VDC` and `psia`."""
    for pattern, replacement in _WORDINGS:
        text = re.sub(pattern, replacement, text)
    return text


def with_compounds_spelt_out(text: str) -> str:
    """Respell what labs run together, as in `Ncm` and `gpm`."""
    for pattern, replacement in _COMPOUNDS:
        text = re.sub(pattern, replacement, text)
    return text


def doubtful_grams(text: str) -> list[str]:
    """Return both readings of a unit whose g may be no mass, as in `kg/cm^2` and `mV/g`, or else none."""
    if found := _MASS_FOR_FORCE.match(text):
        rest = f"/{found[4]}" if found[4] else f"*{found[2] or found[3]}"
        return [f"{found[1]}f{rest}", {"g": "gram", "kg": "kilogram"}[found[1]] + rest]
    if found := _PER_GRAVITY.match(text):
        return [f"{found[1]}/gn", f"{found[1]}/gram"]
    return []
