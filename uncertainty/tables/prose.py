"""Lines that people wrote around a table: told from headers, and searched for a unit."""

import re
from collections.abc import Sequence

from uncertainty.tables.headers import bare_unit, is_unit, split_header

_LONGEST_LINE = 300
_SETTING = re.compile(
    r"(?i)\b(?:gate|tau\d?|resolution|timeout|sampl\w+ (?:rate|time|period)|averag(?:ed|ing)|(?<!time )interval"
    r"|bandwidth|accuracy|torzeit|messzeit|auflösung|intervall|kapı|çözünürlük|aralığı)\b"
)
_FILLER = re.compile(
    r"(?i)(?<!\S)(?:the|of|in|vs\.?|versus|against|from|with|and|by|for|is|are|was|data|log|file"
    r"|measure(?:d|ments?)|comparison|der|die|das|und|gegen|mit|von|messung|ve|ile|için|ölçümü)(?!\S)"
)
_AMOUNT = re.compile(r"(?<![\w./^-])\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)? ?([^\s\d\[(\]),;.][^\s\]),;]*)")
_BRACKETED = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")
_UNIT_WORD = r"(?:(?:y[_ ])?units?(?:_label)?|(?:maß)?einheit(?:en)?|b[iİ]r[iİ]m(?:[iİ]|ler)?)"
UNIT_WORD = re.compile(rf"(?i)[#%/ ]*{_UNIT_WORD} ?[:=]?")
_UNIT_IS = re.compile(
    rf"(?i)(?:^|[,;] ?|(?P<name>\w+) ){_UNIT_WORD}(?: ?[:=] ?| (?:is |are )?)(?P<unit>[^\s,;]+)"
)
_IN_UNIT = re.compile(r"\bin (?!a\b)([^\s,;()]+)(?= ?(?:$|[,;(]))|\[([^\[\]]+)\]|\(([^()]+)\)")
_EVERYTHING = re.compile(
    r"(?i)(?:all |alle )?(?:values?|readings?|data|results?|(?:mess)?werte|angaben|değerler)"
    r"(?: are| is| sind)?(?: given)?"
)


def plain_line(row: Sequence[str], gap: str = " ") -> str:
    """Return a row's filled cells as one line, without a comment mark."""
    return gap.join(filter(None, row))[:_LONGEST_LINE].lstrip("#%/ ")


def is_setting(text: str) -> bool:
    """Tell whether a text gives an instrument's setting, such as `gate time 100 ms` or `Gate: 1 s`."""
    amounts = (found[1].rstrip(".") for found in _AMOUNT.finditer(text[:_LONGEST_LINE]))
    return bool(_SETTING.search(text.replace("_", " "))) or any(map(is_unit, amounts))


def is_prose(row: Sequence[str], *, is_comment: bool) -> bool:
    """Tell whether a row is a sentence or a remark, and so no header.

    A comment must look like a list of names to be a header. Any other line is one unless it is a remark.
    """
    cells = [cell for cell in row if cell]
    if not is_comment:
        return len(cells) == 1 and _is_remark(cells[0]) and not _ends_in_a_unit(cells[0])
    text = plain_line(cells)
    words = _BRACKETED.sub("", text)
    if len(cells) == 1:
        return _is_remark(text) or len(words.split()) > 3 or bool(_FILLER.search(words))
    # Cells with spaces in them were parted by a delimiter, which prose seldom has.
    is_split_sentence = all(" " not in _BRACKETED.sub("", cell).strip("#%/ ") for cell in cells)
    return is_split_sentence and bool(_FILLER.search(words) or re.search(r"[:=]|\w{4}[.!]$", words))


def _ends_in_a_unit(text: str) -> bool:
    """As a header does, such as `Interval [ms]` or `Mass at 20 °C (g)`."""
    unit = split_header(text)[1]
    return bool(unit) and text.endswith(("]", ")")) and is_unit(unit)


def _is_remark(text: str) -> bool:
    name, unit = split_header(text)
    return bool(re.search(r"[:=]|\w{4}[.!]$", name)) or (is_setting(text) and (" " in text or bool(unit)))


def stated_units(line: str) -> list[tuple[str, str]]:
    """Each unit that a line states, with the name of what is in it. The name is empty for all the values."""
    line = line.rstrip(".")
    found = [
        ("" if _EVERYTHING.fullmatch(part["name"] or "data") else part["name"], bare_unit(part["unit"]))
        for part in _UNIT_IS.finditer(line)
    ]
    start = 0
    for part in _IN_UNIT.finditer(line):
        name = re.split(r"[,;:]", line[start : part.start()].strip(" :"))[-1].strip()
        start = part.end()
        is_general = _EVERYTHING.fullmatch(name) or UNIT_WORD.fullmatch(name)
        found.append(("" if is_general else name, next(filter(None, part.groups()))))
    return [(name, unit) for name, unit in found if unit and is_unit(unit) and not _SETTING.search(name)]
