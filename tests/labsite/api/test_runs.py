import pytest

from labsite.calibrations.models import Run
from tests import factories
from tests.labsite.api.client import place_of
from tests.paths import CASES


@pytest.fixture
def start(run):
    return {"instrument": run.instrument_id, "reference": run.first_section.references.get().reference_id}


def test_a_run_takes_its_defaults_from_the_instrument(api, start):
    run = api.post("runs/", {**start, "calibrated_on": "2024-05-02", "settings": {"series": 4}})
    assert (run["procedure"], run["state"], run["measured_by"]) == ("iso7500", "draft", "Technician")
    assert run["settings"].items() >= {"unit": "kN", "capacity": 10, "resolution": 0.001, "series": 4}.items()
    assert run["received_on"] == "2024-05-02"
    assert run["references"] == {"reference": start["reference"]}
    assert api.get(f"runs/{run['id']}/") == run
    assert api.get(f"runs/{run['id']}/columns/")["columns"][-1]["name"] == "X4"


BAD_RUNS = [
    ({"instrument": 999}, "does_not_exist", "instrument"),
    ({"instrument": 10**30}, "does_not_exist", "instrument"),
    ({"instrument": True}, "wrong_type", "instrument"),
    ({"instrument": 1.5}, "wrong_type", "instrument"),
    ({"temperature_start": "25"}, "wrong_type", "temperature_start"),
    ({"humidity": 101}, "max_value", "humidity"),
    ({"temperatur_start": 25}, "unknown_key", "temperatur_start"),
    ({"state": "approved"}, "unknown_key", "state"),
    ({"settings": {"unit": "furlongs per fortnite"}}, None, "settings.unit"),
    ({"settings": {"unit": "m"}}, "unit", "settings.unit"),
    ({"settings": {"capacty": 1}}, "unknown_key", "settings.capacty"),
    ({"settings": []}, "not_a_dict", "settings"),
    ({"procedure": "frequency"}, "required", "settings.kind"),
    ({"procedure": "budget"}, "invalid", "budget_version"),
    ({"references": {"reference": 999}}, "does_not_exist", "references.reference"),
    ({"received_on": "2024-05-03", "calibrated_on": "2024-05-02"}, "invalid", "received_on"),
]


def test_a_bad_run_is_refused_at_its_field(api, start):
    for sent, code, field in BAD_RUNS:
        error = api.post("runs/", {**start, **sent}, 400)
        assert (error["code"], error["field"]) == (code or error["code"], field), sent
    assert Run.objects.count() == 1


def test_a_run_needs_its_reference(api, run):
    assert api.post("runs/", {"instrument": run.instrument_id}, 400)["field"] == "references.reference"


def test_a_change_names_the_revision_that_it_saw(api, run):
    address = f"runs/{run.pk}/"
    assert place_of(api.patch(address, {"remarks": "One"}, 400))[:2] == ("required", "revision")
    first = api.patch(address, {"revision": 1, "remarks": "One", "settings": {"range_from": 1}})
    assert (first["revision"], first["remarks"], first["settings"]["capacity"]) == (2, "One", 10)
    for revision in (1, 3):
        assert api.patch(address, {"revision": revision, "remarks": "Two"}, 409)["code"] == "stale_revision"
    second = api.patch(address, {"revision": 2, "settings": {"range_from": None}})
    assert second["remarks"] == "One"
    assert "range_from" not in second["settings"]


def test_a_run_is_submitted_recalled_and_cancelled(api, run, readings):
    address = f"runs/{run.pk}/"
    assert api.post(f"{address}submit/", status=400)["code"] == "no_readings"
    receipt = api.post(readings, (CASES / "force-10kN.csv").read_bytes(), media_type="text/csv")
    assert api.post(f"{address}submit/", {"revision": 1}, 409)["code"] == "stale_revision"
    assert api.post(f"{address}simulate/", status=202) == {"jobs": []}
    assert api.post(f"{address}submit/", {"revision": receipt["revision"]}, 200)["state"] == "submitted"
    assert api.get("runs/?state=submitted")["count"] == 1
    assert api.post(f"{address}cancel/", {"reason": "Wrong machine"}, 409)["code"] == "wrong_state"
    assert api.post(f"{address}recall/", {"why": "Slip"}, 400)["code"] == "unknown_key"
    assert api.post(f"{address}recall/", status=200)["state"] == "draft"
    assert api.post(f"{address}cancel/", status=400)["field"] == "reason"
    assert api.post(f"{address}cancel/", {"reason": "Wrong machine"}, 200)["state"] == "cancelled"


def test_the_result_names_an_empty_cell_and_points_out_a_slip(api, run, readings):
    table = (CASES / "force-10kN.csv").read_text()
    api.post(readings, table.replace("0.31635", ""), media_type="text/csv")
    assert place_of(api.get(f"runs/{run.pk}/result/", 400)) == ("missing_cell", "readings", 4, "X2")
    api.post(f"{readings}?first_row=4", {"X2": 0.031635})
    assert [(found["row"], found["column"]) for found in api.get(f"runs/{run.pk}/result/")["outliers"]] == [
        (4, "X2")
    ]


def test_every_ready_procedure_is_described(api):
    factories.example_run("drag-disk-anemometer", with_readings=False)
    described = {each["procedure"]: each for each in api.get("procedures/")["results"]}
    assert set(described) == {"iso7500", "iso376", "iso9513", "balance", "pressure", "frequency", "budget"}
    force, frequency, anemometer = (described[key] for key in ("iso7500", "frequency", "budget"))
    assert [role["unit"] for role in force["references"] + frequency["references"]] == ["N", "Hz"]
    assert frequency["settings"]["required"] == ["kind", "interval", "nominal"]
    assert anemometer["columns"][0]["name"] == "point"


def test_an_archived_procedure_starts_no_run(api):
    run = api.get(f"runs/{factories.example_run('weight', with_readings=False).pk}/")
    (budget,) = api.get("budgets/")["results"]
    api.patch(f"budgets/{budget['id']}/", {"is_archived": True})
    again = {name: run[name] for name in ("instrument", "budget_version", "references")}
    assert place_of(api.post("runs/", again, 409))[:2] == ("archived", "budget_version")
