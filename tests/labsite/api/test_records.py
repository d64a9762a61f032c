"""Customers, instruments and references, and what holds for every list."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labsite.api.resources.calculations import BUDGET_EXAMPLE
from labsite.audit import trail
from labsite.equipment.models import Customer
from tests import factories
from tests.labsite.api.client import Api, place_of

ENTRY = {
    "number": "K-1",
    "issuer": "NMI",
    "calibrated_on": "2024-01-01",
    "valid_until": "2025-01-01",
    "expanded": 0.1,
}


def test_an_instrument_is_found_by_search_or_by_its_whole_serial_number(api):
    customer = api.post("customers/", {"name": "IŞIK Çelik"})["id"]
    for serial_number in ("A-1", "A-10"):
        api.post("instruments/", {"customer": customer, "name": "Kumpas", "serial_number": serial_number})
    queries = ["search=ışık", "search=a-1", "serial_number=A-1", f"customer={customer + 1}"]
    assert [api.get(f"instruments/?{query}")["count"] for query in queries] == [2, 2, 1, 0]
    again = api.post("instruments/", {"customer": customer, "name": "Caliper", "serial_number": "a-1"}, 409)
    assert place_of(again)[:2] == ("duplicate", "serial_number")


def test_a_change_leaves_the_other_fields_and_enters_the_trail(api):
    customer = api.post("customers/", {"name": "Example Steel", "city": "Bursa"})
    assert api.patch(f"customers/{customer['id']}/", {"phone": "1"}) == {**customer, "phone": "1"}
    assert trail.history(Customer.objects.get()).first().actor_name == "Technician"
    instrument = api.post(
        "instruments/", {"customer": customer["id"], "name": "Machine", "serial_number": "1"}
    )
    address = f"instruments/{instrument['id']}/"
    assert api.patch(address, {"unit": "kilonewtn"}, 400)["field"] == "unit"
    assert api.patch(address, {"unit": "kN", "capacity": 5}) == {**instrument, "unit": "kN", "capacity": 5}


def test_a_quality_manager_keeps_references_and_their_certificates(api, manager):
    weight, managing = {"name": "Weight", "serial_number": "W-1", "unit": "g"}, Api(manager)
    api.post("references/", weight, 403)
    reference = managing.send("post", "references/", weight, status=201)["Location"]
    assert (
        managing.post(f"{reference}certificates/", {**ENTRY, "coefficients": [0, "1"]}, 400)["field"]
        == "coefficients"
    )
    entry = managing.send("post", f"{reference}certificates/", ENTRY, status=201)["Location"]
    assert managing.patch(entry, {"k": 3}, 400)["code"] == "reason_required"
    assert managing.patch(entry, {"k": 3, "reason": "Mistyped"})["expanded"] == 0.1
    assert managing.patch(reference, {"unit": "kg"}, 409)["code"] == "unit_in_use"
    assert (
        api.get(reference)["certificates"]
        == api.get(f"{reference}certificates/")["results"]
        == [api.get(entry)]
    )

    def upload(content, status):
        form = {"file": SimpleUploadedFile("scan.pdf", content), "reason": "Scanned"}
        return managing.upload(f"{entry}scan/", form, status, method="put")

    api.get(f"{entry}scan/", 404)
    assert upload(b"<html>", 400)["field"] == "file"
    assert upload(b"%PDF-1.7", 200)["has_scan"]
    assert api.send("get", f"{entry}scan/", status=200).content == b"%PDF-1.7"


def test_lists_take_the_same_queries_for_more_records(api, without_printing):
    lists = [
        "customers",
        "instruments",
        "references",
        "procedures",
        "runs",
        "certificates",
        "budgets",
        "jobs",
    ]

    def add_records(number, key):
        api.post("customers/", {"name": key})
        factories.example_run(key, with_readings=False)
        factories.issued_certificate()
        api.post("evaluate/", {**BUDGET_EXAMPLE, "monte_carlo": {"seed": number}}, 202)

    def measure(name):
        with CaptureQueriesContext(connection) as queries:
            return api.get(f"{name}/")["count"], len(queries)

    add_records(1, "weight")
    before = {name: measure(name) for name in lists}
    add_records(2, "resistor")
    for name, (records, queries) in before.items():
        assert measure(name)[0] > records
        assert measure(name)[1] == queries, name
