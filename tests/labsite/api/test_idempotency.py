import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone

from labsite.api.attempts import KEPT_FOR
from labsite.api.models import KeptAnswer
from labsite.api.resources.calculations import BUDGET_EXAMPLE
from labsite.audit.models import Entry
from labsite.calibrations.models import Job, Run
from labsite.equipment.models import Customer
from labsite.runs import recording
from labsite.simulations.execution import run_job_now
from tests.labsite.api.client import Api, operations
from tests.labsite.quality.steps import weight_check
from tests.paths import CASES

KEY = {"headers": {"Idempotency-Key": "5b1f"}}
CUSTOMER = {"name": "Example Steel"}
TABLE = (CASES / "force-10kN.csv").read_bytes()


def test_every_post_takes_effect_once(manager, run):
    api, address, sent = Api(manager), f"runs/{run.pk}/", set()

    def twice(path, body=None, status=201, **options):
        options |= {"status": status, "headers": {"Idempotency-Key": path}}
        first = api.send("post", path, body, **options)
        entries = Entry.objects.count()
        again = api.send("post", path, body, **options)
        assert (again.json(), again.get("Location")) == (first.json(), first.get("Location"))
        assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")
        assert Entry.objects.count() == entries
        sent.add(first.resolver_match.route)
        return first.json().get("id")

    item = {"name": "Item", "serial_number": "1"}
    customer = twice("customers/", CUSTOMER)
    twice(f"customers/{customer}/contacts/", {"name": "Purchasing"})
    instrument = twice("instruments/", {**item, "customer": customer})
    twice(f"instruments/{instrument}/earlier-calibrations/", {"calibrated_on": "2020-01-01"})
    twice(f"instruments/{instrument}/ranges/", {"name": "Low", "unit": "kN", "capacity": 5})
    entry = {"number": "1", "issuer": "NMI", "calibrated_on": "2024-01-01", "valid_until": "2025-01-01"}
    twice(f"references/{twice('references/', item)}/certificates/", {**entry, "expanded": 1})
    twice(
        f"references/{run.first_section.references.get().reference_id}/log/",
        {"kind": "maintenance", "description": "Cleaned"},
    )
    twice(
        "scope/",
        {
            "quantity": "force",
            "unit": "kN",
            "range_low": 1,
            "range_high": 2,
            "percent": 1,
            "procedures": ["iso7500"],
        },
    )
    twice("documents/", {"procedure": "iso7500", "number": "P-07"})
    twice(
        "runs/",
        {"instrument": run.instrument_id, "reference": run.first_section.references.get().reference_id},
    )
    twice(f"{address}repeat/")
    twice(f"{address}sections/", {"references": api.get(address)["references"], "section_title": "Again"})
    twice(f"{address}sections/2/remove/", {"revision": api.get(address)["revision"]}, 200)
    box = {"customer": run.instrument.customer_id, "promised_on": "2099-01-01"}
    items = f"orders/{twice('orders/', {**box, 'items': [{'instrument': run.instrument_id}]})}/items/"
    twice(items, {"instrument": api.post("instruments/", {**item, "customer": box["customer"]})["id"]})
    twice(f"{items}1/runs/", {"reference": run.first_section.references.first().reference_id})
    for owner in (f"{items}1/", address):
        form = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("a.csv", TABLE)})
        twice(f"{owner}attachments/", form, media_type=MULTIPART_CONTENT)
    twice(f"{address}readings/", TABLE, media_type="text/csv")
    twice(f"{address}checks/", {"answers": {}}, 200)
    twice(f"{address}simulate/", status=202)
    twice(f"{address}submit/", status=200)
    twice(f"{address}recall/", status=200)
    twice(f"{address}cancel/", {"reason": "Done with"}, 200)
    versions = f"budgets/{twice('budgets/', {'document': BUDGET_EXAMPLE})}/versions/"
    twice(versions, {"document": {**BUDGET_EXAMPLE, "notes": "Second"}, "based_on": 1})
    twice(f"{versions}2/copy/")
    twice(f"jobs/{twice(f'{versions}2/simulate/', status=202)}/cancel/", status=200)
    specified = {"title": "Made up", "source": {"kind": "lab", "name": "List"}}
    specified["sections"] = [
        {"procedure": "frequency", "settings": {"kind": "phase", "interval": 1, "nominal": 1e7}}
    ]
    versions = f"specifications/{twice('specifications/', {'document': specified})}/versions/"
    twice(versions, {"document": {**specified, "notes": "Second"}, "based_on": 1})
    twice("evaluate/", {**BUDGET_EXAMPLE, "monte_carlo": {}}, 202)
    twice("cases/", {"cause": "Made up"})
    plan = weight_check()
    twice(f"checks/{plan.pk}/runs/", {"reference": plan.references[0]})
    twice("repeatability/", {"series": [[1, 2, 4]]}, 200)
    twice("studies/", {"document": {"title": "Made up", "series": [[1, 2, 4]]}})
    assert len(sent) == sum(method == "post" for method, _path, _operation in operations())


