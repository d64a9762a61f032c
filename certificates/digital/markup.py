"""The elements that a Digital Calibration Certificate is made of. Text never becomes markup."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from django.utils import translation
from lxml import etree

from certificates.digital.dsi import DsiUnit, dsi_unit, non_si_unit
from uncertainty.messages import Message
from uncertainty.text.bidi import stripped

if TYPE_CHECKING:
    from django_stubs_ext import StrPromise

Element: TypeAlias = etree._Element
Text: TypeAlias = "str | Message | StrPromise | Callable[[], str]"
"""A plain string is a user's own words. The others are written in each of the certificate's languages."""
Child: TypeAlias = Element | str | None

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Return a text without the characters that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", stripped(text)).strip()


def dcc(tag: str, *children: Child, **attributes: str) -> Element:
    """Return an element in the DCC's namespace."""
    return _element("dcc", tag, children, attributes)


def si(tag: str, *children: Child) -> Element:
    """Return an element in the D-SI's namespace."""
    return _element("si", tag, children, {})


def optional(tag: str, text: str) -> Element | None:
    """The schema has no empty strings: it leaves the element out."""
    return dcc(tag, text) if printable(text) else None


def tokens(items: Iterable[str]) -> str:
    """An XML list is split at white space, so that must not occur inside an item."""
    return " ".join("_".join(printable(item).split()) or "-" for item in items)


def real(figure: str, target: DsiUnit, uncertainty: Element | None = None) -> Element:
    """Return an `si:real`: one figure with its unit and any uncertainty."""
    return si(
        "real",
        si("value", target.value(figure)),
        si("unit", tokens([target.name])),
        None if uncertainty is None else si("measurementUncertaintyUnivariate", uncertainty),
    )


def real_list(figures: Iterable[str], target: DsiUnit, uncertainty: Element | None = None) -> Element:
    """Return an `si:realListXMLList`: figures of one unit, with any uncertainties."""
    return si(
        "realListXMLList",
        si("valueXMLList", tokens(map(target.value, figures))),
        si("unitXMLList", tokens([target.name])),
        None if uncertainty is None else si("measurementUncertaintyUnivariateXMLList", uncertainty),
    )


@dataclass(frozen=True)
class Writer:
    """Makes the elements that hold words."""

    languages: Sequence[str]
    units_are_labels: bool = False
    """Then none is converted: “pts” may be points, not pints."""

    def unit(self, unit: str) -> DsiUnit:
        target = dsi_unit(unit)
        return non_si_unit(unit) if self.units_are_labels and target.converts else target

    def text(self, tag: str, *texts: Text) -> Element:
        """One text a line, because PTB's rules allow each language only once."""

        def lines(language: str) -> str:
            return "\n".join(_in_language(text, language) for text in texts)

        if all(isinstance(text, str) for text in texts):
            return dcc(tag, dcc("content", "\n".join(map(str, texts))))
        return dcc(tag, *(dcc("content", lines(language), lang=language) for language in self.languages))

    def named(self, tag: str, name: Text, *children: Child, **attributes: str) -> Element:
        return dcc(tag, self.text("name", name), *children, **attributes)

    def quantity(self, name: Text, *children: Child, **attributes: str) -> Element:
        """PTB's reader wants a language even for a name that is only a symbol."""
        return self.named(
            "quantity", partial(str, name) if isinstance(name, str) else name, *children, **attributes
        )

    def words(self, name: Text, rows: Iterable[Text]) -> Element:
        """A column of words, as metadata: other readers take every quantity in a table for numbers."""
        return self.named("metaData", name, dcc("data", *(self.text("text", row) for row in rows)))


def _in_language(text: Text, language: str) -> str:
    if isinstance(text, Message):
        return text.render(language)
    with translation.override(language):
        return text() if callable(text) else str(text)


def _element(prefix: str, tag: str, children: Sequence[Child], attributes: dict[str, str]) -> Element:
    given = {name: value for name, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    for child in children:
        if isinstance(child, str):
            element.text = printable(child) or "-"  # PTB's rules allow no empty element.
        elif child is not None:
            element.append(child)
    return element
