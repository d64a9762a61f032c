"""Templates to PDF/A-3, by a renderer that can fetch nothing from outside the site.

A print template names a static file as `static:labsite/print.css` and a font as `font:STIXGeneral.ttf`.
WeasyPrint fails at import where Pango is missing, so it is imported late.
"""

import gc
import mimetypes
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.request import DataHandler, Request

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

# They come with pasted text. No font has them, and PDF/A forbids a missing glyph.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_SHORT_DOCUMENT = 300_000  # characters of markup, whose garbage can wait until the end


def render_pdf(
    template: str, context: Mapping[str, Any], *, attachments: Mapping[str, bytes] | None = None
) -> bytes:
    """Render a template in the active language. `attachments` are embedded under their names."""
    from weasyprint import HTML, Attachment, URLFetcher
    from weasyprint.urls import URLFetcherResponse

    class OwnAssets(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> Any:
            body, content_type = read_asset(url)
            return URLFetcherResponse(url, body, {"Content-Type": content_type})

    files = [
        # A PDF's name tree must be sorted.
        Attachment(file_obj=BytesIO(data), name=name, description=name, relationship=_relationship(name))
        for name, data in sorted((attachments or {}).items())
    ]
    markup = _CONTROL_CHARACTERS.sub(" ", render_to_string(template, dict(context)))
    with _collector_paused() if len(markup) < _SHORT_DOCUMENT else nullcontext():
        page = HTML(string=markup, url_fetcher=OwnAssets())
        pdf: bytes = page.write_pdf(pdf_variant="pdf/a-3b", attachments=files, finisher=_list_files_once)
    return pdf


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


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Layout makes so many lasting objects that Python would search its whole heap for cycles, in vain."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _font_folder() -> Path:
    """Matplotlib's fonts, which have Greek and Turkish, found without the cost of importing it."""
    package = find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"


def _relationship(name: str) -> str:
    """ISO 19005-3, annex E: XML restates the document, and anything else is what it was made from."""
    return "Alternative" if name.endswith(".xml") else "Source"


def _list_files_once(document: Any, pdf: Any) -> None:
    """WeasyPrint lists each associated file twice."""
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])
