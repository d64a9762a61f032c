"""The assessor's file, the API and the backup have the checks, comparisons and cases."""

import io
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from labsite.quality.cases.decisions import decide
from tests import factories
from tests.certificates.steps import days_ago, reference_of
from tests.labsite.api.client import Api
from tests.labsite.quality.steps import check, compare, weight_check

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


@pytest.fixture
def plan(manager):
    """A check that passed 20 days ago and failed today, a certificate between the two, and its comparison."""
    certificate = factories.issued_certificate("weight", calibrated_on=days_ago(10))
    plan = weight_check(reference_of(certificate.run))
    check(plan, 20, days=20)
    case = check(plan, 100).case
    decide(actor=manager, case=case, certificates=[certificate.pk], outcome="unaffected", reason="=1+1")
    compare(certificate.run, off_by=1)
    return plan


def rows_of(package, name, sheet=0):
    book = load_workbook(io.BytesIO(package.read(f"{name}.xlsx")))
    header, *rows = book.worksheets[sheet].iter_rows(values_only=True)
    return [dict(zip(header, row, strict=False)) for row in rows]


def downloaded(client, first, last):
    answer = client.get("/quality/assessor/", {"start": days_ago(first), "end": days_ago(last)})
    return ZipFile(io.BytesIO(answer.content))


def test_the_file_holds_the_records_of_its_period(plan, reader, signed_in, monkeypatch):
    monkeypatch.setattr("uncertainty.library.published.run_published_examples", list)
    monkeypatch.setattr("certificates.software_validation.validation_pdf", lambda checks: b"%PDF")
    factories.scope_line(percent=0.05)
    recent, earlier = downloaded(signed_in(reader), 5, 0), downloaded(signed_in(reader), 30, 15)
    for name, counts in {"register": [1, 0], "cases": [1, 0], "comparisons": [1, 0], "scope": [1, 1]}.items():
        assert [len(rows_of(package, name)) for package in (recent, earlier)] == counts, name
    assert [rows_of(package, "checks", 1)[0]["Result"] for package in (recent, earlier)] == [
        "Failed",
        "Passed",
    ]
    assert rows_of(recent, "comparisons")[0]["En"] == pytest.approx(2**-0.5)
    assert rows_of(recent, "references")[0]["State"] == "Held"
    assert rows_of(recent, "cases", 2)[0]["Reason"] == "=1+1"
    assert rows_of(recent, "authorisations") == []


@pytest.mark.long
def test_the_file_has_the_validation_report(reader, signed_in):
    report = downloaded(signed_in(reader), 5, 0).read("validation.pdf")
    assert report.startswith(b"%PDF") and len(report) > 20_000


@pytest.mark.parametrize("period", [("2026-02-01", "2026-01-01"), ("0001-01-01", "9999-12-31"), ("soon", "")])
def test_a_bad_period_is_refused(period, reader, signed_in):
    answer = signed_in(reader).get("/quality/assessor/", dict(zip(("start", "end"), period, strict=True)))
    assert "errorlist" in answer.text


def test_the_api_reads_them_all(plan, reader):
    api = Api(reader)
    failed, passed = api.get(f"checks/{plan.pk}/runs/")["results"]
    assert (failed["has_passed"], passed["has_passed"]) == (False, True)
    assert (failed["points"][0]["value"], failed["points"][0]["upper"]) == pytest.approx(
        (10000.105, 10000.085)
    )
    assert api.get("checks/")["results"][0]["due_on"] == str(days_ago(-7))
    assert api.get(f"cases/{failed['case']}/")["holds"][0]["since"] == str(days_ago(20))
    assert api.get(f"cases/{failed['case']}/rows/")["results"][0]["outcome"] == "unaffected"
    assert api.get("cases/?state=closed")["count"] == 0
    assert api.get("comparisons/")["results"][0]["points"][0]["en"] == pytest.approx(2**-0.5)
    assert api.get(f"references/{plan.references[0]}/")["held_in_case"] == failed["case"]


def test_a_rig_makes_a_check_and_a_failure_holds_its_reference(technician):
    plan, api = weight_check(), Api(technician)
    (reference,) = plan.references
    run = api.post(f"checks/{plan.pk}/runs/", {"reference": reference, "temperature_start": 21})
    assert run["is_check"] and api.get(f"references/{reference}/")["held_in_case"] is None
    api.post(
        f"runs/{run['id']}/readings/", {"readings": [{"point": "1", "dC": each} for each in (95, 100, 105)]}
    )
    assert api.post(f"runs/{run['id']}/submit/", {}, 200)["state"] == "recorded"
    assert api.get(f"references/{reference}/")["held_in_case"]
