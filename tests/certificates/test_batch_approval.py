"""The table of waiting runs, and approving many of them with one password."""

import html
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from certificates.issuing import queue
from certificates.models import Certificate, QueuedIssue
from certificates.selectors import content_of
from certificates.services import start_replacement
from certificates.verification import lab_faults
from labsite.accounts.models import Role
from labsite.calibrations.models import Authorisation, Job, ReadingBatch
from labsite.example.records import submit
from labsite.example.specified import fill_in
from labsite.lab.models import Lab
from labsite.procedures.authorisations.services import authorise
from labsite.procedures.services import add_version, install_library
from labsite.procedures.specifications.services import create_specification
from labsite.runs.services import recall_run, return_run
from labsite.simulations.execution import run_job_now
from tests import factories
from tests.certificates.steps import approve, correct, edit, publish, reference_of
from tests.labsite.specifications.steps import GOOD, approved, caliper, started

pytestmark = pytest.mark.usefixtures("without_heartbeat", "blank_pages")


@pytest.fixture
def page(signed_in, manager, lab, monkeypatch):
    monkeypatch.setattr("certificates.views.waiting._SECONDS_AT_ONCE", 600)
    edit(Lab.current(), public_url="https://lab.example.org")
    return signed_in(manager)


def tickets(text):
    return re.findall(r'name="ticket" value="(.*?)"', text)


def table(page):
    return html.unescape(page.get("/review/").text)


def send(page, ticked, **more):
    return page.post("/review/", {"ticket": ticked, "password": factories.PASSWORD, **more})


def test_ticked_runs_are_issued_in_order_and_a_double_click_issues_once(page):
    runs = factories.waiting_calipers(3)
    shown = table(page)
    assert shown.count(">Pass<") == 3
    # The example's largest error is 0.10 mm, and its limit is 0.2 mm.
    assert '<td class="num">50</td>' in shown
    assert f"/review/{runs[0].pk}/draft/" in shown
    first, _second, third = tickets(shown)
    assert tickets(page.get("/review/?sort=-2").text) == tickets(shown)[::-1]
    address = send(page, [first, third], form_key="one").url
    assert send(page, [first, third], form_key="one").url == address
    assert send(page, [first, third], form_key="another tab").url == "/review/"
    assert "being issued" in table(page)
    assert QueuedIssue.objects.count() == 2
    assert "issued: 0 of 2" in page.get(address).text

    queue.work(0)
    assert list(Certificate.objects.order_by("sequence").values_list("run", flat=True)) == [
        runs[0].pk,
        runs[2].pk,
    ]
    assert "issued: 2 of 2" in page.get(address).text
    assert page.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert list(lab_faults()) == []


def test_a_change_since_the_table_was_shown_refuses_that_run_alone(page, technician):
    renamed, recalled, sound = factories.waiting_calipers(3)
    ticked = tickets(table(page))
    edit(renamed.instrument, serial_number="Other")
    recall_run(actor=technician, run=recalled)
    answer = page.get(send(page, ticked).url)
    assert f"{recalled}: " in answer.text
    queue.work(0)
    assert Certificate.objects.get().run == sound
    progress = page.get(answer.request["PATH_INFO"]).text
    assert "has changed since you opened it" in progress
    assert "Not issued: 1." in progress
    assert "led to no certificate" in table(page)


def _authorise_another(run):
    other = Authorisation(person=run.measured_by, activity="measure", procedure="iso7500")
    authorise(actor=factories.person(Role.MANAGER), authorisations=[other])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda run: edit(run, measured_by=factories.person(Role.MANAGER)), "another quality manager must"),
        (_authorise_another, "not authorised"),
        (lambda run: edit(reference_of(run), in_service=False), "out of service"),
        (lambda run: edit(run.instrument.customer, address=""), "no street address"),
        (lambda run: edit(run, deviations="Jaws not cleaned"), "Deviation: Jaws not cleaned"),
        (lambda run: edit(run.instrument, specification=approved()), "which this run does not follow"),
        (lambda run: edit(run.instrument, model="Other"), "changed since it was first submitted"),
    ],
)
def test_what_needs_a_review_cannot_be_ticked_and_an_earlier_tick_issues_nothing(page, change, said):
    (run,) = factories.waiting_calipers(1)
    earlier = tickets(table(page))
    change(run)
    shown = table(page)
    assert said in shown
    assert tickets(shown) == []
    send(page, earlier)
    queue.work(0)
    assert QueuedIssue.objects.get().failure
    assert not Certificate.objects.exists()


def test_corrected_returned_and_replacing_runs_cannot_be_ticked(page, manager, technician):
    corrected, returned, issued = factories.waiting_calipers(3)
    recall_run(actor=technician, run=corrected)
    correct(corrected, 2, "l_x", "50.00")
    return_run(actor=manager, run=returned, comment="Look again")
    replacing = start_replacement(actor=technician, certificate=approve(issued), reason="A slip")
    for run in (corrected, returned, replacing):
        submit(run, manager=manager)
    shown = table(page)
    assert tickets(shown) == []
    for said in ("Readings were corrected", "returned before: Look again", "It replaces certificate"):
        assert said in shown


