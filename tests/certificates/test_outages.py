"""A reference that is taken out of service holds up the open runs that used it."""

import re

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from certificates.services import start_replacement
from labsite.common.errors import Conflict
from labsite.runs.checks import obstacles
from labsite.runs.outages import clear_run
from tests import factories
from tests.certificates.steps import adopt, approve, days_ago, edit, reference_of

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def is_held(run):
    run.refresh_from_db()
    return "reference_out_of_service" in {each.code for each in obstacles(run)}


def clear(run, actor):
    return clear_run(actor=actor, run=run, reference=reference_of(run), reason="Dropped a day later")


def test_approval_waits_until_a_manager_records_that_the_run_is_unaffected(manager, technician, signed_in):
    run = factories.submitted_run()
    edit(reference_of(run), in_service=False)
    with pytest.raises(Conflict, match="taken out of service"):
        approve(run)
    with pytest.raises(PermissionDenied):
        clear(run, technician)
    client, address = signed_in(manager), f"/runs/{run.pk}/references/{reference_of(run).pk}/unaffected/"
    assert address in client.get(f"/review/{run.pk}/").text
    assert client.post(address, {"reason": " "}).status_code == 200
    assert client.post(address, {"reason": "Dropped a day later"}).url == f"/review/{run.pk}/"
    certificate = approve(run, manager)
    page = client.get(certificate.get_absolute_url()).text
    assert "Dropped a day later" in page and "Now in doubt" not in page
    assert not is_held(start_replacement(actor=technician, certificate=certificate, reason="A slip"))


def test_to_put_it_back_clears_only_the_runs_that_come_afterwards():
    before = factories.example_run()
    reference = reference_of(before)
    edit(reference, in_service=False)
    edit(reference, in_service=True)
    references = {before.first_section.references.get().role: reference}
    after, typed_late = (
        factories.example_run(references=references, calibrated_on=days_ago(n)) for n in (0, 1)
    )
    assert [is_held(run) for run in (before, after, typed_late)] == [True, False, True]


def test_a_finding_holds_for_one_outage_and_one_day(manager):
    run = factories.example_run(calibrated_on=days_ago(2))
    edit(reference_of(run), in_service=False)
    clear(run, manager)
    assert not is_held(run)
    with pytest.raises(Conflict, match="nothing to record"):
        clear(run, manager)
    assert is_held(edit(run, calibrated_on=days_ago(1)))
    clear(run, manager)
    edit(reference_of(run), in_service=True)
    assert not is_held(run)
    edit(reference_of(run), in_service=False)
    assert is_held(run)


def test_the_page_of_an_issued_certificate_says_so(certificate, reader, signed_in):
    edit(reference_of(certificate.run), in_service=False)
    page = signed_in(reader).get(certificate.get_absolute_url()).text
    assert "Now in doubt" in page and "Taken out of service" in page


def test_the_trace_lists_open_runs_that_used_it_or_rest_on_it(reader, signed_in):
    transducer = factories.issued_certificate("iso376", calibrated_on=days_ago(9))
    machine = {link.role: link.reference for link in transducer.run.first_section.references.all()}
    direct, _outside = (
        factories.example_run("iso376", references=machine, calibrated_on=days_ago(n)) for n in (8, 2)
    )
    role = factories.example_run().first_section.references.get().role
    resting = factories.example_run(references={role: adopt(transducer)}, with_readings=False)
    period = {"start": days_ago(10), "end": days_ago(5)}
    page = signed_in(reader).get(f"/references/{reference_of(direct).pk}/impact/", period).text
    listed = re.findall(r'href="/runs/(\d+)/"', page)
    assert set(map(int, listed)) == {direct.pk, resting.pk}


def test_a_trace_takes_no_query_for_each_open_run(lab, reader, signed_in):
    reference = reference_of(factories.example_run())
    client, counts = signed_in(reader), []
    for _more in range(3):
        factories.example_run(references={"reference": reference}, with_readings=False)
        with CaptureQueriesContext(connection) as queries:
            page = client.get(f"{reference.get_absolute_url()}impact/")
        counts.append(len(queries))
    assert len(page.context["runs"]["rows"]) == 4 and counts[1] == counts[2]
