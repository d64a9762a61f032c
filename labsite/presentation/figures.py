"""Numbers as people read them: the engine's digits, with the active language's decimal mark."""

import re
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from django.utils.html import format_html
from django.utils.safestring import SafeString

from labsite.presentation.wording import in_groups, language, symbol
from uncertainty import messages
from uncertainty.messages import library_text, with_decimal_mark
from uncertainty.stated import digits

Given = ParamSpec("Given")


def written(number: str) -> str:
    """A number that is already rounded."""
    return messages.written(in_groups(number), language())


def _in_writing(style: Callable[Given, str]) -> Callable[Given, str]:
    @wraps(style)
    def write(*args: Given.args, **kwargs: Given.kwargs) -> str:
        return written(style(*args, **kwargs))

    return write


fixed = _in_writing(digits.fixed)
significant = _in_writing(digits.significant)
trimmed = _in_writing(digits.trimmed)
exact = _in_writing(digits.exact)
stated = _in_writing(digits.stated)
beside = _in_writing(digits.beside)
factor = _in_writing(digits.factor)
percent = _in_writing(digits.percent)


def point_label(label: str) -> str:
    """A label that is a number takes the decimal mark, unless it may be thousands, like 1.000.

    One of the library's, such as "Flatness", is translated.
    """
    is_number = re.fullmatch(r"[-+−]?\d+\.\d+", label) and not re.fullmatch(r"\D?[1-9]\d{0,2}\.\d{3}", label)
    return with_decimal_mark(label, language()) if is_number else library_text(label, language())


def chance(fraction: float) -> str:
    """A probability of conformity in %."""
    return written(digits.chance(fraction))


def degrees_of_freedom(dof: float | None) -> str:
    """Return degrees of freedom as they are shown. None is infinite."""
    if dof is None:
        return "∞"
    return significant(dof) if dof >= 1e4 else fixed(dof, 0 if dof >= 100 or dof == int(dof) else 1)


def count(number: float) -> str:
    """Return a whole number, in groups of three from 10 000."""
    return f"{int(number):,}".replace(",", "\N{NO-BREAK SPACE}") if number >= 10_000 else str(int(number))


def power_of_ten(exponent: int) -> str:
    """Return a power of ten with a raised exponent."""
    return "10" + messages.superscript(exponent)


def with_unit(number: str, unit: str) -> str:
    """Return a number and its unit, joined so that no line breaks between them."""
    return f"{number}\N{NO-BREAK SPACE}{messages.printed_unit(unit)}" if unit else number


def statement(text: str) -> SafeString:
    """The engine's statement with its symbol typeset. Only the decimal mark, the minus sign and the unit's signs change."""
    name, gap, rest = text.partition(" ")
    # The star of a U that is raised to the CMC is no product of units.
    rest, space, marks = rest.partition("\N{NO-BREAK SPACE}*")
    rest = in_groups(messages.printed_unit(rest)) + space + marks
    rest = re.sub(r"(?<=\d)\.(?=\d)", with_decimal_mark(".", language()), rest)
    return format_html(
        '<span class="statement">{}{}{}</span>', symbol(name), gap, re.sub(r"-(?=\d)", "−", rest)
    )
