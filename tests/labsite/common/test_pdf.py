from base64 import b64encode
from io import BytesIO

import pytest
from pypdf import PdfReader

from labsite.common.pdf import read_asset, render_pdf
from labsite.example.logo import logo_png

SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="30"><text y="20">{}</text></svg>'


def test_static_files_fonts_and_inline_images_are_read():
    assert b"@page" in read_asset("static:labsite/print.css")[0]
    assert read_asset("font:STIXGeneral.ttf")[0].startswith(b"\x00\x01\x00\x00")
    assert read_asset("data:image/png;base64,AAEC") == (b"\x00\x01\x02", "image/png")


def test_nothing_else_is_read(tmp_path):
    own = tmp_path / "own.css"
    own.write_text("p {}")
    climb = "../" * 20 + str(own).lstrip("/")
    for url in (
        own.as_uri(),
        f"static:{own}",
        f"font:{own}",
        f"font:{climb}",
        "data:text/html,a",
        "static:x",
    ):
        with pytest.raises(ValueError, match="own assets"):
            read_asset(url)


def test_the_renderer_leaves_out_an_image_from_the_disk(settings, tmp_path):
    (tmp_path / "disk.svg").write_text(SQUARE.format("disk"))
    (tmp_path / "page.html").write_text('<img src="{{ disk }}"><img src="{{ inline }}">')
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path]}]
    images = {
        "disk": (tmp_path / "disk.svg").as_uri(),
        "inline": f"data:image/svg+xml,{SQUARE.format('own')}",
    }

    text = PdfReader(BytesIO(render_pdf("page.html", images))).pages[0].extract_text()

    assert text.strip() == "own"


def test_pasted_separators_print_as_spaces_and_no_image_is_smoothed(settings, tmp_path):
    (tmp_path / "page.html").write_text('{{ text }}<img src="data:image/png;base64,{{ logo }}">')
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path]}]
    context = {"text": "a \u2029b\u2028c\x1bd", "logo": b64encode(logo_png()).decode()}

    (page,) = PdfReader(BytesIO(render_pdf("page.html", context))).pages

    assert page.extract_text().strip() == "a b c d"
    (image,) = (each.get_object() for each in page["/Resources"]["/XObject"].values())
    assert "/Interpolate" not in {*image, *image["/SMask"]}
