"""SVG that passes the content security policy and has real subscripts."""

import re
from html import unescape

from django.utils.html import escape, strip_tags
from django.utils.safestring import SafeString, mark_safe
from lxml import etree

from labsite.presentation.wording import symbol
from uncertainty.text.bidi import isolated_html, stripped

# Matplotlib has no subscripts outside mathtext, so two invisible characters fence them in.
_DOWN, _UP = "\N{INVISIBLE TIMES}", "\N{INVISIBLE SEPARATOR}"
_SUBSCRIPT = re.compile(f"{_DOWN}([^{_UP}<]*){_UP}([^{_DOWN}<]*)")
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_FONTS = "Chart, 'DejaVu Sans', Verdana, sans-serif"


def marked_symbol(name: str) -> str:
    """A symbol as plain text, whose subscripts `cleaned` will lower."""
    fenced = re.sub(r"<sub\b[^>]*>", _DOWN, symbol(name)).replace("</sub>", _UP)
    return unescape(strip_tags(fenced))


def svg_symbol(name: str) -> SafeString:
    """Return a quantity's symbol as SVG text, with its index lowered."""
    return mark_safe(_lowered(escape(marked_symbol(name))))


def cleaned(drawn: bytes) -> str:
    """Matplotlib's SVG with presentation attributes in place of its styles, and no metadata."""
    drawn = isolated_html(stripped(drawn.decode())).encode()
    root = etree.fromstring(_NOT_XML.sub(b"", drawn), etree.XMLParser(resolve_entities=False))
    etree.strip_elements(root, "{*}metadata", "{*}style", with_tail=False)
    for element in root.iter("{*}*"):
        for declaration in str(element.attrib.pop("style", "")).split(";"):
            name, _, value = (part.strip() for part in declaration.partition(":"))
            if name and name not in ("font-family", "white-space"):
                element.set(name, value)
    for group in root.iter("{*}g"):
        group.attrib.pop("id", "")  # they would clash where a page holds two charts
    root.set("font-family", _FONTS)
    root.set("stroke-linejoin", "round")
    etree.cleanup_namespaces(root)
    return _lowered(etree.tostring(root, encoding="unicode"))


def _lowered(markup: str) -> str:
    return _SUBSCRIPT.sub(r'<tspan dy="2" font-size="80%">\1</tspan><tspan dy="-2">\2</tspan>', markup)
