"""The technician's whole job, and the certificate that comes of it."""

import csv
import hashlib
import io

from django.test import Client
from django.urls import reverse
from lxml import etree
from pypdf import PdfReader

from labsite.calibrations.models import Job, Run
from labsite.example.records import add_reference, issue
from labsite.simulations.execution import run_job_now
from tests import factories
from tests.engine import typed_rows
from tests.labsite.api.client import Api
from tests.paths import CASES
from uncertainty.library.examples import example_run


def test_a_client_goes_from_nothing_to_the_pdf(api, manager):
    add_reference(example_run("iso7500").references["reference"], manager=manager)
    assert api.get("instruments/?serial_number=TM-1")["results"] == []
    customer = api.post("customers/", {"name": "Example Steel"})
    machine = {"name": "Machine", "serial_number": "TM-1", "unit": "kN", "capacity": 10, "resolution": 0.001}
    instrument = api.post("instruments/", {"customer": customer["id"], **machine})
    (reference,) = api.get("references/?in_service=true")["results"]
    started = {"instrument": instrument["id"], "reference": reference["id"], "temperature_start": 25}
    run = api.send("post", "runs/", started, status=201)["Location"]
    with (CASES / "force-10kN.csv").open() as file:
        for row in csv.DictReader(file):
            api.post(f"{run}readings/", row)

    result = api.get(f"{run}result/")
    assert result["declared"]["statement"] == "E = (0.140 ± 0.082) %"
    assert (result["declared"]["class"], result["obstacles"], result["outliers"]) == ("0.5", [], [])
    assert api.post("evaluate/", api.get(f"{run}document/"), 200)["steps"] == result["steps"]
    assert api.post(f"{run}submit/", status=200)["state"] == "submitted"
    assert api.get("certificates/")["results"] == []

    issue(Run.objects.get(), manager=manager)
    (certificate,) = api.get("certificates/")["results"]
    assert api.get(run)["certificate"] == certificate["id"]
    address = f"certificates/{certificate['id']}/"
    assert api.get(address) == certificate
    pdf = api.send("get", f"{address}pdf/", status=200)
    assert pdf["Content-Type"] == "application/pdf"
    assert hashlib.sha256(pdf.content).hexdigest() == certificate["pdf_sha256"]
    document = PdfReader(io.BytesIO(pdf.content))
    text = " ".join(" ".join(page.extract_text() for page in document.pages).split())
    assert "E = (0.140 ± 0.082) %" in text
    assert "class 0.5" in text.lower()

    xml = api.send("get", f"{address}dcc/", status=200).content
    assert etree.fromstring(xml).tag == "{https://ptb.de/dcc}digitalCalibrationCertificate"
    assert [xml] in document.attachments.values()
    for accept in ("application/pdf", "application/xml", "text/xml", "*/*", "application/json"):
        assert (
            api.send("get", f"{address}pdf/", status=200, headers={"Accept": accept}).content == pdf.content
        )
        assert api.send("get", f"{address}dcc/", status=200, headers={"Accept": accept}).content == xml
    assert api.get("certificates/999/pdf/", 404, headers={"Accept": "application/pdf"})["code"] == "not_found"
    assert api.get(f"{address}iea43/", 404)["code"] == "no_such_export"
    assert api.get(f"{address}calculation/")["stages"][0]["result"]["declared"] == result["declared"]

    assert api.get(f"{run}result/")["declared"] == result["declared"]
    assert api.post(f"{run}readings/", {"nominal": 1}, 409)["code"] == "wrong_state"
    revision = api.get(run)["revision"]
    assert api.patch(run, {"revision": revision, "remarks": "Late"}, 409)["code"] == "wrong_state"


def test_a_cup_anemometers_certificate_exports_as_iea_task_43(api, without_printing):
    certificate = factories.issued_certificate("cup-anemometer")
    exported = api.get(f"certificates/{certificate.pk}/iea43/")
    assert exported["calibration_id"] == certificate.number
    assert len(exported["result"]["table"]) == len(api.get(f"runs/{certificate.run_id}/result/")["points"])


def test_a_run_from_a_budget_is_found_filled_and_simulated(api):
    example, model = example_run("weight"), factories.example_run("weight", with_readings=False)
    procedure = next(found for found in api.get("procedures/")["results"] if found["budget_version"])
    assert not procedure["is_approved"]
    assert (
        procedure["settings"]["properties"]["inputs"]["properties"].keys()
        == example.settings["inputs"].keys()
    )
    references = api.get(f"runs/{model.pk}/")["references"]
    assert [role["role"] for role in procedure["references"]] == list(references)
    started = {
        "instrument": model.instrument_id,
        "budget_version": procedure["budget_version"],
        "references": references,
        "settings": example.settings,
    }
    run = f"runs/{api.post('runs/', started)['id']}/"
    assert api.get(f"{run}columns/")["columns"] == procedure["columns"]
    api.post(f"{run}readings/", typed_rows(example))

    def obstacles():
        return {obstacle["code"] for obstacle in api.get(f"{run}result/")["obstacles"]}

    assert obstacles() == {"budget_not_approved", "not_simulated"}
    (job,) = api.post(f"{run}simulate/", status=202)["jobs"]
    run_job_now(Job.objects.get(pk=job["id"]))
    assert obstacles() == {"budget_not_approved"}
    assert api.get(f"{run}result/")["certified"]["lines"][0]["statement"].count("±") == 1


def test_no_token_approves(manager):
    run, api = factories.submitted_run(), Api(manager)
    api.post(f"runs/{run.pk}/approve/", status=404)
    api.post("certificates/", {"run": run.pk}, 405)
    error = api.patch(f"runs/{run.pk}/", {"revision": run.revision, "state": "approved"}, 400)
    assert error["field"] == "state"
    without_csrf_check = Client(headers={"Authorization": f"Bearer {api.token}"})
    page = without_csrf_check.post(reverse("review-run", args=[run.pk]), {"password": factories.PASSWORD})
    assert page["Location"].startswith(reverse("sign-in"))
    assert Run.objects.get().state == "submitted"
