"""A procedure with criteria, from its grid to its certificate and the register."""

import io

import openpyxl
import pytest
from lxml import etree

from certificates import register
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.calibrations.models import Stage
from labsite.example.records import submit
from labsite.orders.agreement import follows_rule
from labsite.orders.models import Item
from labsite.runs import grid, live, readings
from labsite.runs.evaluation import calculate
from labsite.runs.places import Place
from labsite.runs.procedures import grid_columns
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve, correct, edit, replace
from tests.labsite.api.client import Api
from tests.uncertainty.calibration.wrench import wrench_rows
from uncertainty.tables.types import Table


@pytest.fixture
def run(lab):
    return factories.wrench_run()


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
    assert all(
        words in printed
        for words in ("“Span” fails", "−4.84", "judged by simple acceptance", "marked † are not")
    )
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


@pytest.mark.parametrize(("rule", "verdict"), [("none", None), ("simple", "fail"), ("binary", "fail")])
def test_criteria_follow_the_order(run, rule, verdict):
    send_readings(run)
    stage = calculate(edit(run, decision_rule=rule).first_section, Stage.AS_FOUND)
    assert stage.certified.verdict == verdict
    assert follows_rule(Item(decision_rule=rule), [stage])
    assert not follows_rule(Item(decision_rule="simple" if rule == "none" else "none"), [stage])
    warnings = stage.calibration.warnings_to_acknowledge(stage.result)
    assert [each.code for each in warnings] == (["rule_not_applied"] if rule == "binary" else [])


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
