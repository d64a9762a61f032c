"""What a reader finds in a PDF."""

import re
from functools import cache
from io import BytesIO

from pypdf import PdfReader


@cache
def pages_of_pdf(pdf):
    return [page.extract_text() for page in PdfReader(BytesIO(pdf)).pages]


def text_of_pdf(pdf):
    return " ".join(" ".join(pages_of_pdf(pdf)).split())


def ungrouped(text):
    """Paper has long decimals in groups of three."""
    return re.sub(r"\.\d{3}(?: \d{3})*(?: \d{1,2})?(?![\d.])", lambda found: found[0].replace(" ", ""), text)
