"""Documents that are evaluated, simulated and stored as budgets."""

import tomllib

import pytest

import uncertainty
from labsite.api.resources.calculations import BUDGET_EXAMPLE
from labsite.calibrations.models import Job
from labsite.simulations.execution import run_job_now
from tests.labsite.api.client import Api, place_of
from tests.paths import CASES
from tests.waiting import wait_until

SIMULATED = {**BUDGET_EXAMPLE, "monte_carlo": {"trials": 20_000, "seed": 7}}


@pytest.mark.parametrize("case", ["force-10kN", "gum-thermometer-line", "series-one", "frequency-nine"])
def test_a_document_gives_what_the_library_gives(reader, case):
    document = uncertainty.load_document(CASES / f"{case}.toml")
    assert Api(reader).post("evaluate/", document, 200) == uncertainty.evaluate(document).to_dict()


def test_a_document_may_be_toml(api):
    text = (CASES / "series-one.toml").read_text()
    assert api.post("evaluate/", text, 200, media_type="application/toml") == api.post(
        "evaluate/", tomllib.loads(text), 200
    )


def test_the_server_opens_no_path_that_a_document_names(api):
    document = {
        **tomllib.loads((CASES / "force-10kN.toml").read_text()),
        "readings": str(CASES / "force-10kN.csv"),
    }
    assert api.post("evaluate/", document, 400)["field"] == "readings"


def test_a_bad_document_is_refused_before_any_job(api):
    document = {**SIMULATED, "inputs": {**SIMULATED["inputs"], "R": {"valeu": 100}}}
    assert place_of(api.post("evaluate/", document, 400))[:2] == ("unknown_key", "inputs.R.valeu")
    assert (
        api.post("evaluate/", {**SIMULATED, "monte_carlo": {"trials": 10**12}}, 400)["field"]
        == "monte_carlo.trials"
    )
    assert not Job.objects.exists()


def test_a_simulation_is_polled_until_it_has_its_result(worker, api):
    address = api.send("post", "evaluate/", SIMULATED, status=202)["Location"]
    wait_until(lambda: api.get(address)["state"] == "done")
    job = api.get(address)
    assert (job["progress"], job["failure"], job["url"]) == (1, None, address)
    assert job["result"] == uncertainty.evaluate(SIMULATED).to_dict()
    assert api.post("evaluate/", SIMULATED, 202) == job


def test_a_job_is_listed_and_cancelled(api, reader):
    Api(reader).post("evaluate/", SIMULATED, 403)
    job = api.post("evaluate/", SIMULATED, 202)
    assert (job["state"], job["progress"], job["result"]) == ("queued", 0, None)
    Job.objects.get().points.update(progress=0.25)
    assert [listed["progress"] for listed in api.get("jobs/?state=queued")["results"]] == [0.25]
    assert api.post(f"jobs/{job['id']}/cancel/", status=200)["state"] == "cancelled"
    api.post(f"jobs/{job['id']}/cancel/", status=409)


def test_a_repeatability_study(api):
    result = api.post("repeatability/", {"series": [[1, 2, 3]]}, 200)
    assert (result["mean"], result["s"], result["dof"]) == (2, 1, 2)
    # Student's t for two degrees of freedom at 95 % is 4.303.
    assert result["half_widths"]["t"] == pytest.approx(4.303 / 3**0.5, rel=1e-3)
    assert api.post("repeatability/", {"procedure": "budget"}, 400)["field"] == "procedure"


def test_a_budget_gains_versions_and_keeps_the_old_ones(api):
    budget = api.send("post", "budgets/", {"document": BUDGET_EXAMPLE}, status=201)["Location"]
    second = {"document": {**BUDGET_EXAMPLE, "title": "Power"}, "based_on": 1}
    assert api.post(f"{budget}versions/", second)["number"] == 2
    assert api.post(f"{budget}versions/", second, 409)["field"] == "based_on"
    assert api.get(budget)["latest_version"]["title"] == "Power"
    assert api.get(f"{budget}versions/1/")["document"] == BUDGET_EXAMPLE
    assert [version["number"] for version in api.get(f"{budget}versions/")["results"]] == [2, 1]
    assert api.post(f"{budget}versions/1/copy/")["title"] == "Copy of Power in a resistor"
    assert api.patch(budget, {"is_archived": True})["is_archived"]
    assert [api.get(f"budgets/{query}")["count"] for query in ("", "?state=archived")] == [1, 1]


def test_a_fault_in_a_budget_has_its_path_in_the_body(api):
    assert (
        api.post("budgets/", {"document": {**BUDGET_EXAMPLE, "title": ""}}, 400)["field"] == "document.title"
    )
    error = api.post("budgets/", {"document": {**BUDGET_EXAMPLE, "coverage": {"k": 0}}}, 400)
    assert error["field"] == "document.coverage.k"


def test_a_versions_result_gains_its_simulation(api):
    version = f"budgets/{api.post('budgets/', {'document': SIMULATED})['id']}/versions/1/"

    def power():
        return api.get(f"{version}result/")["points"][0]["outputs"]["P"]

    assert power()["value"] == pytest.approx(4.999**2 * 10)
    assert power()["monte_carlo"] is None
    run_job_now(Job.objects.get(pk=api.post(f"{version}simulate/", status=202)["id"]))
    assert power()["monte_carlo"]["trials"] == 20_000
