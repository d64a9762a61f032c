"""What people do to runs and records, in one line each."""

import copy
from datetime import timedelta

from django.utils import timezone

from certificates.adoption import adopt_certificate, reference_for
from certificates.review import draft_review
from certificates.services import issue_certificate, start_replacement
from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.calibrations.models import Stage
from labsite.example.records import submit
from labsite.procedures.services import add_version, approve_version
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from tests import factories
from uncertainty.tables.types import Table


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


@trail.service
def edit(record, **changes):
    record = type(record).objects.get(pk=record.pk)
    for name, value in changes.items():
        assert hasattr(record, name), name
        setattr(record, name, value)
    return trail.save(None, record)


def approve(run, actor=None, **choices):
    return issue_certificate(
        actor=actor or factories.person(Role.MANAGER),
        run=run,
        fingerprint=draft_review(run, **choices).fingerprint,
        site_url="https://lab.example.org/",
        acknowledged=True,
        **choices,
    )


def correct(run, row, column, text, reason="Misread"):
    table = Table([found for found in grid_columns(run.first_section) if found.name == column], [[text]])
    add_readings(
        actor=run.measured_by,
        section=run.first_section,
        stage=Stage.AS_FOUND,
        table=table,
        first_row=row,
        reason=reason,
    )


def replace(certificate, change=lambda run: None, approver=None):
    manager = factories.person(Role.MANAGER)
    run = start_replacement(actor=manager, certificate=certificate, reason="A slip")
    change(run)
    return approve(submit(run, manager=manager), approver)


def publish(run, change):
    """Approves a new version of the run's procedure, with that change to its inputs."""
    manager, document = factories.person(Role.MANAGER), copy.deepcopy(run.first_section.budget_document)
    change(document["inputs"])
    version = add_version(
        actor=run.measured_by,
        budget=run.first_section.budget_version.budget,
        document=document,
        based_on=None,
    )
    return approve_version(actor=manager, version=version)


def adopt(certificate, reference=None):
    """Returns the reference."""
    return adopt_certificate(
        actor=factories.person(Role.MANAGER),
        reference=reference or reference_for(certificate),
        certificate=certificate,
        stated={"valid_until": days_ago(-365), "stated_drift": 0.01},
    ).reference


def reference_of(run):
    return run.first_section.references.first().reference
