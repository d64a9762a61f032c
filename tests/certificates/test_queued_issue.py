"""Long certificates, which a worker issues."""

import pytest

from certificates import pdf
from certificates.issuing import queue
from certificates.models import Certificate, QueuedIssue
from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.background.leases import Lease
from tests import factories
from tests.certificates.steps import edit

pytestmark = pytest.mark.usefixtures("without_heartbeat")


@pytest.fixture
def page(signed_in, manager, blank_pages):
    return signed_in(manager)


@pytest.fixture
def all_long(monkeypatch):
    monkeypatch.setattr("labsite.common.pdf.LONG_DOCUMENT", 0)


@pytest.fixture
def run(lab):
    return factories.submitted_run()


def approve(page, run):
    sent = {
        "fingerprint": draft_review(run).fingerprint,
        "password": factories.PASSWORD,
        "acknowledged": "on",
    }
    return page.post(f"/review/{run.pk}/", sent | {"language": "en"})


def shown(page, run):
    return page.get(f"/review/{run.pk}/", follow=True).content.decode()


def test_a_long_certificate_shows_its_progress_and_then_itself(page, lab):
    run = factories.long_run(80, with_annex=True)
    address = approve(page, run).url
    assert not Certificate.objects.exists()
    assert "waiting for a worker" in shown(page, run)
    Lease(QueuedIssue, QueuedIssue.objects.get().pk).take()
    QueuedIssue.objects.update(progress=0.4)
    assert "Typesetting: 40 % done" in shown(page, run)

    QueuedIssue.objects.update(lease=None)
    queue.work(0)
    queue.work(0)
    certificate = Certificate.objects.get()
    assert page.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert page.get(address).url == certificate.get_absolute_url()
    assert content_of(certificate).approved_by == "Quality manager"
    assert content_of(certificate).acknowledged
    assert list(lab_faults()) == []


def test_a_short_one_waits_only_for_one_that_is_being_typeset(page, run, monkeypatch):
    first, second = factories.submitted_run(), factories.submitted_run()
    with monkeypatch.context() as patch:
        patch.setattr("labsite.common.pdf.LONG_DOCUMENT", 0)
        approve(page, run)
    approve(page, first)
    lease = Lease(QueuedIssue, QueuedIssue.objects.get().pk)
    lease.take()
    approve(page, second)
    queue.work(0)
    assert f"waits for the certificate of run {run.pk}" in shown(page, second)
    lease.give_back()
    queue.work(0)
    issued = Certificate.objects.order_by("sequence").values_list("sequence", "run")
    assert list(issued) == [(1, first.pk), (2, run.pk), (3, second.pk)]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda queued: edit(queued.run.instrument, serial_number="Other"),
            "has changed since you opened it",
        ),
        (lambda queued: edit(queued.approved_by, role="technician"), "may no longer approve"),
        (lambda queued: QueuedIssue.objects.update(attempts=4), "each time its worker died"),
        (lambda queued: QueuedIssue.objects.update(language="tr"), "changed outside Labsite"),
    ],
    ids=["item", "approver", "deadly", "altered"],
)
def test_the_review_says_why_nothing_was_issued(page, run, all_long, signed_in, admin, change, said):
    approve(page, run)
    change(QueuedIssue.objects.get())
    queue.work(0)
    assert not Certificate.objects.exists()
    assert said in shown(signed_in(admin), run)


def test_one_that_is_stopped_while_it_is_typeset_uses_no_number(page, run, all_long, monkeypatch):
    typeset = pdf.certificate_pdf

    def stopped(content, **options):
        page.post(f"/review/{run.pk}/issue/stop/")
        return typeset(content, **options)

    approve(page, run)
    with monkeypatch.context() as patch:
        patch.setattr(pdf, "certificate_pdf", stopped)
        queue.work(0)
    assert not Certificate.objects.exists()
    assert "Quality manager stopped it" in shown(page, run)
    approve(page, run)
    queue.work(0)
    assert Certificate.objects.get().sequence == 1
