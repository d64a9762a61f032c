"""A lab that any release made opens in this one. The script beside a lab lists what it holds."""

import hashlib
import lzma
import sqlite3
from collections import Counter
from contextlib import closing
from unittest.mock import Mock

import pytest
from django.db import connection
from django.urls import reverse

from certificates.models import Certificate
from labsite import __version__
from labsite.accounts.models import User
from labsite.calibrations.models import Budget, Job, ReadingBatch, Run
from labsite.cli import main
from labsite.equipment.models import EarlierCalibration
from labsite.example.records import issue
from labsite.mail.models import Mail
from labsite.runs.services import simulate_run
from labsite.simulations.execution import run_job_now
from tests import restoring
from tests.labsite.api.client import Api
from tests.labsite.operations.store_lab import LABS
from uncertainty import library

PASSWORD = "a long test password"
STORED = sorted([*LABS.glob("*.zip"), *LABS.glob("*.sqlite3.xz")])

# Its certificates by status, and its open runs by state.
HOLDINGS = {
    "1.0.0": ({"valid": 2, "replaced": 1, "withdrawn": 1}, {"draft": 1, "submitted": 1}),
    "1.0.0-full": (
        {"valid": 40, "replaced": 1, "withdrawn": 1},
        {"draft": 3, "returned": 1, "submitted": 2, "cancelled": 1},
    ),
    "1.1.0": ({"valid": 9, "replaced": 1, "withdrawn": 1}, {"draft": 1, "submitted": 1}),
    "1.1.0-full": (
        {"valid": 28, "replaced": 3, "withdrawn": 2},
        {"draft": 4, "returned": 1, "submitted": 4, "cancelled": 1},
    ),
    "1.2.0": ({"valid": 12, "replaced": 1, "withdrawn": 1}, {"draft": 1, "submitted": 1, "recorded": 12}),
}
# By the instrument's serial number. Those of testing machines have a test of their own.
CORRECTED = {
    "fixed-resolution": "fixed_resolution",
    "cmc-at-99": "cmc_at_higher_probability",
    "tolerance-below-u": "pass_with_large_uncertainty",
    "scope-by-error": "scope_by_error",
    "drift-erased": "stated_drift",
    "nominal-mismatch-block": "unlike_nominal_values",
    "frequency-equal-readings": "counter_resolution",
    "frequency-white-noise": "frequency_noise",
}


@pytest.fixture(
    params=[
        pytest.param(path, id=path.name, marks=[pytest.mark.long] * (path.name != "1.0.0.zip"))
        for path in STORED
    ]
)
def stored(request, transactional_db, settings, tmp_path):
    """Puts a stored lab in the place of the tests' database, and gives its file."""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    path = request.param
    if path.suffix == ".zip":
        restoring.restore(path)
        yield path
        return
    if connection.vendor != "sqlite":
        pytest.skip("The tests are not running on SQLite.")
    unpacked = tmp_path / "labsite.sqlite3"
    unpacked.write_bytes(lzma.decompress(path.read_bytes()))
    connection.ensure_connection()
    with closing(sqlite3.connect(":memory:")) as empty, closing(sqlite3.connect(unpacked)) as old:
        connection.connection.backup(empty)
        old.backup(connection.connection)
        yield path
        # A migration that fails must not leave the old tables to later tests.
        connection.ensure_connection()
        empty.backup(connection.connection)


@pytest.mark.skipif("dev" in __version__, reason="A lab is stored when a release is numbered.")
def test_this_release_has_left_its_lab():
    assert (LABS / f"{__version__}.zip").exists(), (
        "Run: .venv/bin/python -m tests.labsite.operations.store_lab"
    )


