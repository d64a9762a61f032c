"""The parser of equations. It builds a tree and evaluates nothing."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_EQUATION_LENGTH, MAX_EQUATIONS, MAX_MODEL_LENGTH, MAX_NESTING
from uncertainty.messages import Message, say

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = re.compile(rf"[^\W\d{_RAISED}](?:[^\W{_RAISED}]|[\u0300-\u036f])*")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<raised>⁻?[{_RAISED}]+)|(?P<sign>\*\*|\S)"
)
_SIGNS = {"**": "^", "−": "-", "×": "*", "·": "*", "⋅": "*"}
_LOWERED = str.maketrans(_RAISED + "⁻", "0123456789-")
_QUOTED_LENGTH = 70


@dataclass(frozen=True)
class Expression:
    """Sums and products are flat, so that a long one is not a deep one."""

    kind: Literal["number", "name", "call", "negation", "sum", "product", "power", "brackets"]
    text: str
    """As it was typed. For a call, `function` has the name."""
    parts: tuple[Expression, ...] = ()
    signs: str = ""
    """One of + - or * / for each part of a sum or product."""
    function: str = ""

    def names(self) -> Iterator[str]:
        """Yield each name in it but `pi`, as often as it appears."""
        if self.kind == "name" and self.text != "pi":
            yield self.text
        for part in self.parts:
            yield from part.names()


@dataclass(frozen=True)
class Equation:
    """One parsed equation, with its place among the document's, from 0."""

    index: int
    text: str
    left: Expression
    right: Expression

    @property
    def title(self) -> Message:
        """Its number and its text, for a message."""
        return _title(self.index, self.text)

    def error(self, fault: Message) -> DocumentError:
        """Return a refusal that names this equation."""
        return _error(self.index, self.text, fault)


def parse_equations(texts: Sequence[str]) -> list[Equation]:
    """Parse a model's equations, or refuse a model that is too long."""
    if len(texts) > MAX_EQUATIONS or sum(map(len, texts)) > MAX_MODEL_LENGTH:
        raise DocumentError(
            say(
                "The limit is {equations} equations with {characters} characters in all. Split the budget.",
                equations=MAX_EQUATIONS,
                characters=MAX_MODEL_LENGTH,
            ),
            field="equations",
            code="limit",
        )
    return [parse_equation(text, index) for index, text in enumerate(texts)]


def parse_equation(text: str, index: int = 0) -> Equation:
    """Parse one equation, or refuse it with the place of its fault."""
    if len(text) > MAX_EQUATION_LENGTH:
        fault = say("It is over the limit of {limit} characters. Split it.", limit=MAX_EQUATION_LENGTH)
        raise _error(index, text, fault)
    return _Parser(text, index).equation()


def quoted(text: str) -> str:
    """A user's text, cut to fit in a message."""
    text = " ".join(text.split()).encode(errors="replace").decode()
    return text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…"


def _title(index: int, text: str) -> Message:
    return say('equation {number}, "{text}"', number=index + 1, text=quoted(text))


def _error(index: int, text: str, fault: Message) -> DocumentError:
    message = say("In {equation}: {fault}", equation=_title(index, text), fault=fault)
    return DocumentError(message, field=f"equations.{index}")


class _Parser:
    def __init__(self, text: str, index: int) -> None:
        self.text = text
        self.index = index
        self.tokens = list(_TOKEN.finditer(text))
        self.position = 0
        self.depth = 0

    def equation(self) -> Equation:
        if "=" not in self.text:
            raise self._fault(say("It has no equals sign. Write it as name = expression."))
        left = self._sum()
        self._expect("=")
        right = self._sum()
        self._expect("")
        return Equation(self.index, self.text, left, right)

    def _sum(self) -> Expression:
        start, parts, signs = self.position, [self._product()], "+"
        while self._peek() in ("+", "-"):
            signs += self._take()
            parts.append(self._product())
        return Expression("sum", self._since(start), tuple(parts), signs) if len(parts) > 1 else parts[0]

    def _product(self) -> Expression:
        start, parts, signs = self.position, [self._signed()], "*"
        while self._peek() in ("*", "/"):
            signs += self._take()
            parts.append(self._signed())
        return Expression("product", self._since(start), tuple(parts), signs) if len(parts) > 1 else parts[0]

    def _signed(self) -> Expression:
        # Every kind of nesting passes through here.
        if self.depth > MAX_NESTING:
            raise self._fault(
                say("It is nested deeper than the limit of {limit} levels. Split it.", limit=MAX_NESTING)
            )
        self.depth += 1
        start = self.position
        if self._peek() in ("+", "-"):
            sign, expression = self._take(), self._signed()
            if sign == "-":
                expression = Expression("negation", self._since(start), (expression,))
        else:
            expression = self._power()
        self.depth -= 1
        return expression

    def _power(self) -> Expression:
        start, base = self.position, self._atom()
        if self._kind() == "raised":
            exponent = self._number(self._take().translate(_LOWERED))
        elif self._peek() == "^":
            self._take()
            exponent = self._signed()
        else:
            return base
        return Expression("power", self._since(start), (base, exponent))

    def _atom(self) -> Expression:
        start = self.position
        if self._kind() == "number":
            return self._number(self._take())
        if self._kind() == "name":
            name = self._take()
            if self._peek() != "(":
                return Expression("name", name)
            arguments: list[Expression] = []
            while not arguments or self._peek() == ",":
                self._take()
                arguments.append(self._sum())
            self._expect(")")
            return Expression("call", self._since(start), tuple(arguments), function=name)
        self._expect("(")
        inner = self._sum()
        self._expect(")")
        return Expression("brackets", self._since(start), (inner,))

    def _number(self, text: str) -> Expression:
        if not math.isfinite(float(text)):
            raise self._fault(say("The number {number} is too large.", number=quoted(text)))
        return Expression("number", text)

    def _expect(self, wanted: str) -> None:
        found = self._peek()
        if found == wanted:
            self.position += 1
            return
        if not found and wanted == ")":
            raise self._fault(say("A closing bracket is missing."))
        if not found:
            raise self._fault(say("It ends where a number, a name or a bracket should follow."))
        place = self.tokens[self.position].start() + 1
        if self._kind() in ("name", "number") or found == "(":
            fault = say(
                'An operator is missing before "{found}" at character {place}. Write a product with *.',
                found=quoted(found),
                place=place,
            )
        elif found == ",":
            fault = say("There is a comma at character {place}. Write decimals with a point.", place=place)
        else:
            fault = say(
                '"{found}" cannot stand at character {place}. '
                "Use numbers, names, functions, + - * / ^, round brackets and one equals sign.",
                found=quoted(found),
                place=place,
            )
        raise self._fault(fault)

    def _kind(self) -> str | None:
        return self.tokens[self.position].lastgroup if self.position < len(self.tokens) else None

    def _peek(self) -> str:
        token = self.tokens[self.position][0] if self.position < len(self.tokens) else ""
        return _SIGNS.get(token, token)

    def _take(self) -> str:
        token = self._peek()
        self.position += 1
        return token

    def _since(self, start: int) -> str:
        return self.text[self.tokens[start].start() : self.tokens[self.position - 1].end()]

    def _fault(self, fault: Message) -> DocumentError:
        return _error(self.index, self.text, fault)
