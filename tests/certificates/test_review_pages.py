import pytest
from django.urls import reverse

from certificates.models import Certificate
from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.calibrations.models import Job, Run
from labsite.example.records import submit
from labsite.runs.services import submit_run
from labsite.simulations.services import cancel_job
from tests import factories
from tests.certificates.steps import correct, days_ago, edit, reference_of

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def reviewer(manager, signed_in):
    return signed_in(manager)


def page_of(run):
    return reverse("review-run", args=[run.pk])


def approval(page, **more):
    seen = page.context["seen"] or page.context["review"].fingerprint
    return {
        "action": "approve",
        "fingerprint": seen,
        "password": factories.PASSWORD,
        "acknowledged": "on",
        **more,
    }


def test_the_page_shows_the_result_the_readings_and_their_corrections(reviewer, manager):
    run = factories.example_run()
    correct(run, 4, "F1", "3.001", reason="Display misread")
    submit(run, manager=manager)
    assert page_of(run) in reviewer.get(reverse("review-list")).text
    page = reviewer.get(page_of(run)).text
    assert page.index("(0.140 ± 0.082)") < page.index("0.31613") < page.index("Display misread")


def test_approving_or_returning_leads_to_the_next_run(reviewer):
    first, second, third = (factories.submitted_run() for _ in range(3))
    assert reviewer.post(page_of(second), approval(reviewer.get(page_of(second)))).url == page_of(third)
    assert "This field is required" in reviewer.post(page_of(third), {"action": "return"}).text
    assert reviewer.post(page_of(third), {"action": "return", "comment": "Repeat"}).url == page_of(first)
    last = reviewer.post(page_of(first), approval(reviewer.get(page_of(first))))
    assert last.url == Certificate.objects.get(run=first).get_absolute_url()
    assert Run.objects.get(pk=third.pk).review_comment == "Repeat"
    assert reviewer.get(page_of(third)).url == third.get_absolute_url()


def test_a_wrong_password_issues_nothing_and_does_not_hide_a_change(reviewer):
    run = factories.submitted_run()
    page = reviewer.get(page_of(run))
    edit(run.instrument.customer, name="Another customer")
    page = reviewer.post(page_of(run), approval(page, password="wrong"))
    assert "That is not your password" in page.text
    page = reviewer.post(page_of(run), approval(page))
    assert "has changed since you opened it" in page.text
    assert not Certificate.objects.exists()
    reviewer.post(page_of(run), approval(page))
    assert Certificate.objects.get().customer_name == "Another customer"


def test_keeping_the_gum_result_and_the_language_are_previewed_before_they_are_approved(reviewer):
    factories.store_as_1_0_0("weight")
    run = factories.submitted_run("weight")
    page = reviewer.get(page_of(run))
    assert [line.is_interval for line in page.context["review"].lines] == [True]
    assert "at most 400" in reviewer.post(page_of(run), approval(page, keep_gum_reason="x" * 401)).text
    choices = {"keep_gum_reason": "The customer's rule", "language": "tr"}
    preview = reviewer.post(page_of(run), approval(page, **choices)).url
    assert not Certificate.objects.exists()
    assert "has changed since" in reviewer.post(preview, approval(page, **choices)).text

    page = reviewer.get(preview)
    assert [line.method for line in page.context["review"].lines] == ["gum_kept"]
    reviewer.post(preview, approval(page, **choices))
    content = content_of(Certificate.objects.get())
    assert (content.keep_gum_reason, content.language) == ("The customer's rule", "tr")
    assert content.stages[0].certified.lines[0].statement == "W_x = (10000.025 ± 0.048) g"
    assert list(lab_faults()) == []


def test_a_reason_that_changes_nothing_is_not_printed(lab):
    assert draft_review(factories.submitted_run(), keep_gum_reason="No need").content.keep_gum_reason == ""


def test_each_obstacle_leads_to_its_mend(reviewer, technician):
    run = submit_run(actor=technician, run=factories.example_run("weight"))
    cancel_job(actor=technician, job=Job.objects.get())
    edit(reference_of(run).certificates.first(), valid_until=days_ago(1))
    page = reviewer.get(page_of(run))
    mends = {obstacle.code: links[0][1] for obstacle, links in page.context["obstacles"]}
    assert mends == {
        "reference_out_of_calibration": reference_of(run).get_absolute_url(),
        "budget_not_approved": f"{run.first_section.budget_version.get_absolute_url()}approve/?run={run.pk}",
    }
    assert "Approve and issue" not in page.text
    assert "Run it now" in page.text
    reviewer.post(page_of(run), {"action": "simulate"})
    assert Job.objects.filter(state="queued").count() == 1


def test_a_run_that_no_longer_computes_says_why_and_can_be_returned(reviewer):
    run = factories.submitted_run()
    for entry in reference_of(run).certificates.all():
        edit(entry, is_void=True)
    assert "has no certificate from" in reviewer.get(page_of(run)).text
    assert reviewer.get(reverse("review-draft", args=[run.pk])).status_code == 400
    assert reviewer.post(page_of(run), {"action": "return", "comment": "No"}).url == reverse("review-list")


def test_a_reader_sees_the_draft_but_cannot_review(reader, signed_in):
    run, client = factories.submitted_run(), signed_in(reader)
    draft = client.get(reverse("review-draft", args=[run.pk]), {"language": "xx"})
    assert draft["Content-Type"] == "application/pdf"
    assert client.get(page_of(run)).status_code == 403
    assert page_of(run) not in client.get(reverse("review-list")).text
