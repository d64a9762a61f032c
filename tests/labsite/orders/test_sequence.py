"""“Submit and next” on the grids of an order's runs."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from labsite.calibrations.models import Job, Run
from labsite.orders.runs import add_run
from tests import factories
from tests.forms import Form
from tests.labsite.orders.steps import text_of


@pytest.fixture
def runs(lab):
    """Three calipers of one order, whose limit is 0.2 mm, without readings."""
    runs = [factories.example_run("caliper", with_readings=False, temperature_end=None) for _ in range(3)]
    order = factories.order_of(*(run.instrument for run in runs))
    return [
        add_run(actor=run.measured_by, item=item, run=run)
        for run, item in zip(runs, order.items.all(), strict=True)
    ]


def grid_of(run):
    return f"/runs/{run.pk}/readings/"


def enter(browser, run, reading, **more):
    return Form(browser, grid_of(run), "cell").send(cell=["1", "50", reading], **{"next": "", **more})


def states():
    return list(Run.objects.order_by("pk").values_list("state", flat=True))


def test_each_run_leads_to_the_next_without_readings_and_the_last_to_the_order(browser, runs):
    first, second, third = runs
    assert enter(browser, second, "50.05").url == grid_of(third)
    assert Job.objects.get().state == "queued"
    assert enter(browser, third, "50.00").url == grid_of(first)
    assert states() == ["draft", "submitted", "submitted"]
    assert enter(browser, first, "50.00").url == first.order_link.item.order.get_absolute_url()
    assert states() == ["submitted"] * 3


def test_a_fail_stops_until_the_technician_submits_it_as_it_is(browser, runs):
    stop = enter(browser, runs[0], "50.45").url
    page = browser.get(stop)
    assert "not submitted: Verdict: Fail" in text_of(page)
    as_left = re.search(r'href="([^"]*)">Add readings after an adjustment', page.text)[1]
    assert "Readings (As left)" in text_of(browser.get(as_left.replace("&amp;", "&")))
    assert Form(browser, stop, "cell").send(next="").url == stop
    assert states() == ["draft"] * 3
    seen = re.search(r'name="next" value="(\w+)"', page.text)[1]
    assert Form(browser, stop, "cell").send(next=seen).url == grid_of(runs[1])
    assert states()[0] == "submitted"


@pytest.mark.parametrize(("reading", "said"), [("50.05 kg", "has the wrong unit"), ("", "not submitted")])
def test_a_slip_or_a_gap_stops_and_cannot_be_submitted(browser, runs, reading, said):
    page = browser.get(enter(browser, runs[0], reading).url)
    assert said in text_of(page)
    assert "Submit it as it is" not in page.text
    assert states() == ["draft"] * 3


def test_a_save_that_waited_for_the_connection_submits_nothing(browser, runs):
    assert "base" in enter(browser, runs[0], "50.05", later="yes").json()
    assert states() == ["draft"] * 3


def test_the_temperature_at_the_end_is_where_the_next_items_start(browser, runs):
    def temperatures():
        return list(Run.objects.order_by("pk").values_list("temperature_start", "temperature_end"))

    start = runs[0].temperature_start
    refused = browser.get(enter(browser, runs[0], "50.05", temperature_end="warm").url)
    assert "saved, but not the temperature" in text_of(refused)
    assert states() == ["draft"] * 3
    enter(browser, runs[1], "50.00", temperature_end="20,5")
    assert temperatures() == [(start, None), (start, 20.5), (20.5, None)]


def test_conditions_of_an_earlier_day_are_pointed_out_and_changed_for_all(browser, runs, monkeypatch):
    now = timezone.now
    monkeypatch.setattr("django.utils.timezone.now", lambda: now() + timedelta(days=1))
    browser.force_login(runs[0].measured_by, "django.contrib.auth.backends.ModelBackend")
    assert "Change them if you measure today" in text_of(browser.get(grid_of(runs[0])))
    assert "stopped" in enter(browser, runs[0], "50.05").url
    today = timezone.localdate()
    Form(browser, f"/runs/{runs[0].pk}/conditions/", "humidity").send(calibrated_on=today, humidity="51")
    assert set(Run.objects.values_list("calibrated_on", "humidity")) == {(today, 51)}
    assert enter(browser, runs[0], "50.05").url == grid_of(runs[1])


def test_a_run_of_several_sections_leads_through_them_first(browser, runs):
    factories.with_section(runs[0], "pressure", with_readings=False)
    assert 'name="next" value=""' not in browser.get(grid_of(runs[0])).text.partition("<main")[2]
    sent = Form(browser, grid_of(runs[0]), "cell").send(cell=["1", "50", "50.05"], finish="")
    assert sent.url == grid_of(runs[0]) + "?section=2"
    assert "Submit and next" in browser.get(sent.url).text