def test_it_migrates_opens_works_on_and_verifies(stored, client, capsys):
    # Like `serve`, this command first brings the database up to this release.
    assert main(["token", "manager"]) == 0
    api = Api(None, token=capsys.readouterr().out.split()[-1])
    assert client.post("/sign-in/", {"username": "manager", "password": PASSWORD}).status_code == 302

    certificates, runs = listed(api, "certificates/"), listed(api, "runs/")
    statuses = Counter(certificate["status"] for certificate in certificates)
    states = Counter(run["state"] for run in runs if run["state"] != "approved")
    name = stored.stem.removesuffix(".sqlite3")
    assert (statuses, states) == HOLDINGS[name]

    for certificate in certificates:
        open_certificate(client, api, certificate)
    for run in runs:
        open_run(client, api, run)
    open_equipment(client, api)
    open_procedures(client, api)
    if name == "1.1.0-full":
        open_orders_and_mail(client, api)
        open_sections_and_stages(api)
    elif not name.startswith("1.0."):
        open_order_and_people(client, api)
    if not name.startswith(("1.0.", "1.1.")):
        open_specifications_and_quality_control(client, api)

    job = Job.objects.get(state="queued")
    run_job_now(job)
    assert job.state == "done"
    manager = User.objects.get(username="manager")
    for run in Run.objects.filter(state="submitted"):
        # Today's document names the rule of a version of 1.0.0, and has a calibrator's specification as a
        # component of its own. No stored simulation is of such a document.
        is_of_1_0_0 = run.all_sections.filter(budget_version__default_statement="interval").exists()
        if is_of_1_0_0 or run.instrument.serial_number == "open-multimeter":
            for job in simulate_run(actor=manager, run=run):
                run_job_now(job)
        assert issue(run, manager=manager).status == "valid"
    assert main(["verify"]) == 0, capsys.readouterr().out
    report = capsys.readouterr().out
    assert f"certificates {len(certificates) + states['submitted']}" in report
    for serial_number, correction in CORRECTED.items() if name == "1.0.0-full" else ():
        number = Certificate.objects.get(serial_number=serial_number).number
        assert any(
            part.startswith(f"{correction}.") and number in part for part in report.split("release 1.0.0: ")
        )


def listed(api, address):
    found = api.get(f"{address}?page_size=1000")
    assert len(found["results"]) == found["count"] > 0, address
    return found["results"]


def page(client, address):
    response = client.get(address)
    assert response.status_code == 200, address
    return response.text


def open_certificate(client, api, certificate):
    address = f"certificates/{certificate['id']}/"
    assert certificate["number"] in page(client, f"/{address}")
    assert api.get(address) == certificate
    assert api.get(f"{address}calculation/")["stages"]
    pdf = api.send("get", f"{address}pdf/", status=200).content
    assert hashlib.sha256(pdf).hexdigest() == certificate["pdf_sha256"]
    assert certificate["number"].encode() in api.send("get", f"{address}dcc/", status=200).content
    key = Certificate.objects.get(pk=certificate["id"]).public_key
    assert certificate["number"] in page(client, f"/verify/{key}/")


def open_run(client, api, run):
    address = f"runs/{run['id']}/"
    serial_number = api.get(f"instruments/{run['instrument']}/")["serial_number"]
    assert serial_number in page(client, f"/{address}")
    assert api.get(address)["state"] == run["state"]
    api.get(f"{address}readings/")
    if run["state"] in ("draft", "returned"):
        page(client, f"/{address}edit/")
        page(client, f"/{address}readings/")
    if run["state"] == "submitted":
        assert serial_number in page(client, f"/review/{run['id']}/")
    if run["state"] in ("submitted", "approved"):
        assert api.get(f"{address}result/")["certified"]["lines"]


def open_equipment(client, api):
    for kind in ("instruments", "references"):
        for item in listed(api, f"{kind}/"):
            address = f"{kind}/{item['id']}/"
            assert item["serial_number"] in page(client, f"/{address}")
            assert api.get(address)["serial_number"] == item["serial_number"]
            if kind == "references":
                listed(api, f"{address}certificates/")


