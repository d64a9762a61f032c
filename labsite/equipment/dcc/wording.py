"""What a DCC says only in its names and descriptions, in English, German, French or Turkish."""

import re

_FOUND = re.compile(
    r"(?i)(?<![a-z])(?:as[ _-]?(?:found|received)|(?:before|pre|prior to)[ _-]?(?:the )?(?:adjust|repair)"
    r"|vor (?:der |dem )?(?:just|reparatur|abgleich)|eingangs(?:prüfung|messung|kalibrierung)"
    r"|avant (?:ajust|réglage|répar)|(?:ayar|onarım)\w* önce)"
)
_LEFT = re.compile(
    r"(?i)(?<![a-z])(?:as[ _-]?(?:left|returned)|(?:after|post)[ _-]?(?:the )?(?:adjust|repair)"
    r"|nach (?:der |dem )?(?:just|reparatur|abgleich)|ausgangs(?:prüfung|messung|kalibrierung)"
    r"|après (?:ajust|réglage|répar)|(?:ayar|onarım)\w* sonra)"
)
_RISING = re.compile(
    r"(?i)\b(?:rising|increasing|ascending|up(?:wards?|scale)?|(?:auf)?steigend\w*|aufwärts|zunehmend\w*"
    r"|montée|croissante?|artan|yükselen|çıkış)\b|↑"
)
_FALLING = re.compile(
    r"(?i)\b(?:falling|decreasing|descending|down(?:wards?|scale)?|fallend\w*|absteigend\w*|abwärts|abnehmend\w*"
    r"|descente|décroissante?|azalan|düşen|iniş)\b|↓"
)
_CHANNEL = re.compile(
    r"(?i)\b(?:channel|ch|input|sensor|probe|range|kanal|eingang|fühler|(?:mess)?bereich|voie|prob|kademe)(?![a-z])"
    r"|tension|compression|clockwise|\bc?cw\b|\bzug|çekme|basma"
)
_OF_SPAN = re.compile(
    r"(?i)(?:%|percent|prozent|ppm|relative|referred|related|bezogen)[ _]?"
    r"(?:(?:of|to|the|auf|de[nrs]?|die|vom|[vd]\.)[ _]?){0,2}(?:measur\w+ |l')?"
    r"(?:span|range|full[ _-]?scale|capacity|upper range|url\b"
    r"|(?:mess)?spanne|(?:mess)?bereich|\w*endwert|[em]\b|ew\b|étendue)"
    r"|(?-i:(?<![A-Za-z])F\.?S\.?[OD]?(?![A-Za-z]))|pleine échelle|tam (?:skala|ölçek)|aralığın(?:ın)? (?:%|yüzde)"
)
_AMOUNT = re.compile(r"\d ?%")


def stage_in(name: str) -> str:
    """Return "found" or "after", or "" for a name that says neither or both."""
    is_found, is_left = bool(_FOUND.search(name)), bool(_LEFT.search(name))
    if is_found == is_left:
        return ""
    return "found" if is_found else "after"


def direction_in(name: str) -> int:
    """Return 1 for rising values and -1 for falling ones, or 0 for a name that says neither or both."""
    return bool(_RISING.search(name)) - bool(_FALLING.search(name))


def without_direction(name: str) -> str:
    """Return the name that the rising and the falling part have in common."""
    if not direction_in(name):
        return name
    plain = _FALLING.sub("", _RISING.sub("", name))
    return " ".join(re.sub(r"\(\s*\)", "", plain).split()).strip(" ,;:-–")


def names_a_series(name: str) -> bool:
    """Tell a name such as "Channel 2" or "As left" from that of a mere row, such as "Point 2"."""
    return bool(_CHANNEL.search(name) or stage_in(name))


def says_span(text: str) -> bool:
    """Tell whether a percentage is said to be of a span or of full scale."""
    # "From 20 % of the capacity" says where something holds.
    return _OF_SPAN.search(_AMOUNT.sub("", text)) is not None
