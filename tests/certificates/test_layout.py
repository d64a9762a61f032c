"""How many pages a certificate takes, what it says only once, and what its label holds."""

import re
import shutil
import subprocess
from datetime import date

import pytest

from certificates.content import DocumentContent
from certificates.pdf import certificate_pdf, label_pdf
from certificates.review import draft_review
from certificates.selectors import content_of as issued_content
from certificates.verification import copy_faults
from labsite.lab.seal import embedded_files
from tests import factories
from tests.certificates.contents import LAB, calculate, content_of, example_document
from tests.certificates.reading import pages_of_pdf, text_of_pdf
from tests.certificates.test_pdf import markup
from tests.forms import Form
from tests.labsite.presentation.shown import text_of
from uncertainty.calibration.types import ReferencePoint
from uncertainty.procedures.registry import calibration_named


def caliper(**changes):
    document = DocumentContent(number="P-07", revision="3", edition="ISO 13385-1:2019")
    remarks = "Condition on receipt: No visible damage"
    return content_of("caliper", document=document, remarks=remarks, with_annex=False, **changes)


@pytest.mark.long
@pytest.mark.parametrize("language", ["en", "tr", "both"])
@pytest.mark.parametrize(("layout", "pages"), [("usual", 2), ("compact", 1)])
def test_a_caliper_takes_two_pages_or_one(language, layout, pages):
    assert len(pages_of_pdf(certificate_pdf(caliper(language=language, layout=layout)))) == pages


@pytest.mark.parametrize("layout", ["without_charts", "compact"])
def test_another_layout_leaves_out_the_charts_and_no_word(layout):
    usual, other = markup(caliper()), markup(caliper(layout=layout))
    (chart,) = usual.find_class("chart")
    chart.drop_tree()
    assert text_of(other) == text_of(usual)


def test_the_labs_choice_of_layout_reaches_its_certificates(lab, admin, signed_in):
    run = factories.submitted_run("caliper")
    assert draft_review(run).content.layout == "usual"
    Form(signed_in(admin), "/lab/edit/", "certificate_layout").send(certificate_layout="compact")
    assert draft_review(run).content.layout == "compact"


@pytest.mark.long
def test_the_trails_hash_is_in_the_file_and_not_on_the_paper(lab):
    certificate = factories.issued_certificate("weight")
    pdf, anchor = certificate.pdf.read(), issued_content(certificate).audit_anchor
    files, paper = embedded_files(pdf), text_of_pdf(pdf)
    assert anchor in files["audit-anchor.txt"].decode()
    assert [each for each in (anchor[:12], *files) if each in paper] == []
    assert list(copy_faults(pdf)) == []


def test_a_machine_states_each_error_once_and_what_both_directions_share_once(lab):
    content = draft_review(factories.machine_run()).content
    main = markup(content).find(".//main")
    text = text_of(main)
    once = ["Load cell", "Inspection of the drive", "Class limits of ISO", "counts like b", "REF-"]
    assert [text.count(each) for each in once] == [1, 1, 1, 1, len(content.distinct_references)]
    assert text.count("Tension, Compression: ISO 376 class 0.5") == 2
    line = content.stages[0].certified.lines[1]
    (row,) = (text_of(row) for row in main.iter("tr") if line.statement in text_of(row))
    assert (row.count(line.rounded.value), row.count(line.rounded.expanded_uncertainty)) == (1, 1)


def test_what_differs_between_two_stages_stays_with_each():
    found = example_document("iso7500") | {"load_cell": "LC-1", "indicator": "DI-2"}
    stages = [calculate(found), calculate(found | {"load_cell": "LC-9"}, stage="as_left")]
    text = text_of(markup(content_of("iso7500", stages=stages)))
    assert re.findall("DI-2|LC-.|Results as [a-z]+", text) == [
        *("DI-2", "Results as found", "LC-1", "Results as left", "LC-9")
    ]


def test_a_reference_with_a_table_names_each_class_with_its_force():
    (reference,) = content_of("iso7500").references
    points = [ReferencePoint(at=at, iso376_class=name) for at, name in ((1, "1"), (2, "0.5"), (10, "0.5"))]
    data = reference.data.model_copy(update={"points": points, "direction": "tension"})
    content = content_of("iso7500", references=[reference.model_copy(update={"data": data})])
    assert "Tension: ISO 376 class 1 from 1 kN, 0.5 from 2 kN" in text_of(markup(content))


def test_no_text_claims_what_was_not_done():
    document = example_document("drag-disk-anemometer")
    document["inputs"]["D"]["description"] = "Diameter of the disk, from twelve readings 15° apart"
    text = text_of(markup(content_of("drag-disk-anemometer", stages=[calculate(document)], references=[])))
    assert "Diameter of the disk" in text
    assert "twelve" not in text.lower()
    assert "traceable" not in text

    machine, weights = calibration_named("iso7500"), {"reference": {"weights": {"gravity": 9.8}}}
    assert str(machine.method_of(weights)).endswith("with dead weights")
    assert str(machine.method_of({"parts": [weights, {"reference": {}}]})).endswith(
        "and a force-proving instrument"
    )
    assert machine.method_of(example_document("iso7500")) == machine.method


def test_a_sentence_names_an_output_with_a_subscript_in_words():
    text = text_of(markup(content_of("dial-gauge", with_annex=False)))
    assert "Range of “Error, rising”, “Error, falling”" in text
    assert "_" not in text


def label(language="en", **instrument):
    content = content_of("caliper", language=language, calibrated_on=date(2026, 8, 31))
    lab = LAB.model_copy(update={"name": "Laboratory " * 30})
    return label_pdf(
        content.model_copy(
            update={"instrument": content.instrument.model_copy(update=instrument), "lab": lab}
        )
    )


def test_the_label_has_a_due_date_only_where_an_interval_was_agreed():
    assert "Asset QA-17 Calibrated 2026-08-31 Due 2027-02-28" in text_of_pdf(
        label(asset_number="QA-17", interval_months=6)
    )
    assert text_of_pdf(label()).endswith("SN-1001 Calibrated 2026-08-31")


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler-utils) is not installed")
@pytest.mark.parametrize("length", [20, 33, 55, 100])
def test_the_label_holds_the_whole_serial_and_asset_numbers(length):
    pdf = label("both", serial_number="W" * length, asset_number="M" * length, interval_months=12)
    (page,) = pages_of_pdf(pdf)
    assert (page.count("W"), page.count("M"), "2027-08-31" in page) == (length, length, True)
    words = subprocess.run(
        ["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    for side, millimetres in ((b"x", 60.5), (b"y", 27.5)):
        assert max(map(float, re.findall(side + rb'Max="([\d.]+)"', words))) < millimetres / 25.4 * 72
