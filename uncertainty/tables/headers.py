"""Which column a header means, and the unit that it carries."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from uncertainty.errors import DocumentError
from uncertainty.tables.types import Column
from uncertainty.text.case import fold_case
from uncertainty.units import check_unit, compatible

_LONGEST_HEADER = 200
_UNCERTAINTY = re.compile(r"([uU])\s*\(\s*([^()]+?)\s*\)")
_LIMIT = re.compile(r"(?i:lower|upper)\([^()]+\)")
_WITH_UNIT = re.compile(
    r"((?i:u|lower|upper)\s*\([^()]+\)|[^\[(/]+?)\s*(?:/?\s*\[(.*)\]|/?\s*\((.*)\)|/(.+)|\sin\s(.+))"
)
# After a unit's bracket, these are a slip of the hand or mark a footnote.
_STRAY = "'’′\"*: "
WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_SPACING = re.compile(r"[\s_\-\u200b\ufeff]+")


def split_header(header: str) -> tuple[str, str]:
    """Return a header's name and unit.

    `F [N]`, `F (N)`, `F/N` and `F in N` all give ("F", "N"). `u(F)` is a name without a unit.
    """
    header = header.strip().translate(WIDE_BRACKETS)
    if is_limit(header):
        return header, ""
    if header.startswith(("u(", "U(")) and is_uncertainty(header):
        return header, ""
    return _split(header)


def is_limit(name: str) -> bool:
    """Tell whether a name has the form of `lower(E)` or `upper(E)`, in any case."""
    return len(name) <= _LONGEST_HEADER and _LIMIT.fullmatch(name) is not None


def is_uncertainty(name: str) -> bool:
    """Tell whether a name has the form u(x) or U(x)."""
    return len(name) <= _LONGEST_HEADER and _UNCERTAINTY.fullmatch(name) is not None


def bare_unit(text: str) -> str:
    """A unit as a header or a units row writes it, without its brackets. A dash or 1 is no unit."""
    unit = text.strip()
    if unit[:1] + unit[-1:] in ("[]", "()") and unit.count(unit[0]) == 1:
        unit = unit[1:-1].strip()
    return "" if unit in ("-", "–", "—", "1") else unit


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Tell whether a text is a known unit, with or without brackets."""
    try:
        check_unit(bare_unit(text))
    except DocumentError:
        return False
    return True


def fits(unit: str, expected: str) -> bool:
    """Tell whether `unit` is a known unit of the same kind as `expected`."""
    return bool(unit) and is_unit(unit) and compatible(unit, expected)


def unit_suffix(header: str, expected: str) -> tuple[str, str]:
    """`diff_g`, `v_km_h` and `T degC` as a name and a unit, if that is of the expected kind."""
    if header.count(",") > 2:  # A whole line of headers, while its separator is being looked for.
        return header, ""
    for count in (2, 1):
        parts = re.fullmatch(r"(.+?)" + r"[\s_,]+([^\s_,]+)" * count, header[:_LONGEST_HEADER])
        if parts and not parts[1].split()[-1].isdecimal():
            unit = "/".join(parts.groups()[1:])
            for spelling in (unit, f"°{unit}") if unit in ("C", "F") else (unit,):
                if not re.fullmatch(r"[\d/]+", unit) and fits(spelling, expected):
                    return parts[1], spelling
    return header, ""


def name_key(name: str) -> str:
    """A name without its case and spacing. The case of u(x) and U(x) has a meaning, so it stays."""
    plain = _unspaced(name)
    if is_limit(plain):
        # An output R and a criterion r may stand side by side, and a limit must not go to the wrong one.
        return plain
    if is_uncertainty(plain):
        return plain[0] + fold_case(plain[1:])
    return fold_case(plain)


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The choice of which `name` looks like a misspelling."""
    by_fold = {name_key(choice).casefold(): choice for choice in choices}
    close = get_close_matches(name_key(name[:_LONGEST_HEADER]).casefold(), by_fold, n=1, cutoff=cutoff)
    return by_fold[close[0]] if close else None


def sole_column(expected: Sequence[Column]) -> Column | None:
    """Return the column that a file may give under any header, if the procedure has one."""
    return next((column for column in expected if column.any_header), None)


@dataclass(frozen=True)
class Match:
    """The procedure's column that a header means."""

    column: Column
    unit: str
    """As the header gives it; empty where it gives none."""
    looseness: int
    """0: the very name. 1: but for its spacing. 2: but for its case."""
    is_suffix: bool = False
    """The unit is the end of the name, as in `diff_g`."""


class HeaderMatcher:
    """Matches in any case and spacing, as long as that leaves only one column."""

    def __init__(self, expected: Sequence[Column]) -> None:
        self._spellings: list[Callable[[str], str]] = [str.strip, _unspaced, name_key]
        self._indexes: list[dict[str, list[Column]]] = [defaultdict(list) for _ in self._spellings]
        for spell, index in zip(self._spellings, self._indexes, strict=True):
            for column in expected:
                index[spell(column.name)].append(column)

    def match(self, header: str) -> Match | None:
        """Return the column that the header means, or None. The closest spelling wins."""
        if len(header) > _LONGEST_HEADER:
            return None
        # `U (V)` may be a voltage or the expanded uncertainty of V: the columns on offer decide.
        readings = (split_header(header), (header, ""), _split(header.strip()))
        for looseness, (spell, index) in enumerate(zip(self._spellings, self._indexes, strict=True)):
            for name, unit in readings:
                columns = index.get(spell(name), [])
                if len(columns) == 1:
                    return Match(columns[0], unit, looseness)
        return None


def _split(header: str) -> tuple[str, str]:
    if header.rstrip(_STRAY).endswith((")", "]")):
        header = header.rstrip(_STRAY)
    parts = _WITH_UNIT.fullmatch(header) if len(header) <= _LONGEST_HEADER else None
    if parts is None:
        return header, ""
    unit = next(group for group in parts.groups()[1:] if group is not None)
    return parts[1].strip(), bare_unit(unit)


def _unspaced(name: str) -> str:
    return _SPACING.sub("", unicodedata.normalize("NFKC", name))
