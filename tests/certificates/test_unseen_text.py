"""Stored text that would turn figures round, or that no file may hold, reaches no page and no file."""

from io import BytesIO

from openpyxl import load_workbook

from labsite.common.spreadsheets import Sheet, to_csv, to_xlsx
from labsite.equipment.models import Customer
from labsite.lab.models import Lab
from labsite.lab.services import save_lab
from labsite.presentation.charts.svg import cleaned
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve

UNSEEN = "\u202e\u2067\u200f\ufffe\ufdd0\U0001ffff"


def test_a_certificate_is_issued_and_reads_forwards(admin, signed_in):
    lab = Lab.current()
    lab.name = f"Test{UNSEEN} Laboratory"
    save_lab(actor=admin, lab=lab)
    run = factories.submitted_run(remarks=f"Step{UNSEEN} 1.341 ± 0.081")
    certificate, client = approve(run), signed_in(admin)
    pages = [client.get(address).text for address in (run.get_absolute_url(), certificate.public_path)]
    pdf, xml = text_of_pdf(certificate.pdf.read()), certificate.dcc.read().decode()
    for text in (pdf, xml, "".join(pages)):
        assert "Step 1.341 ± 0.081" in text.replace("\xa0", " ")
        assert "Test Laboratory" in text
        assert not set(UNSEEN) & set(text)
    assert Lab.current().name == lab.name


def test_saving_a_form_changes_no_text(technician, signed_in):
    client, name = signed_in(technician), f"א{UNSEEN}b"
    client.post("/customers/new/", {"name": name})
    assert f'value="{name}"' in client.get(f"/customers/{Customer.objects.get().pk}/edit/").text
    assert "א\u200eb" in client.get("/customers/").text


def test_spreadsheets_open_and_hide_no_formula_behind_one():
    sheets = [Sheet(f"A{UNSEEN}", [f"B{UNSEEN}"], [[f"{UNSEEN}=1+1"]])]
    assert to_csv(sheets).decode("utf-8-sig").split() == ["B", "'=1+1"]
    assert list(load_workbook(BytesIO(to_xlsx(sheets)))["A"].values) == [("B",), ("=1+1",)]


def test_a_chart_is_still_drawn():
    assert ">at 10</text>" in cleaned(f"<svg><text>at{UNSEEN} 10</text></svg>".encode())