def open_procedures(client, api):
    assert {"iso7500", "frequency", "budget"} <= {each["procedure"] for each in listed(api, "procedures/")}
    for budget in listed(api, "budgets/"):
        address = f"budgets/{budget['id']}/"
        assert client.get(f"/{address}", follow=True).status_code == 200, address
        assert api.get(address)["title"] == budget["title"]
        for version in listed(api, f"{address}versions/"):
            page(client, f"/{address}versions/{version['number']}/")
            assert api.get(f"{address}versions/{version['number']}/")["document"]["equations"]


def open_order_and_people(client, api):
    (order,) = listed(api, "orders/")
    assert order["items"][0]["state"] == "certified"
    assert "Not to be sent" in page(client, f"/orders/{order['id']}/")
    (attachment,) = listed(api, f"orders/{order['id']}/items/1/attachments/")
    assert api.send("get", f"attachments/{attachment['id']}/", status=200).content == b"Made up"
    assert listed(api, "studies/")[0]["title"] == "Made up"
    assert "Approving" in page(client, "/lab/authorisations/")


def open_specifications_and_quality_control(client, api):
    for specification in listed(api, "specifications/"):
        assert api.get(f"specifications/{specification['id']}/versions/1/")["document"]["sections"]
    for kind in ("checks", "cases", "comparisons"):
        (record,) = listed(api, f"{kind}/")
        page(client, f"/quality/{kind}/{record['id']}/")
    assert listed(api, "documents/")[0]["number"] == "P-07"
    earlier = EarlierCalibration.objects.get()
    assert "OLD-17" in page(client, earlier.get_absolute_url()) and earlier.pdf.read().startswith(b"%PDF")
    customer = page(client, earlier.instrument.customer.get_absolute_url())
    assert "Purchasing" in customer and "Front office" in customer


def open_orders_and_mail(client, api):
    orders = {order["order_number"]: order for order in listed(api, "orders/")}
    states = {number: [item["state"] for item in order["items"]] for number, order in orders.items()}
    assert states == {"PO-1": ["certified", "withdrawn"], "PO-2": ["certified", "certified", "in_work"]}
    for number, order in orders.items():
        assert number in page(client, f"/orders/{order['id']}/")
    (attachment,) = listed(api, f"orders/{orders['PO-1']['id']}/items/1/attachments/")
    assert api.send("get", f"attachments/{attachment['id']}/", status=200).content == b"Made up"
    assert dict(Mail.objects.values_list("kind", "state")) == {"certificates": "sent", "notice": "waiting"}
    for mail in Mail.objects.all():
        assert mail.subject in page(client, mail.get_absolute_url())
    assert "Approving" in page(client, "/lab/authorisations/")
    assert "Basınç" in page(client, reverse("scope-list"))


def open_sections_and_stages(api):
    def stages(serial_number):
        certificate = Certificate.objects.get(serial_number=serial_number, status="valid")
        found = api.get(f"certificates/{certificate.pk}/calculation/")["stages"]
        return [(stage["section"], stage["stage"]) for stage in found]

    assert stages("sections") == [(1, "as_found"), (3, "as_found")]
    assert stages("as-left") == [(1, "as_found"), (1, "as_left")]
    assert len(ReadingBatch.objects.get(section__run__instrument__serial_number="long-log").rows) == 40_000


@pytest.mark.long
@pytest.mark.parametrize("stored", [LABS / "1.1.0.zip"], indirect=True, ids=["1.1.0"])
def test_an_upgraded_lab_gets_the_librarys_new_procedures_unapproved(stored, monkeypatch):
    site = Mock(**{"serve.side_effect": KeyboardInterrupt})
    monkeypatch.setattr("labsite.cli.serve.Site", lambda arguments: site)
    assert not Budget.objects.filter(library_key="pipette").exists()
    main(["serve"])
    assert set(library.KEYS) <= set(Budget.objects.values_list("library_key", flat=True))
    assert Budget.objects.get(library_key="pipette").latest_version().approved_at is None
    assert main(["verify"]) == 0
