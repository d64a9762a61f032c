"""Countries by name, from the Unicode CLDR as Babel has it."""

import re
from functools import cache

from labsite.common.search import fold

_LANGUAGES = ("fr", "es", "it", "nl", "de", "tr", "en")
# Babel has one name for a country in each language, and these are as common in lists.
_OTHER_NAMES = {
    "TR": "Turkey, Republic of Türkiye, Türkiye Cumhuriyeti, T.C.",
    "GB": "Great Britain, England, Scotland, Wales, Northern Ireland, İngiltere, Großbritannien",
    "US": "United States of America, ABD, Amerika",
    "CZ": "Czech Republic, Çek Cumhuriyeti",
    "NL": "Holland, The Netherlands",
    "AE": "UAE, BAE",
    "RU": "Russian Federation",
    "KR": "Republic of Korea",
    "HK": "Hong Kong",
}
_NOT_COUNTRIES = {"EU", "EZ", "UN", "QO", "XA", "XB", "ZZ"}


def country_code(text: str) -> str | None:
    """Return the two letters of ISO 3166-1 for a country's name or its code of two or three letters."""
    return _codes().get(_key(text))


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name).replace("&", "and"))


@cache
def _codes() -> dict[str, str]:
    from babel import Locale  # Its data would slow the start of the site.
    from babel.core import get_global

    countries = {code for code in map(str, Locale("en").territories) if code.isalpha()} - _NOT_COUNTRIES
    codes = {}
    for alias, meant in get_global("territory_aliases").items():
        if (len(alias) == 3 or alias == "UK") and alias.isalpha() and len(meant) == 1:
            codes[_key(alias)] = meant[0]
    for code, others in _OTHER_NAMES.items():
        codes |= dict.fromkeys(map(_key, others.split(",")), code)
    for language in _LANGUAGES:
        names = Locale(language).territories
        codes |= {_key(names[code]): code for code in countries if code in names}
    return codes | {_key(code): code for code in countries}
