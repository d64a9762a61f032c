"""What the migrations make of the scope, the due dates and the open runs of release 1.1.0."""

from datetime import date

import pytest
from django.utils import timezone

from certificates.review import draft_review
from certificates.services import start_replacement
from labsite.accounts.models import User
from labsite.audit.models import Entry
from labsite.audit.verification import chain_faults, record_faults
from labsite.calibrations.models import Budget, Run
from labsite.equipment.models import Instrument, ScopeLine
from labsite.orders.selectors import item_of
from labsite.runs.checks import obstacles
from labsite.runs.outside_changes import changes_since_approval
from tests import restoring
from tests.certificates.steps import edit, reference_of
from tests.labsite.operations.store_lab import LABS

pytestmark = pytest.mark.long


def latest_run(serial_number):
    return Run.objects.filter(instrument__serial_number=serial_number).first()


def replacement_of(serial_number):
    technician = User.objects.get(username="technician")
    return start_replacement(
        actor=technician, certificate=latest_run(serial_number).certificate, reason="Test"
    )


def test_the_scope_and_the_due_dates_are_brought_in_line(transactional_db, client):
    restoring.restore(LABS / "1.1.0-full.zip")
    assert [*chain_faults(), *record_faults()] == []

    keys = {str(budget.pk): budget.library_key or budget.title for budget in Budget.objects.all()}
    lines = {line.quantity: line for line in ScopeLine.objects.all()}

    def named(identities):
        return {keys.get(identity, identity) for identity in identities}

    assert (lines["force"].procedures, lines["force"].undecided) == (["iso7500"], [])
    assert (lines["Basınç"].procedures, lines["torque"].procedures) == (["pressure"], [])
    assert "gauge-block" in named(lines["length"].procedures)
    assert "caliper" in named(lines["length"].undecided) - named(lines["length"].procedures)
    assert "iso9513" not in lines["length"].undecided
    assert lines["mass"].undecided == ["balance"]
    client.force_login(User.objects.get(username="manager"), "django.contrib.auth.backends.ModelBackend")
    home = client.get("/").text
    assert {name for name, line in lines.items() if f"/lab/scope/{line.pk}/edit/" in home} == {
        "length",
        "mass",
        "torque",
    }
    assert "scope_undecided" in {each.code for each in obstacles(replacement_of("caliper"))}

    later = lines.pop("temperature: thermometers")
    entered = Entry.objects.filter(record_type="equipment.scopeline", record_id=later.pk).last()
    assert later.valid_from == timezone.localdate(entered.at)
    assert {line.valid_from for line in lines.values()} == {None}
    assert not any(line.accredited for line in draft_review(replacement_of("became-accredited")).lines)
    assert changes_since_approval(latest_run("sections")) == []

    assert Instrument.objects.get(serial_number="due-date").due_on == date(2026, 12, 10)
    assert "reference_out_of_service" in {each.code for each in obstacles(latest_run("open-out-of-service"))}

    untrue = latest_run("out-of-service").certificate
    edit(reference_of(untrue.run), in_service=True)
    assert "Now in doubt" in client.get(untrue.get_absolute_url()).text
    item = item_of(latest_run("section-without-limits"))
    assert "No verdict; Simple acceptance" in client.get(item.get_absolute_url()).text
    client.get("/certificates/")
    assert latest_run("section-without-limits").certificate.line.verdict == "open"
