import re
import shutil
import subprocess
from base64 import b64decode
from datetime import date
from io import BytesIO
from unittest.mock import patch

import pytest
from django.template.loader import render_to_string
from django.utils import translation
from lxml import etree, html
from pypdf import PdfReader

from certificates.content import Replacement
from certificates.pdf import certificate_pdf, label_pdf, qr_svg
from labsite.lab.seal import embedded_files, generate_key, seal, seal_is_intact
from tests.certificates.contents import LAB, calculate, content_of, example_document
from tests.certificates.pseudo import pseudo_turkish
from tests.certificates.reading import pages_of_pdf, text_of_pdf
from tests.labsite.presentation.shown import text_of
from uncertainty.messages import verbatim

FILES = {"dcc.xml": b"<dcc/>", "calculation.json": b"{}"}


@pytest.fixture(scope="module")
def issued():
    return seal(certificate_pdf(content_of("iso7500"), attachments=FILES), generate_key(LAB.name))


def markup(content):
    """What goes to WeasyPrint, which is far quicker to check than what comes back."""

    def stop_at_markup(template, context, attachments):
        return html.fromstring(render_to_string(template, context))

    no_charts = patch("labsite.presentation.templatetags.results.plot_svg", return_value="")
    with patch("certificates.pdf.render_pdf", stop_at_markup), no_charts:
        return certificate_pdf(content)


def test_the_statement_and_class_extract_on_one_line(issued):
    lines = [" ".join(line.split()) for page in pages_of_pdf(issued) for line in page.splitlines()]
    assert any(line.endswith("10 kN E = (0.140 ± 0.082) % Class 0.5") for line in lines)


def test_every_page_is_a4_and_numbered_and_the_end_is_marked(issued):
    pages = pages_of_pdf(issued)
    for number, page in enumerate(pages, 1):
        assert "2026-0042" in page
        assert f"Page {number} of {len(pages)}" in page
    assert "End of certificate" in pages[-1]
    assert [round(side) for side in PdfReader(BytesIO(issued)).pages[0].mediabox[2:]] == [595, 842]


@pytest.mark.parametrize(
    "required",
    [
        "Calibration certificate",
        "1 Example Street",
        "AB-0000-K",
        "Örnek Çelik Sanayi A.Ş.",
        "SN-1001",
        "Place of calibration At the laboratory",
        "Date of receipt 2026-03-09",
        "Date of calibration 2026-03-10",
        "2026-03-12",
        "25 °C",
        "NMI-2025-0101",
        "2027-09-15",
        "k = 2. The coverage probability is about",
        "Decision rule",
        "relate only to the item",
        "reproduced only in full",
        "Technician",
        "Quality Manager",
    ],
)
def test_it_carries_what_iso_17025_asks(issued, required):
    assert required in text_of_pdf(issued)


def test_the_sealed_file_is_pdfa3_with_each_file_associated_once(issued):
    catalogue = PdfReader(BytesIO(issued)).trailer["/Root"]
    metadata = etree.fromstring(catalogue["/Metadata"].get_data())
    assert metadata.xpath("string((//@* | //*)[local-name() = 'part'])") == "3"
    assert "/OutputIntents" in catalogue
    assert [file.get_object()["/AFRelationship"] for file in catalogue["/AF"]] == ["/Source", "/Alternative"]
    assert embedded_files(issued) == FILES
    assert seal_is_intact(issued)


def test_a_draft_says_so_on_every_page():
    draft = content_of("weight", number="", issued_at=None, verification_url="", approved_by="")
    assert all("DRAFT" in page for page in pages_of_pdf(certificate_pdf(draft)))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler-utils) is not installed")
