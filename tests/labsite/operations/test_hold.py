from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone
from lxml import html

from certificates.issuing import queue
from certificates.issuing.approval import Approval
from certificates.models import Certificate, QueuedIssue
from certificates.numbers import sequence_faults
from certificates.review import draft_review
from certificates.services import withdraw_certificate
from labsite.audit.verification import chain_faults, record_faults
from labsite.common.errors import Conflict
from labsite.example.records import issue
from labsite.lab.models import Lab, LostNumbers, Restoration
from labsite.mail.models import Mail
from labsite.operations import folder, hold
from tests import factories
from tests.forms import Form
from tests.labsite.orders.mailing import change

PAGE = "/lab/restored/"


@pytest.fixture(autouse=True)
def _without_printing(monkeypatch):
    monkeypatch.setattr("certificates.pdf.render_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)


@pytest.fixture
def certificate(lab):
    """No. 001, in a lab that is then restored."""
    change(Lab.current(), numbering="No. {NNN}")
    issued = factories.issued_certificate()
    hold.begin(timezone.now())
    return issued


def answer(client, *numbers):
    names = [f"last {series.name}" for series in hold.open_series()]
    return client.post(PAGE, {**dict(zip(names, numbers, strict=True)), "withdrawals": "on"})


def send_again(client, page, **typed):
    form = html.fromstring(page.content).xpath("//main//form")[0]
    return client.post(PAGE, dict(form.form_values()) | typed)


def test_issuing_waits_and_then_goes_on_after_the_lost_numbers(certificate, admin, manager, signed_in):
    run, client = factories.submitted_run(), signed_in(admin)
    with pytest.raises(Conflict, match="restored from a backup"):
        issue(run, manager=manager)
    for address in ("/", f"/review/{run.pk}/", "/certificates/"):
        assert f'href="{PAGE}"' in client.get(address).text

    asked = answer(client, "No. 004")
    assert ("No. 002 … No. 004 (3)" in asked.text, Restoration.waiting().count()) == (True, 1)
    assert send_again(client, asked).url == "/"

    assert issue(run, manager=manager).number == "No. 005"
    assert "Lost: No. 002 … No. 004" in client.get("/certificates/").text
    assert "Lost numbers" in client.get("/lab/").text
    assert [*sequence_faults(), *chain_faults(), *record_faults()] == []


def test_a_number_changed_after_the_warning_is_shown_again(certificate, admin, signed_in):
    client = signed_in(admin)
    again = send_again(client, answer(client, "No. 004"), **{"last No. {N}": "No. 400"})
    assert ("No. 002 … No. 400" in again.text, LostNumbers.objects.count()) == (True, 0)


def test_a_wrong_answer_confirms_nothing(certificate, admin, manager, signed_in):
    client = signed_in(admin)
    for typed, fault in [
        ("", "required"),
        ("0", "cannot be lower"),
        ("2026-0004", "as it is printed"),
        ("No. 99999999999", "as it is printed"),
    ]:
        assert fault in answer(client, typed).text
    assert "required" in client.post(PAGE, {"last No. {N}": "No. 001"}).text
    with pytest.raises(PermissionDenied):
        hold.confirm_nothing_lost(actor=manager)
    with pytest.raises(PermissionDenied):
        hold.confirm_last_numbers(actor=manager, last_issued={"No. {N}": 1})
    assert Restoration.waiting().exists()
    assert answer(client, "No. 001").url == "/"
    assert (Restoration.waiting().count(), LostNumbers.objects.count()) == (0, 0)


def test_each_series_since_the_first_of_two_backups_is_asked_for(admin, monkeypatch, settings):
    settings.TIME_ZONE = "Europe/Istanbul"
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 12, 31, 22, tzinfo=UTC))  # 2031 there.
    hold.begin(datetime(2029, 12, 30, tzinfo=UTC))
    hold.begin(datetime(2030, 12, 15, tzinfo=UTC))
    change(Lab.current(), numbering="K{NN}")
    last = {"2029-{N}": 2, "2030-{N}": 0, "2031-{N}": 1, "K{N}": 3}
    assert {series.name for series in hold.open_series()} == set(last)
    lost = hold.confirm_last_numbers(actor=admin, last_issued=last)
    assert sorted(map(str, lost)) == ["2029-0001 … 2029-0002", "2031-0001", "K01 … K03"]
    assert not Restoration.waiting().exists()


def test_a_later_restore_counts_on_from_the_lost_numbers(certificate, admin):
    hold.confirm_last_numbers(actor=admin, last_issued={"No. {N}": 3})
    mark = folder.lab_mark()
    hold.begin(timezone.now())
    assert folder.lab_mark() != mark
    assert list(map(str, hold.confirm_last_numbers(actor=admin, last_issued={"No. {N}": 4}))) == ["No. 004"]


@pytest.mark.parametrize(("first", "fault"), [(1, "also recorded as lost"), (3, "gap before")])
def test_lost_numbers_excuse_only_their_own_places(certificate, admin, first, fault):
    hold.confirm_last_numbers(actor=admin, last_issued={"No. {N}": 4})
    LostNumbers.objects.update(first_sequence=first)
    assert fault in " ".join(sequence_faults())


@pytest.mark.usefixtures("without_heartbeat")
@pytest.mark.parametrize("is_move", [True, False])
def test_what_was_waiting_goes_on_only_after_a_move(admin, manager, signed_in, monkeypatch, is_move):
    monkeypatch.setattr("labsite.common.pdf.LONG_DOCUMENT", 0)
    run = factories.submitted_run()
    site = "https://lab.example.org"
    queued = queue.approve(Approval(manager, run, draft_review(run).fingerprint, site, acknowledged=True))
    mail = Mail.objects.create(kind="lab", recipients="lab@lab.example", subject="Due", body="Made up")

    hold.begin(timezone.now())
    mail.refresh_from_db()
    assert (mail.state, "may have been sent" in mail.failure) == ("failed", True)
    assert "may have been issued" in QueuedIssue.objects.get().failure

    client = signed_in(admin)
    confirmed = (
        Form(client, PAGE, "nothing_lost").send(nothing_lost="yes") if is_move else answer(client, "0")
    )
    assert confirmed.url == "/"
    queue.work(queued.pk)
    mail.refresh_from_db()
    assert (mail.state, Certificate.objects.count()) == (("waiting", 1) if is_move else ("failed", 0))
    assert list(record_faults()) == []


def test_the_public_pages_claim_no_more_than_the_lab_knows(certificate, admin, manager, client):
    valid, lost = "neither replaced nor withdrawn", "restored its records"
    page = client.get(certificate.public_path).text
    assert (valid in page, "Not confirmed" in page, "badge good" in page) == (False, True, False)
    assert lost in client.get("/verify/unknown/").text

    hold.confirm_nothing_lost(actor=admin)
    assert valid in client.get(certificate.public_path).text
    assert lost not in client.get("/verify/unknown/").text

    hold.begin(timezone.now())
    withdraw_certificate(actor=manager, certificate=certificate, reason="Made up")
    assert "Do not rely on it" in client.get(certificate.public_path).text
    hold.confirm_last_numbers(actor=admin, last_issued={"No. {N}": 2})
    assert lost in client.get("/verify/unknown/").text
