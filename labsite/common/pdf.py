"""Templates to PDF/A-3, by a renderer that can fetch nothing from outside the site.

A print template names a static file as `static:labsite/print.css` and a font as `font:STIXGeneral.ttf`.
WeasyPrint fails at import where Pango is missing, so it is imported late.
"""

import mimetypes
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.request import DataHandler, Request

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from labsite.common.pdf_progress import expect_rows
from uncertainty.text.bidi import isolated_html, stripped

# What print.css falls back on. The server's other fonts do not count, since the next server may lack them.
_FONTS = ("STIXGeneral.ttf", "DejaVuSans.ttf")
_UNUSUAL = re.compile(r"[^\t\n\r -~]")
# Controls, spaces and format marks come with pasted text, and nobody could find them in it.
_UNSEEN = {"Cc": " ", "Zs": " ", "Zl": " ", "Zp": " ", "Cf": ""}
# The fonts list these, but WeasyPrint draws a box or fails.
_NEVER_DRAWN = {0x2028, 0x2029}
LONG_DOCUMENT = 2000
"""Cells of tables. More take over a few seconds to typeset."""


def render_pdf(
    template: str, context: Mapping[str, Any], *, attachments: Mapping[str, bytes] | None = None
) -> bytes:
    """Render a template in the active language. `attachments` are embedded under their names."""
    markup = isolated_html(stripped(render_to_string(template, dict(context))))
    markup = _UNUSUAL.sub(lambda found: _as_printed(found[0]), markup)
    return typeset(markup, attachments or {})


def typeset(markup: str, attachments: Mapping[str, bytes]) -> bytes:
    """Return the PDF of a page of HTML, with these files embedded. It can load only Labsite's own assets."""
    from weasyprint import HTML, Attachment, URLFetcher
    from weasyprint.urls import URLFetcherResponse

    class OwnAssets(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> Any:
            body, content_type = read_asset(url)
            return URLFetcherResponse(url, body, {"Content-Type": content_type})

    files = [
        # A PDF's name tree must be sorted.
        Attachment(file_obj=BytesIO(data), name=name, description=name, relationship=_relationship(name))
        for name, data in sorted(attachments.items())
    ]
    expect_rows(markup.count("<tr"))
    page = HTML(string=markup, url_fetcher=OwnAssets())
    pdf: bytes = page.write_pdf(pdf_variant="pdf/a-3b", attachments=files, finisher=_finish)
    return pdf


def without_glyph(text: str) -> list[str]:
    """The characters that would print as an empty box, which PDF/A forbids."""
    unusual = dict.fromkeys(_UNUSUAL.findall(stripped(text)))
    return [each for each in unusual if _as_printed(each) == each and ord(each) not in _code_points()]


def read_asset(url: str) -> tuple[bytes, str]:
    """The bytes and media type of an inline image, a static file or a font. All else is a ValueError."""
    scheme, _, name = url.partition(":")
    if url.startswith("data:image/"):
        with DataHandler().data_open(Request(url)) as image:
            return image.read(), image.headers.get_content_type()
    path = None
    if not Path(name).is_absolute() and ".." not in Path(name).parts:
        if scheme == "static":
            path = finders.find(name)
        elif scheme == "font":
            path = str(_font_folder() / name)
    if path is None or not Path(path).is_file():
        raise ValueError(f"{url[:80]} is not one of the site's own assets.")
    return Path(path).read_bytes(), mimetypes.guess_type(name)[0] or "application/octet-stream"


def _as_printed(character: str) -> str:
    stand_in = _UNSEEN.get(unicodedata.category(character))
    return character if stand_in is None or ord(character) in _code_points() else stand_in


@cache
def _code_points() -> frozenset[int]:
    from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

    fonts = (TTFont(BytesIO(read_asset(f"font:{name}")[0])) for name in _FONTS)
    return frozenset(code for font in fonts for code in font.getBestCmap()) - _NEVER_DRAWN


def _font_folder() -> Path:
    """Matplotlib's fonts, which have Greek and Turkish, found without the cost of importing it."""
    package = find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"


def _relationship(name: str) -> str:
    """ISO 19005-3, annex E: XML restates the document, and anything else is what it was made from."""
    return "Alternative" if name.endswith(".xml") else "Source"


def _finish(document: Any, pdf: Any) -> None:
    """WeasyPrint asks viewers to smooth each image, which PDF/A forbids, and lists each associated file twice."""
    for part in pdf.objects:
        getattr(part, "extra", {}).pop("Interpolate", None)
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])
