"""A group of fields as they were typed, and the ways to read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from labsite.procedures.editor.fields import FIELDS
from uncertainty.messages import shorten
from uncertainty.text.numbers import parse_typed, parse_typed_list

TICKED = "on"
_WITH_A_UNIT = re.compile(r"[-+]?[0-9.,]++(\s++[^\s0-9].*|%)")
_LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True)
class Fault:
    field_id: str
    text: str
    is_missing: bool
    """Nothing is wrong: it has only not been given yet."""


@dataclass(eq=False)
class Row:
    """A reader returns None for an empty field, and notes a fault for one that it cannot use."""

    letter: ClassVar[str] = "s"

    key: int = 0
    typed: dict[str, str] = field(default_factory=dict)
    faults: dict[str, Fault] = field(default_factory=dict)
    drawn: set[str] = field(default_factory=set)
    """The fields that the page has shown. The others travel hidden, so that nothing typed is lost."""

    @property
    def id(self) -> str:
        return f"{self.letter}{self.key}"

    def id_of(self, name: str) -> str:
        return f"{self.id}-{name}"

    def refuse(self, name: str, text: str) -> None:
        self.faults.setdefault(name, Fault(self.id_of(name), text, is_missing=False))

    def ask(self, name: str, text: str) -> None:
        self.faults.setdefault(name, Fault(self.id_of(name), text, is_missing=True))

    def tick(self, name: str, is_ticked: bool) -> None:
        self.typed[name] = TICKED if is_ticked else ""

    def text(self, name: str) -> str:
        return self.typed.get(name, "").strip()

    def lines(self, name: str) -> list[str]:
        return [line.strip() for line in self.text(name).split("\n") if line.strip()]

    def choice(self, name: str) -> str:
        return self.text(name) if self.text(name) in FIELDS[name].choices else ""

    def number(self, name: str) -> float | None:
        number = self._decimal(name)
        return None if number is None else _plain(number)

    def whole(self, name: str) -> int | None:
        number = self._decimal(name)
        if number is not None and number != number.to_integral_value():
            self.refuse(name, _("Enter a whole number."))
        return None if number is None else int(number)

    def percentage(self, name: str) -> float | None:
        """As a fraction. One below 1 % was surely meant as a fraction already."""
        number = self._decimal(name)
        if number is not None and not 1 < number < 100:
            self.refuse(name, _("Enter a percentage above 1 and below 100, such as 95."))
        return None if number is None else float(number / 100)

    def numbers(self, name: str, text: str | None = None) -> list[float]:
        """Those of the whole field, or of `text`, which is a part of it."""
        try:
            return [_plain(number) for number in parse_typed_list(self.text(name) if text is None else text)]
        except ValueError as error:
            message = _("“{text}” is not a number. Put spaces or semicolons between the numbers.")
            self.refuse(name, message.format(text=shorten(str(error))))
            return []

    def value(self, name: str, names: Mapping[str, str]) -> Any:
        """A field's value in a document, read by its kind. `names` are the quantities that it may choose, by id."""
        match FIELDS[name].kind:
            case "check":
                return True if self.text(name) else None
            case "opposite":
                return False if self.text(name) else None
            case "name":
                return names.get(self.text(name))
            case "select":
                return self.choice(name)
            case "lines":
                return self.lines(name)
            case "number":
                return self.number(name)
            case "whole":
                return self.whole(name)
            case "percentage":
                return self.percentage(name)
            case "numbers":
                return self.numbers(name)
        return self.text(name)

    def _decimal(self, name: str) -> Decimal | None:
        try:
            return parse_typed(self.text(name)) if self.text(name) else None
        except ValueError:
            if _WITH_A_UNIT.fullmatch(self.text(name)):
                self.refuse(name, _("Enter the number alone, without a unit."))
            self.refuse(name, _("Enter a number, with a decimal point or comma and no thousands separator."))
            return None


def given(**keys: Any) -> dict[str, Any]:
    """A table of a document, without the keys that were left empty."""
    return {key: value for key, value in keys.items() if value not in (None, "", [], {})}


def in_earlier_order(names: list[str], earlier: list[str]) -> list[str]:
    """Return ticked names in the order that the opened document had them in, so that saving it changes nothing."""
    return list(earlier) if set(names) == set(earlier) else names


def _plain(number: Decimal) -> float:
    is_whole = number.as_tuple().exponent == 0 and abs(number) < _LARGEST_EXACT_INTEGER
    return int(number) if is_whole else float(number)