def test_a_run_waits_for_its_simulation_and_a_departure_cannot_be_ticked(page, manager):
    run = fill_in(started(resolution=0.02, unit="mm"), GOOD)
    submit(run, manager=manager, simulate_now=False)
    assert "Its Monte Carlo check is still running" in table(page)
    run_job_now(Job.objects.get())
    shown = table(page)
    assert "still running" not in shown
    assert "where the specification has 0.01" in shown
    assert tickets(shown) == []


def test_a_run_with_many_readings_is_left_to_its_own_review(page, monkeypatch):
    factories.waiting_calipers(1)
    monkeypatch.setattr("certificates.waiting._MOST_ROWS", 4)
    shown = table(page)
    assert "too many readings" in shown
    assert tickets(shown) == []


def test_a_refusal_queues_nothing_and_keeps_the_ticks(page, signed_in, technician):
    factories.waiting_calipers(2)
    first, second = tickets(table(page))
    refused = send(page, [second], password="wrong").text
    assert "not your password" in refused
    assert re.findall(r'value="([^"]*)" aria-label="Run \d+" checked', refused) == [second]
    assert "Tick at least one" in send(page, []).text
    assert "not made for you" in send(signed_in(factories.person(Role.MANAGER, "other")), [first]).text
    assert send(signed_in(technician), [first]).status_code == 403
    assert tickets(table(page)) == []
    assert not QueuedIssue.objects.exists()


def test_a_local_address_is_accepted_once_for_all(page):
    edit(Lab.current(), public_url="")
    factories.waiting_calipers(1)
    shown = table(page)
    assert "tick that you accept" in send(page, tickets(shown)).text
    warning = re.search(r'name="accepted" value="(.*?)"', shown)[1]
    send(page, tickets(shown), accepted=warning)
    queue.work(0)
    assert content_of(Certificate.objects.get()).acknowledged == [warning]


def test_rows_that_take_long_follow_and_a_batch_can_be_stopped(page, monkeypatch):
    factories.waiting_calipers(2)
    monkeypatch.setattr("certificates.views.waiting._SECONDS_AT_ONCE", 0)
    shown = table(page)
    rest = page.get(re.search(r'hx-get="(/review/rows/.*?)"', shown)[1]).text
    assert (len(tickets(shown)), len(tickets(rest)), "hx-get" in rest) == (1, 1, False)
    page.post(send(page, tickets(shown + rest)).url + "stop/")
    queue.work(0)
    assert [each.failure for each in QueuedIssue.objects.all()] == ["Quality manager stopped it."] * 2


def test_specifications_wait_and_procedures_once_they_are_used_or_edited(page, technician):
    install_library(["weight"])
    assert "to-approve" not in table(page)
    used = factories.example_run("caliper").first_section.budget_version
    weight = type(used).objects.get(budget__library_key="weight")
    document = {**weight.document, "notes": "Ours"}
    edited = add_version(actor=technician, budget=weight.budget, document=document, based_on=None)
    specification = create_specification(actor=technician, document=caliper())
    for shown in (table(page), page.get("/").text):
        assert specification.get_absolute_url() in shown
        assert str(used) in shown
        assert str(edited) in shown


def test_a_run_of_a_superseded_procedure_or_specification_cannot_be_ticked(page, manager):
    (plain,) = factories.waiting_calipers(1)
    specified = submit(fill_in(started(), GOOD), manager=manager)
    assert len(tickets(table(page))) == 2
    edit(specified.instrument, specification=approved(caliper(title="The right one")))
    assert "is now in force for its instrument" in table(page)
    assert len(tickets(table(page))) == 1
    publish(plain, lambda inputs: inputs["dl_M"].update(description="Corrected"))
    assert "A later version of its procedure has been approved" in table(page)
    assert tickets(table(page)) == []


def test_a_fail_and_a_doubtful_date_are_ticked_singly_and_remarks_are_shown(page, manager):
    good, late = factories.waiting_calipers(2)
    edit(good, remarks="Jaws reground")
    ReadingBatch.objects.filter(section__run=edit(late, calibrated_on=timezone.localdate())).update(
        entered_at=timezone.now() + timedelta(days=1)
    )
    failing = submit(fill_in(started(), GOOD, unmet=["Jaws undamaged"]), manager=manager)
    shown = table(page)
    assert len(tickets(shown)) == 3
    assert re.findall(r'aria-label="([^"]*)" data-tick-singly', shown) == [str(late), str(failing)]
    assert "Remarks: Jaws reground" in shown
    assert "Check the date and the conditions" in shown
