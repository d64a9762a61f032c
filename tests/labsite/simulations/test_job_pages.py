import pytest
from django.template.loader import render_to_string

from labsite.simulations.execution import run_job_now, run_point
from labsite.simulations.services import fail_job, start_job
from tests.simulations import budget
from uncertainty.messages import verbatim


@pytest.fixture
def job(technician):
    return start_job(actor=technician, document=budget(points=4))


def test_progress_is_shown_until_the_page_is_told_to_reload(job, reader, signed_in):
    client, address = signed_in(reader), f"/jobs/{job.pk}/progress/"
    assert "waiting for a worker" in client.get(address).text
    run_point(job.points.first().pk)
    assert "25 % done" in client.get(address).text
    run_job_now(job)
    assert client.get(address)["HX-Refresh"] == "true"


def test_cancelling_twice_is_no_error(job, technician, signed_in):
    answers = [signed_in(technician).post(f"/jobs/{job.pk}/cancel/") for _ in range(2)]
    job.refresh_from_db()
    assert [answer["HX-Refresh"] for answer in answers] == ["true", "true"]
    assert job.state == "cancelled"


def test_only_those_who_may_cancel_are_offered_it(job, reader, technician):
    assert "Cancel" in render_to_string("jobs/_progress.html", {"job": job, "user": technician})
    assert "Cancel" not in render_to_string("jobs/_progress.html", {"job": job, "user": reader})


def test_a_failure_shows_its_cause_as_text(job):
    fail_job(key=job.pk, cause=verbatim("<b> has no value"))
    job.refresh_from_db()
    assert "&lt;b&gt; has no value" in render_to_string("jobs/_progress.html", {"job": job})
