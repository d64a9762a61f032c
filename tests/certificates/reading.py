"""What a reader finds in a PDF."""

from functools import cache
from io import BytesIO

from pypdf import PdfReader


@cache
def pages_of_pdf(pdf):
    return [page.extract_text() for page in PdfReader(BytesIO(pdf)).pages]


def text_of_pdf(pdf):
    return " ".join(" ".join(pages_of_pdf(pdf)).split())
