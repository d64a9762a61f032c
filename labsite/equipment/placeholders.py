"""What people write in place of a value that does not exist."""

import re

from labsite.common.search import fold

_WORDS = {
    *("", "na", "nn", "ns", "nsn", "none", "nil", "null", "no", "unknown", "unk", "missing", "tbd", "tba"),
    *("notapplicable", "notavailable", "notknown", "notmarked", "unmarked", "illegible", "unreadable"),
    *("noserial", "noserialno", "noserialnumber", "nosn", "nonumber"),
    *("yok", "yoktur", "belirsiz", "bilinmiyor", "belirtilmemis", "okunamiyor", "okunmuyor", "serinoyok"),
    *("ohne", "keine", "unbekannt", "ka"),
}


def is_placeholder(text: str) -> bool:
    """Tell whether a serial or asset number is empty, or only says that there is none: N/A, –, xxx, yok."""
    letters = re.sub(r"[\W_]", "", fold(text))
    return letters in _WORDS or re.fullmatch("x{2,}|0+", letters) is not None