def test_a_key_belongs_to_one_request_of_one_user(api, manager):
    api.post("customers/", CUSTOMER, **KEY)
    assert api.post("customers/", {"name": "Other"}, 422, **KEY)["code"] == "idempotency_key_reused"
    api.post("instruments/", CUSTOMER, 422, **KEY)
    Api(manager).post("customers/", CUSTOMER, **KEY)
    assert Customer.objects.count() == 2


def test_other_digits_or_options_are_another_request(api, readings):
    api.post(readings, '{"F1": 1.0}', **KEY)
    api.post(readings, '{ "F1" : 1.0 }', **KEY)
    api.post(readings, '{"F1": 1.00}', 422, **KEY)
    api.post(f"{readings}?stage=as_left", '{"F1": 1.0}', 422, **KEY)
    assert api.get(readings)["count"] == 1


def test_a_file_is_the_same_under_another_boundary(api, readings):
    for boundary in ("first", "second"):
        receipt = api.upload(readings, {"file": SimpleUploadedFile("a.csv", TABLE)}, boundary=boundary, **KEY)
        assert receipt["total_rows"] == 12
    api.upload(readings, {"file": SimpleUploadedFile("a.csv", TABLE.replace(b"2.004", b"2.005"))}, 422, **KEY)


def test_a_refused_request_may_be_mended_under_its_key(api):
    api.post("customers/", {}, 400, **KEY)
    api.post("customers/", CUSTOMER, **KEY)


def test_a_change_whose_answer_cannot_be_kept_is_not_made(api, monkeypatch):
    monkeypatch.setattr(KeptAnswer, "save", lambda *_, **__: 1 / 0)
    assert api.client.post("/api/v1/customers/", CUSTOMER, "application/json", **KEY).status_code == 500
    assert not Customer.objects.exists()


def test_an_old_key_is_forgotten(api):
    api.post("customers/", CUSTOMER, **KEY)
    KeptAnswer.objects.update(created_at=timezone.now() - KEPT_FOR)
    api.post("customers/", {"name": "Other"}, **KEY)


def test_a_key_must_be_short_plain_text(api):
    for key in ("", "k" * 256, "ş", "a\0"):
        assert (
            api.post("customers/", CUSTOMER, 400, headers={"Idempotency-Key": key})["field"]
            == "Idempotency-Key"
        )


@pytest.mark.django_db(transaction=True)
def test_retries_that_arrive_together_add_one_run_and_one_reading(api, technician, run, readings):
    def together(path, body, key):
        gate = Barrier(6)

        def send(_number):
            client = Api(technician, api.token)
            gate.wait()
            try:
                return client.post(path, body, headers={"Idempotency-Key": key})
            finally:
                connection.close()

        with ThreadPoolExecutor(6) as pool:
            first, *others = pool.map(send, range(6))
        assert others == [first] * 5

    together(
        "runs/",
        {"instrument": run.instrument_id, "reference": run.first_section.references.get().reference_id},
        "run",
    )
    together(readings, {"nominal": 1, "F1": 1}, "reading")
    assert (Run.objects.count(), api.get(readings)["count"]) == (2, 1)


@pytest.mark.parametrize("simulated", [False, True])
def test_a_result_is_answered_again_but_not_kept_with_its_key(api, simulated):
    document, status = BUDGET_EXAMPLE, 200
    if simulated:
        document, status = {**document, "monte_carlo": {"trials": 20_000, "seed": 1}}, 202
        run_job_now(Job.objects.get(pk=api.post("evaluate/", document, status)["id"]))
    first, again = (api.send("post", "evaluate/", document, status=status, **KEY) for _ in range(2))
    assert again.content == first.content
    assert again["Idempotent-Replayed"] == "true"
    assert b"expanded_uncertainty" in again.content
    assert len(json.dumps(KeptAnswer.objects.get().body)) < 400
    api.post("evaluate/", {**document, "title": "Other"}, 422, **KEY)


@pytest.mark.django_db(transaction=True)
def test_an_import_with_a_key_is_checked_before_the_lock_is_taken(api, readings, monkeypatch):
    check, was_locked = recording._checked_batch, []

    def watched(*arguments):
        was_locked.append(connection.in_atomic_block)
        return check(*arguments)

    monkeypatch.setattr(recording, "_checked_batch", watched)
    api.send("post", readings, TABLE, status=201, media_type="text/csv", **KEY)
    assert was_locked == [False]


def test_a_retry_gets_its_answer_though_the_run_would_now_refuse_it(api, run, readings):
    first = api.send("post", readings, TABLE, status=201, media_type="text/csv", **KEY).json()
    api.post(f"runs/{run.pk}/submit/", None, 200)
    assert api.send("post", readings, TABLE, status=201, media_type="text/csv", **KEY).json() == first
