"""A procedure with criteria, from its grid to its certificate and the register."""

import io

import openpyxl
import pytest
from lxml import etree

from certificates import register
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.calibrations.models import Run, Section, Stage
from labsite.equipment.models import Instrument
from labsite.equipment.services import save_instrument
from labsite.example.records import add_customer, add_reference, submit
from labsite.procedures.services import create_budget
from labsite.runs import grid, live, readings
from labsite.runs.places import Place
from labsite.runs.procedures import grid_columns
from labsite.runs.services import create_run
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve, correct, replace
from tests.labsite.api.client import Api
from tests.uncertainty.calibration.wrench import ALL_KINDS, TESTER, wrench_budget, wrench_rows
from uncertainty.tables.types import Table


@pytest.fixture
def run(technician, manager):
    version = create_budget(actor=technician, document=wrench_budget(ALL_KINDS, point_limits=["r"]))
    customer = add_customer("Made-up Motors", technician=technician)
    wrench = Instrument(customer=customer, name="Torque wrench", serial_number="T-1", unit="N*m")
    run = Run(instrument=save_instrument(actor=technician, instrument=wrench), temperature_start=22, seed=1)
    section = Section(procedure="budget", budget_version=version, settings={"inputs": {"MPE": 4}})
    references = {"X_r": add_reference(TESTER, manager=manager)}
    return create_run(actor=technician, run=run, section=section, references=references)


def send_readings(run):
    rows = wrench_rows()
    rows[0]["upper(r) [ppm]"] = 12_000
    api = Api(run.measured_by)
    api.post(f"runs/{run.pk}/readings/", rows)
    return api


@pytest.mark.long
def test_a_failed_criterion_is_named_in_every_medium(run, manager, signed_in):
    answer = send_readings(run).get(f"runs/{run.pk}/result/")
    assert [each["upper"] for each in answer["certified"]["criteria"][1]["values"]] == [1.2, 5]
    client = signed_in(manager)
    assert "“Each reading” fails with" in client.get(run.get_absolute_url()).text
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"/runs/{run.pk}/export/as_found.xlsx").content))
    assert any(
        cell == pytest.approx(-610 / 126.1) for sheet in workbook for row in sheet.values for cell in row
    )

    certificate = approve(submit(run, manager=manager))
    printed = " ".join(text_of_pdf(certificate.pdf.read()).split())
    assert all(words in printed for words in ("“Span” fails", "−4.84", "judged by simple acceptance"))
    xml = etree.fromstring(certificate.dcc.read())
    verdicts = xml.xpath("//*[local-name() = 'conformityXMLList']/text()")
    assert verdicts == ["pass fail", "pass pass", "fail", "pass"]
    line = register.line_of(certificate)
    assert (line.verdict, register.verdict_in_words(line.verdict_words)) == (
        "fail",
        "Fail: Each reading, Span",
    )

    replacement = replace(certificate, lambda again: correct(again, 6, "X_r", "122.5"))
    changes = [str(change) for change in content_of(replacement).replaces.changes]
    assert any("was −5.88 %, limits ±4, Fail, is now −4.84 %" in change for change in changes), changes
    assert list(lab_faults()) == []


def test_the_live_grid_judges_each_point_before_the_table_is_complete(run):
    section = run.first_section
    cells = [["40", "40", "40.4", ""], ["40", "", "41.2", ""], ["40", "", "", "1"], ["120", "", "", ""]]
    place = Place(section, Stage.AS_FOUND)
    found = live.so_far(place, Table(grid_columns(section), cells))
    assert (found.faults, [(row, note.verdict) for row, note in found.rows.items()]) == (
        [],
        [(1, "Fail: Repeatability")],
    )


def test_the_table_as_left_starts_with_the_limits_as_found(run):
    send_readings(run)
    table = grid.starting_table(run.first_section, Stage.AS_LEFT)
    assert table.rows[0] == ["40", "", "", "1.2"]
    api = Api(run.measured_by)
    api.post(f"runs/{run.pk}/readings/?stage=as_left", [{"point": "40", "upper(r)": 1.2}])
    assert readings.stages_of(run.first_section) == [Stage.AS_FOUND]
