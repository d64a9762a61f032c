import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.utils import timezone

from certificates.models import Certificate
from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.services import issue_certificate
from certificates.verification import lab_faults
from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.calibrations.models import Run, Stage
from labsite.cli import main
from labsite.common.errors import Conflict
from labsite.equipment.models import ScopeLine
from labsite.example.records import submit
from labsite.lab import seal
from labsite.procedures.scope.services import save_scope_line
from labsite.runs.readings import current_table
from labsite.runs.recording import add_readings
from labsite.runs.services import recall_run, submit_run
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve, correct, days_ago, edit, reference_of

YEAR = timezone.localdate().year


def test_the_issued_pdf_states_the_result_under_a_seal(lab):
    certificate = factories.issued_certificate()
    pdf = certificate.pdf.read()
    assert seal.seal_is_intact(pdf)
    text = text_of_pdf(pdf)
    assert "(0.140 ± 0.082) %" in text
    assert f"{YEAR}-0001" in text
    assert "DRAFT" not in text
    assert seal.embedded_files(pdf)["certificate.xml"] == certificate.dcc.read()
    assert list(lab_faults()) == []


def test_the_enclosed_document_of_each_stage_evaluates_as_it_is(manager, blank_pages, tmp_path, capsys):
    run = factories.example_run()
    add_readings(
        actor=run.measured_by,
        section=run.first_section,
        stage=Stage.AS_LEFT,
        table=current_table(run.first_section, Stage.AS_FOUND),
    )
    enclosed = seal.embedded_files(approve(submit(run, manager=manager)).pdf.read())
    for name in ("calculation-as-found.json", "calculation-as-left.json"):
        (tmp_path / name).write_bytes(enclosed[name])
        assert main(["evaluate", str(tmp_path / name), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["declared"]["statement"] == "E = (0.140 ± 0.082) %"
    assert list(lab_faults()) == []


def test_the_issue_freezes_the_run_once_and_schedules_the_next_calibration(lab, blank_pages):
    run = factories.submitted_run(calibrated_on=days_ago(3))
    edit(run.instrument, interval_months=12)
    edit(lab, public_url="https://public.example.org/")
    certificate = approve(run, language="both")

    content = content_of(certificate)
    assert (content.language, content.approved_by, content.self_approved) == (
        "both",
        "Quality manager",
        False,
    )
    assert content.verification_url == f"https://public.example.org/verify/{certificate.public_key}/"
    assert "stages" not in json.loads(certificate.particulars.read())
    run = Run.objects.get(pk=run.pk)
    assert run.state == "approved"
    assert (run.instrument.due_on - run.calibrated_on).days in (365, 366)
    with pytest.raises(Conflict) as refused:
        approve(run)
    assert refused.value.code == "wrong_state"


def _corrected_and_resubmitted(run, lab):
    recall_run(actor=run.measured_by, run=run)
    correct(run, 4, "F1", "3.001")
    submit_run(actor=run.measured_by, run=run)


def _scope_added(run, lab):
    line = ScopeLine(
        quantity="force", procedures=["iso7500"], unit="kN", range_low=1, range_high=10, percent=0.2
    )
    save_scope_line(actor=factories.person(Role.MANAGER), line=line)


@pytest.mark.parametrize(
    "change",
    [
        lambda run, lab: edit(run.instrument.customer, city="Konya"),
        lambda run, lab: edit(run.instrument, serial_number="Other"),
        lambda run, lab: edit(reference_of(run).certificates.first(), issuer="Another institute"),
        lambda run, lab: edit(lab, wording_en="New words"),
        _scope_added,
        _corrected_and_resubmitted,
    ],
)
def test_approval_applies_only_to_what_the_reviewer_saw(change, lab, manager):
    run = factories.submitted_run()
    seen = draft_review(run).fingerprint
    change(run, lab)
    with pytest.raises(Conflict) as refused:
        issue_certificate(actor=manager, run=run, fingerprint=seen, site_url="")
    assert refused.value.code == "stale_review"


def test_only_a_manager_who_had_no_hand_in_it_approves_unless_the_lab_allows_it(lab, technician, blank_pages):
    run = factories.submitted_run()
    with pytest.raises(PermissionDenied):
        approve(run, technician)
    promoted = edit(technician, role="manager")
    with pytest.raises(Conflict) as refused:
        approve(run, promoted)
    assert refused.value.code == "own_run"

    edit(lab, allows_self_approval=True)
    assert content_of(approve(run, promoted)).self_approved
    assert trail.history(run).first().action == "self_approved"


def test_a_reference_out_of_calibration_blocks_the_issue(lab):
    run = factories.submitted_run()
    edit(reference_of(run).certificates.first(), valid_until=days_ago(1))
    with pytest.raises(Conflict, match="out of calibration"):
        approve(run)


def test_an_expired_key_is_an_obstacle(lab, monkeypatch):
    run = factories.submitted_run()
    describe = seal.describe_key
    monkeypatch.setattr(
        seal, "describe_key", lambda key: replace(describe(key), valid_until=date(2020, 1, 31))
    )
    with pytest.raises(Conflict, match="expired on 2020-01-31"):
        approve(run)


def test_an_issue_that_fails_late_leaves_nothing_and_uses_no_number(lab, blank_pages, monkeypatch):
    def refuse(pdf, key):
        raise ValueError("The key has expired.")

    run = factories.submitted_run()
    entries = Entry.objects.count()
    with monkeypatch.context() as patch, pytest.raises(Conflict, match="The key has expired"):
        patch.setattr(seal, "seal", refuse)
        approve(run)
    assert (Entry.objects.count(), Run.objects.get().state) == (entries, "submitted")
    assert approve(run).number == f"{YEAR}-0001"


def test_each_pattern_counts_for_itself_and_never_repeats_a_number(lab, certificate):
    edit(lab, numbering="K/{NN}")
    assert factories.issued_certificate().number == "K/01"
    edit(lab, numbering="K/0{N}")
    with pytest.raises(Conflict, match="gives K/01"):
        factories.issued_certificate()


def test_concurrent_approvals_give_each_run_one_number_with_no_gap(transactional_db, manager, blank_pages):
    runs = [factories.submitted_run() for _ in range(3)]
    attempts = [(run, draft_review(run).fingerprint) for run in runs] * 2
    start = Barrier(len(attempts))

    def attempt(run, fingerprint):
        start.wait()
        try:
            return issue_certificate(
                actor=manager, run=run, fingerprint=fingerprint, site_url="https://lab.example.org"
            ).number
        except Conflict as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(attempts)) as pool:
        outcomes = sorted(pool.map(attempt, *zip(*attempts, strict=True)))
    assert outcomes == [f"{YEAR}-0001", f"{YEAR}-0002", f"{YEAR}-0003", *["wrong_state"] * 3]
    assert Certificate.objects.count() == 3
    assert list(lab_faults()) == []
