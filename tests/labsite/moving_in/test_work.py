"""A long list is left to a worker, which stores it in turns."""

import pytest

from labsite.accounts.models import Role
from labsite.accounts.services import save_user
from labsite.audit.verification import chain_faults, record_faults
from labsite.background.leases import Lease
from labsite.equipment.models import Customer
from labsite.equipment.services import save_customer
from labsite.moving_in import work
from labsite.moving_in.models import ListImport, WaitingFile
from tests.labsite.moving_in.pages import stored

CUSTOMERS = "Name,City\nA,Lyon\nB,Bursa\nC,Graz\nD,Gent\n"


@pytest.fixture(autouse=True)
def _a_row_a_turn(monkeypatch, without_heartbeat):
    for name in ("MOST_SAVES_AT_ONCE", "TURN_SECONDS", "PAUSE_SECONDS"):
        monkeypatch.setattr(work, name, 0)


@pytest.fixture
def at_half(monkeypatch):
    """`at_half(action)` does something once, between the second turn and the third."""

    def arrange(action):
        waiting, report = [action], Lease.report

        def reporting(lease, progress):
            if progress == 0.5 and waiting:
                waiting.pop()()
            report(lease, progress)

        monkeypatch.setattr(Lease, "report", reporting)

    return arrange


def run_worker():
    work.work(ListImport.unfinished().get().pk)


def test_the_page_shows_progress_and_then_the_outcome(upload, client):
    page = upload("customers", CUSTOMERS).choose({"cell-3-1": "", "skip-5": "on"})
    address = page.press_import()
    assert (Customer.objects.count(), "waiting for a worker" in client.get(address).text) == (0, True)
    second = upload("customers", "Name\nE\n")
    assert (second.press_import(), "still being imported" in second.text) == (None, True)
    run_worker()
    assert stored(Customer, "name", "city") == [("A", "Lyon"), ("B", ""), ("C", "Graz")]
    assert "New: 3. Changed: 0." in client.get(address).text
    assert client.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert (WaitingFile.objects.count(), [*chain_faults(), *record_faults()]) == (0, [])


def test_an_interrupted_import_goes_on_and_doubles_nothing(upload, at_half):
    def interrupt():
        raise work.Interrupted

    upload("customers", CUSTOMERS).press_import()
    at_half(interrupt)
    run_worker()
    assert stored(Customer, "name") == ["A", "B"]
    run_worker()
    assert stored(Customer, "name") == ["A", "B", "C", "D"]


def test_a_stopped_import_stores_no_more(upload, client, at_half):
    address = upload("customers", CUSTOMERS).press_import()
    at_half(lambda: client.post(f"{address}stop/"))
    run_worker()
    assert (stored(Customer, "name"), "stopped it" in client.get(address).text) == (["A", "B"], True)


def test_it_ends_when_its_person_loses_the_role(upload, manager, admin, at_half):
    upload("customers", CUSTOMERS).press_import()
    manager.role = Role.READER.value
    at_half(lambda: save_user(actor=admin, user=manager))
    run_worker()
    assert (Customer.objects.count(), "This needs the role" in ListImport.objects.get().failure) == (2, True)


def test_what_someone_changes_meanwhile_is_not_overwritten(upload, technician, at_half):
    known = save_customer(actor=technician, customer=Customer(name="C"))
    upload("customers", CUSTOMERS).press_import()
    known.phone = "112"
    at_half(lambda: save_customer(actor=technician, customer=known))
    run_worker()
    assert stored(Customer, "name", "phone") == [("C", "112"), ("A", ""), ("B", ""), ("D", "")]
    ((number, cause, _cells),) = ListImport.objects.get().left_out
    assert (number, "has changed this record" in cause) == (4, True)
