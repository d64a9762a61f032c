"""What a customer reads in an issued certificate. The readings are made up."""

import re

import pytest

from certificates.review import draft_review
from labsite.equipment.models import ScopeLine
from labsite.example.records import submit
from labsite.lab.models import Lab
from labsite.procedures.scope.services import save_scope_line
from tests import factories
from tests.certificates.reading import pages_of_pdf, text_of_pdf
from tests.certificates.steps import approve, edit
from tests.labsite.api.client import Api

PARTLY = "Results marked † are not accredited."
WHOLLY = "The results in this certificate are not accredited."


def enter(run, stage, forces):
    """Three equal series, against the example's transducer, whose signal is about 0.1054 for each kN."""
    rows = [f"{force}" + f",{force},{0.1054 * force:.5f}" * 3 for force in (0, *forces, 0)]
    table = "\n".join(["nominal,F1,X1,F2,X2,F3,X3", *rows])
    Api(run.measured_by).post(f"runs/{run.pk}/readings/?stage={stage}", table, media_type="text/csv")


def test_a_machines_deviations_of_either_stage_are_in_the_pdf_and_the_xml(manager):
    run = factories.example_run(temperature_start=25, temperature_end=28, deviations="The guard was off.")
    enter(run, "as_left", (2, 4, 7, 10))
    certificate = approve(submit(run, manager=manager))

    deviations = [
        "The temperature changed by 3 °C",
        "The number of steps from 20 % to 100 % of the capacity was 4",
        "The guard was off.",
    ]
    for text in (text_of_pdf(certificate.pdf.read()), certificate.dcc.read().decode()):
        assert [said for said in deviations if said not in text] == []


@pytest.mark.parametrize(
    ("as_found", "as_left", "said"),
    [
        pytest.param(2, 2, [], id="both inside"),
        pytest.param(1, 2, [PARTLY], id="as found outside"),
        pytest.param(2, 1, [PARTLY], id="as left outside"),
    ],
)
@pytest.mark.long
def test_the_cover_says_when_one_stage_leaves_the_scope(as_found, as_left, said, manager):
    line = ScopeLine(
        quantity="force", procedures=["iso7500"], unit="kN", range_low=2, range_high=10, percent=0.05
    )
    save_scope_line(actor=manager, line=line)
    run = factories.example_run(with_readings=False)
    enter(run, "as_found", range(as_found, 11))
    enter(run, "as_left", range(as_left, 11))

    cover = " ".join(pages_of_pdf(approve(submit(run, manager=manager)).pdf.read())[0].split())
    assert [sentence for sentence in (PARTLY, WHOLLY) if sentence in cover] == said


@pytest.mark.long
def test_the_cover_sums_up_and_the_annex_is_the_labs_or_the_runs_choice(manager):
    edit(manager, function="Head of the force laboratory")
    line = ScopeLine(
        quantity="force", procedures=["iso7500"], unit="kN", range_low=1, range_high=10, percent=0.16
    )
    save_scope_line(actor=manager, line=line)
    pages = pages_of_pdf(approve(factories.submitted_run(order_number="PO 4711", language="both")).pdf.read())
    cover = " ".join(pages[0].split())
    assert len(pages) <= 3 and "Annex" not in "".join(pages)
    for said in ("2 kN to 10 kN", "± 0,16", "Class 0.5", "PO 4711", "Head of the force laboratory"):
        assert said in cover

    edit(Lab.current(), with_annex=True)
    assert not draft_review(factories.submitted_run(with_annex=False)).content.with_annex
    certificate = approve(factories.submitted_run())
    printed = text_of_pdf(certificate.pdf.read())
    assert "Annex: the calculation" in printed
    assert {float(U) for U in re.findall(r"(?:± |U = )([\d.]+)", printed)} == {0.16}


def test_a_caliper_s_certificate_has_two_pages(lab):
    cover, results = (
        " ".join(page.split()) for page in pages_of_pdf(factories.issued_certificate("caliper").pdf.read())
    )
    assert "0 mm to 150 mm" in cover and "End of certificate" in results