def test_long_names_in_two_languages_stay_within_the_margins():
    name, document = "W" * 120, example_document("weight")
    document["inputs"]["dC"]["components"][0]["label"] = name
    content = content_of(
        "weight", language="both", place=name, approved_by=name, stages=[calculate(document)]
    )
    with pseudo_turkish():
        pdf = certificate_pdf(content)
    words = subprocess.run(
        ["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    right_margin = (210 - 18) / 25.4 * 72
    assert max(map(float, re.findall(rb'xMax="([\d.]+)"', words))) < right_margin + 1


def test_optional_statements_appear_only_where_they_apply():
    plain = content_of("iso7500")
    full = content_of(
        "iso7500",
        instrument=plain.instrument.model_copy(update={"interval_months": 12}),
        deviations=[verbatim("Two preloads.")],
        replaces=Replacement(
            number="2026-0007", issued_on=date(2026, 2, 1), reason="A slip", changes=[verbatim("New serial.")]
        ),
        self_approved=True,
        stages=[plain.stages[0], plain.stages[0].model_copy(update={"stage": "as_left"})],
    )
    statements = [
        "12 months, as agreed",
        "Two preloads.",
        "replaces certificate 2026-0007 of 2026-02-01",
        "New serial.",
        "also measured, edited or submitted",
        "as found",
        "as left",
    ]
    with_them, without = text_of(markup(full)), text_of(markup(plain))
    assert [said for said in statements if said not in with_them or said in without] == []


def test_the_accreditation_is_claimed_only_where_a_result_is_accredited():
    lab = LAB.model_copy(update={"accreditation_mark": "data:image/png;base64,MARK"})
    outside = [calculate(example_document("iso7500"), capabilities=[])]
    within, beyond = (
        markup(content_of("iso7500", lab=lab)),
        markup(content_of("iso7500", lab=lab, stages=outside)),
    )
    assert lab.accreditation_mark in within.xpath("//img/@src")
    assert lab.accreditation_mark not in beyond.xpath("//img/@src")
    assert "are not accredited" in text_of(beyond)
    assert LAB.accreditation_number not in text_of(beyond)


def test_an_unvalidated_result_is_stated_as_its_interval_unless_the_reviewer_keeps_it():
    kind = "drag-disk-anemometer"
    lowest = content_of(kind).stages[0].certified.lines[0]
    text = text_of(markup(content_of(kind)))
    assert "{}{}".format(*lowest.rounded_interval).replace("-", "−") in text
    assert "which did not validate the GUM result" in text

    kept = [calculate(example_document(kind), keep_gum=True)]
    text = text_of(markup(content_of(kind, stages=kept, keep_gum_reason="The customer needs ± U.")))
    assert "reason: The customer needs ± U." in text
    assert "which did not validate the GUM result" not in text


def test_a_cup_anemometers_line_comes_first():
    text = text_of(markup(content_of("cup-anemometer")).find(".//main"))
    assert text.index("Slope") < text.index("Point ")


def test_the_language_is_the_certificates_own():
    with pseudo_turkish():
        both = text_of(markup(content_of("weight", language="both")))
        turkish = text_of(markup(content_of("weight", language="tr")))
        with translation.override("tr"):
            english = text_of(markup(content_of("weight")))
    assert "«End of certificate» End of certificate" in both
    assert turkish.count("End of certificate") == 1
    assert "10 000,025" in both
    assert "10 000,025" in turkish
    assert "10 000.025" in english
    assert "«" not in english


def test_users_text_stays_text():
    root = markup(content_of("weight", place="<img src='static:x'>", remarks="<h1>Void</h1>"))
    assert "<img src='static:x'>" in text_of(root)
    assert len(root.xpath("//h1")) == 1


def test_the_label_is_one_page_whatever_the_names_and_holds_no_customer():
    lab = LAB.model_copy(update={"name": "Laboratory " * 30})
    (page,) = pages_of_pdf(label_pdf(content_of("iso7500", lab=lab)))
    assert "2026-0042" in page
    assert "SN-1001" in page
    assert "Örnek" not in page


def test_the_cover_shows_the_code_of_the_verification_address():
    content = content_of("weight")
    (source,) = markup(content).xpath("//td[@class='code']/img/@src")
    assert b64decode(source.partition(",")[2]).decode() == qr_svg(content.verification_url)
    assert qr_svg(content.verification_url) != qr_svg(content.verification_url + "x")
