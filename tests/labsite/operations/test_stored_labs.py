"""A lab that any release made opens in this one."""

import pytest

from certificates.models import Certificate
from labsite import __version__
from labsite.accounts.models import User
from labsite.calibrations.jobs.execution import run_job_now
from labsite.calibrations.models import Budget, Job, Run
from labsite.cli import main
from labsite.equipment.models import Instrument, Reference
from labsite.example.records import issue
from tests.labsite.operations.store_lab import LABS

PASSWORD = "a long test password"


def test_this_release_has_left_its_lab():
    assert (LABS / f"{__version__}.zip").exists(), (
        "Run: .venv/bin/python -m tests.labsite.operations.store_lab"
    )


@pytest.mark.parametrize("archive", sorted(LABS.glob("*.zip")), ids=lambda path: path.stem)
def test_it_restores_opens_works_on_and_verifies(archive, transactional_db, client, settings, capsys):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    assert main(["restore", str(archive)]) == 0

    assert client.post("/sign-in/", {"username": "manager", "password": PASSWORD}).status_code == 302
    records = [*Certificate.objects.all(), *Run.objects.all()]
    records += [model.objects.first() for model in (Budget, Instrument, Reference)]
    for record in records:
        assert client.get(record.get_absolute_url()).status_code == 200
    statuses = Certificate.objects.order_by("pk").values_list("status", flat=True)
    assert list(statuses) == ["replaced", "valid", "valid", "withdrawn"]

    job = Job.objects.get(state="queued")
    run_job_now(job)
    assert job.state == "done"
    issue(Run.objects.get(state="submitted"), manager=User.objects.get(username="manager"))
    assert main(["verify"]) == 0, capsys.readouterr().out
