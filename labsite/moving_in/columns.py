"""The columns that a list may have, and which of them a header means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Any

from django.conf import settings
from django.utils import translation

from labsite.common.search import fold
from labsite.moving_in.quantities import is_unit, period_named

_LONGEST_HEADER = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"(.+?)(?:, ?| in | ?/ ?| )(\S+)")
_SHORT_FORMS = {
    **dict.fromkeys(["number", "nr", "num", "nbr", "numara", "numarasi", "nosu", "nummer"], "no"),
    **dict.fromkeys(["calibration", "calib", "kalibrasyon", "kalibrierung", "kal"], "cal"),
    **dict.fromkeys(["certificate", "sertifika", "zertifikat"], "cert"),
    **dict.fromkeys(["equipment", "equip", "gage", "gauge", "device", "item", "tool"], "instrument"),
    **dict.fromkeys(["client", "cust"], "customer"),
    **dict.fromkeys(["of", "the", "s"], ""),
}


class Holds(Enum):
    """What a column's cells are read as."""

    TEXT = auto()
    LINES = auto()
    CODE = auto()
    """Text that a spreadsheet may have taken for a number."""
    IDENTIFIER = auto()
    """A code by which a record is found, so that N/A must not count as one."""
    EMAIL = auto()
    COUNTRY = auto()
    CHOICE = auto()
    UNIT = auto()
    AMOUNT = auto()
    RANGE = auto()
    INTERVAL = auto()
    DATE = auto()


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    label: Any
    holds: Holds = Holds.TEXT
    headers: str = ""
    """Other headers for it, between commas, the likeliest first. Those of one letter count in that case only."""
    loose_headers: str = ""
    """Those that mean it only where no column has a better one: “Type” for the model."""
    choices: Mapping[str, tuple[Any, str]] = field(default_factory=dict)
    """By each stored value, its label, and other words for it between commas."""
    exported_as: Any = ""
    """Its header in Labsite's own export, where that is not its label."""

    @cached_property
    def header_keys(self) -> tuple[list[str], list[str]]:
        """The keys of its sure headers and of its loose ones. An export's own count, in any language."""
        sure = [*self.headers.split(","), *in_every_language(self.label), self.name]
        sure += in_every_language(self.exported_as)
        loose = self.loose_headers.split(",")
        return [key for key in map(header_key, sure) if key], [key for key in map(header_key, loose) if key]

    @cached_property
    def meanings(self) -> dict[str, str]:
        """The stored value that each known word stands for, by its `word_key`."""
        found = {}
        for value, (label, others) in self.choices.items():
            for word in (*others.split(","), *in_every_language(label), value):
                found[word_key(word)] = value
        return found


def in_every_language(label: Any) -> list[str]:
    """Return a lazily translated text in each of the site's languages."""
    texts = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts.append(str(label))
    return texts


def word_key(text: str) -> str:
    """Return what is left of a text without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", fold(text)) or text.strip()


@lru_cache(4096)
def header_key(header: str) -> str:
    """Return what “Serial No.”, “serial_number” and “Serial #” have in common."""
    header = header.strip(" *:")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " no ").replace("№", " no ")
    words = re.findall(r"[^\W_]+|%", fold(spaced))
    if words[:1] == ["u"] and (letter := re.search("[uU]", header)):  # u is half of U.
        words[0] = letter[0]
    if words == ["s", "n"]:
        return "sn"
    if words == ["s", "no"]:  # The running number of a row.
        return "sno"
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


def remark_in(header: str, column: Column) -> str:
    """Return what a header says beside the column's name, such as the kN of “Capacity (kN)”."""
    sure, loose = column.header_keys
    for key, remark in _readings(header):
        if key in sure or key in loose:
            return remark
    return " ".join(_BRACKETS.findall(header[:_LONGEST_HEADER]))


def recognise(headers: Sequence[str], columns: Sequence[Column]) -> dict[int, Column]:
    """Return the column that each header means, by its position. Each column takes its best header."""
    readings = [_readings(header) for header in headers]
    # Among headers in capitals, or where all are in small letters, nothing tells U from u.
    letters = _BRACKETS.sub("", " ".join(headers))
    if letters.islower() or re.sub(r"\bu\b", "", letters).isupper():
        readings = [
            [("", "") if key in ("u", "U") else (key, remark) for key, remark in ways] for ways in readings
        ]
    found: dict[int, Column] = {}
    for is_loose, reading in ((0, 0), (0, 1), (1, 0), (1, 1), (0, 2)):
        offered: dict[str, int] = {}
        for position, ways in enumerate(readings):
            if position not in found:
                offered.setdefault(ways[reading][0], position)
        for column in columns:
            # A last word without brackets counts as a unit only where the column has one.
            if column in found.values() or (reading == 2 and not takes_unit(column)):
                continue
            for key in column.header_keys[is_loose]:
                if key in offered and (reading < 2 or _is_unit(readings[offered[key]][2][1])):
                    found[offered.pop(key)] = column
                    break
    return found


def _readings(header: str) -> list[tuple[str, str]]:
    """A header's key and remark: whole, without its brackets, and without its last word."""
    if len(header) > _LONGEST_HEADER:
        header = ""
    parted = _TRAILING_UNIT.fullmatch(header.strip())
    return [
        (header_key(header), ""),
        (header_key(_BRACKETS.sub(" ", header)), " ".join(_BRACKETS.findall(header))),
        (header_key(parted[1]), parted[2]) if parted else ("", ""),
    ]


def takes_unit(column: Column) -> bool:
    """Tell whether a column holds figures, whose unit a header may give."""
    return column.holds in (Holds.AMOUNT, Holds.RANGE, Holds.INTERVAL)


def _is_unit(word: str) -> bool:
    return bool(period_named(word)) or is_unit(word) or word.startswith("k=")
