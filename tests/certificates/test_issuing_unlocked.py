"""Others write while a certificate is typeset."""

from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from pyhanko.pdf_utils.reader import PdfFileReader

from certificates import pdf
from certificates.issuing import approval, issue
from certificates.models import Certificate
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.audit.models import StoredFile
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.example.records import add_customer
from labsite.lab import seal
from labsite.lab.services import replace_key
from labsite.runs.services import recall_run
from tests import factories
from tests.certificates.steps import approve, correct, edit, reference_of
from tests.locks import locked_calls


@pytest.fixture
def run(lab, blank_pages):
    return factories.submitted_run()


@pytest.fixture
def meanwhile(monkeypatch, blank_pages):
    """Makes a change during the next typesetting. Returns the list of the numbers that get typeset."""

    def arrange(change):
        typeset, numbers = pdf.certificate_pdf, []

        def disturbed(content, **options):
            numbers.append(content.number[-4:])
            if len(numbers) == 1:
                change()
            return typeset(content, **options)

        monkeypatch.setattr(pdf, "certificate_pdf", disturbed)
        return numbers

    return arrange


def test_nothing_slow_is_done_under_the_lock(transactional_db, run, monkeypatch, meanwhile, lab):
    meanwhile(lambda: edit(lab, minimum_r=0.9))
    slow = [(approval, "draft_review"), (pdf, "certificate_pdf"), (seal, "seal")]
    calls = [locked_calls(monkeypatch, *each) for each in slow]
    approve(run)
    assert calls == [[False, False], [False], [False]]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda run, lab: edit(run.instrument.customer, city="Konya"), "stale_review"),
        (lambda run, lab: edit(run.instrument, serial_number="Other"), "stale_review"),
        (lambda run, lab: edit(reference_of(run).certificates.first(), issuer="Another"), "stale_review"),
        (lambda run, lab: edit(run.measured_by, full_name="Another name"), "stale_review"),
        (lambda run, lab: edit(lab, wording_en="New words"), "stale_review"),
        (lambda run, lab: edit(lab, public_url="http://10.0.0.1"), "stale_review"),
        (lambda run, lab: recall_run(actor=run.measured_by, run=run), "wrong_state"),
    ],
    ids=["customer", "item", "reference", "technician", "lab", "new warning", "recalled"],
)
def test_what_changes_meanwhile_is_never_issued(run, lab, meanwhile, change, code):
    meanwhile(lambda: change(run, lab))
    files = StoredFile.objects.count()
    with pytest.raises(Conflict) as refused:
        approve(run)
    assert refused.value.code == code
    assert (Certificate.objects.count(), StoredFile.objects.count(), Run.objects.get().frozen) == (
        0,
        files,
        None,
    )


def test_an_approver_who_has_left_meanwhile_issues_nothing(run, manager, meanwhile):
    meanwhile(lambda: edit(manager, is_active=False))
    with pytest.raises(PermissionDenied):
        approve(run, manager)


@pytest.mark.parametrize("restless", [False, True])
def test_a_change_in_the_last_moment_before_the_lock_is_noticed(run, lab, monkeypatch, restless):
    store, attempts = issue._store_if_true, []

    def late(checked, rendered, may_check, on_stored):
        attempts.append(may_check)
        if may_check or not restless:
            edit(run.instrument, serial_number="Other")
        edit(lab, minimum_r=1 / len(attempts))
        return store(checked, rendered, may_check, on_stored)

    monkeypatch.setattr(issue, "_store_if_true", late)
    with pytest.raises(Conflict, match="has changed since"):
        approve(run)
    assert attempts[-1] == restless


def test_one_that_is_overtaken_is_typeset_again_under_the_next_number(run, meanwhile):
    other = factories.submitted_run()
    numbers = meanwhile(lambda: approve(other))
    certificate = approve(run)
    assert numbers == ["0001", "0001", "0002"]
    assert content_of(certificate).number == certificate.number
    assert list(lab_faults()) == []


def test_a_key_that_was_replaced_meanwhile_seals_nothing(run, admin, meanwhile):
    meanwhile(lambda: replace_key(actor=admin, pkcs12=seal.generate_key("New key"), password=""))
    (signature,) = PdfFileReader(BytesIO(approve(run).pdf.read())).embedded_signatures
    assert signature.signer_cert.subject.native["common_name"] == "New key"


def test_work_on_other_records_costs_it_nothing(run, technician, meanwhile, monkeypatch):
    other = factories.example_run()
    numbers = meanwhile(
        lambda: (correct(other, 4, "F1", "3.001"), add_customer("New", technician=technician))
    )
    reviews = locked_calls(monkeypatch, approval, "draft_review")
    approve(run)
    assert (len(numbers), len(reviews)) == (1, 1)
