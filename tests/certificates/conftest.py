from io import BytesIO

import pytest
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, NameObject, TextStringObject


def _blank_pdf(content, *, attachments=None):
    writer = PdfWriter()
    writer.add_blank_page(595, 842)
    files = ArrayObject()
    for name, data in (attachments or {}).items():
        file = writer.add_attachment(name, data).pdf_object
        file[NameObject("/UF")] = TextStringObject(name)
        files.append(file)
    writer.root_object[NameObject("/AF")] = files
    pdf = BytesIO()
    writer.write(pdf)
    return pdf.getvalue()


@pytest.fixture
def blank_pages(monkeypatch):
    """Certificates are sealed and have their enclosures, but are not typeset, which takes a second each."""
    monkeypatch.setattr("certificates.pdf.certificate_pdf", _blank_pdf)


@pytest.fixture
def certificate(lab, blank_pages):
    """The 10 kN testing machine's."""
    from tests import factories

    return factories.issued_certificate()
