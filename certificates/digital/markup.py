"""The elements that a Digital Calibration Certificate is made of. Text never becomes markup."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from django.utils import translation
from lxml import etree

from certificates.digital.dsi import dsi_unit
from uncertainty.messages import Message

if TYPE_CHECKING:
    from django_stubs_ext import StrPromise

Element: TypeAlias = etree._Element
Text: TypeAlias = "str | Message | StrPromise | Callable[[], str]"
"""A plain string is a user's own words. The others are written in each of the certificate's languages."""
Child: TypeAlias = Element | str | None

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text).strip()


def dcc(tag: str, *children: Child, **attributes: str) -> Element:
    return _element("dcc", tag, children, attributes)


def si(tag: str, *children: Child) -> Element:
    return _element("si", tag, children, {})


def optional(tag: str, text: str) -> Element | None:
    """The schema has no empty strings: it leaves the element out."""
    return dcc(tag, text) if printable(text) else None


def tokens(items: Iterable[str]) -> str:
    """An XML list is split at white space, so that must not occur inside an item."""
    return " ".join("_".join(printable(item).split()) or "-" for item in items)


def real(figure: str, unit: str, uncertainty: Element | None = None) -> Element:
    target = dsi_unit(unit)
    return si(
        "real",
        si("value", target.value(figure)),
        si("unit", target.name),
        None if uncertainty is None else si("measurementUncertaintyUnivariate", uncertainty),
    )


def real_list(figures: Iterable[str], unit: str, uncertainty: Element | None = None) -> Element:
    target = dsi_unit(unit)
    return si(
        "realListXMLList",
        si("valueXMLList", tokens(map(target.value, figures))),
        si("unitXMLList", target.name),
        None if uncertainty is None else si("measurementUncertaintyUnivariateXMLList", uncertainty),
    )


class Writer:
    """Makes the elements that hold words."""

    def __init__(self, languages: Sequence[str]) -> None:
        self.languages = languages

    def text(self, tag: str, *texts: Text) -> Element:
        return dcc(tag, *(content for text in texts for content in self._contents(text)))

    def named(self, tag: str, name: Text, *children: Child, **attributes: str) -> Element:
        return dcc(tag, self.text("name", name), *children, **attributes)

    def quantity(self, name: Text, *children: Child, **attributes: str) -> Element:
        return self.named("quantity", name, *children, **attributes)

    def _contents(self, text: Text) -> list[Element]:
        if isinstance(text, str):
            return [dcc("content", text)]
        return [dcc("content", _in_language(text, language), lang=language) for language in self.languages]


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
            element.text = printable(child)
        elif child is not None:
            element.append(child)
    return element
