"""A procedure that release 1.0.0 stored keeps its rule until the lab approves the next version."""

from labsite.example.records import submit
from labsite.runs.evaluation import calculations
from tests import factories


def line_of(manager, **details):
    (stage,) = calculations(submit(factories.example_run("weight", **details), manager=manager))
    return stage.certified.lines[0]


def test_its_page_offers_the_next_version_which_states_plus_minus(manager, technician, signed_in):
    old, client = factories.store_as_1_0_0("weight"), signed_in(technician)
    assert line_of(manager).is_interval
    assert "Make the next version" in client.get(old.get_absolute_url()).text

    page = client.post(f"{old.get_absolute_url()}move-on/", follow=True)
    new = old.budget.latest_version()
    assert (new.number, new.approved_at) == (2, None) and "Make the next version" not in page.text
    (change,) = client.get(f"{new.get_absolute_url()}changes/").context["changes"]
    assert change.before.startswith("An interval") and change.after.startswith("± U")
    assert line_of(manager, budget_version=new).statement == "W_x = (10000.025 ± 0.048) g"
    old.refresh_from_db()
    assert line_of(manager, budget_version=old).is_interval


def test_the_same_readings_give_the_same_certificate(manager):
    first, second = line_of(manager, seed=None), line_of(manager, seed=None)
    assert first.interval == second.interval != line_of(manager, seed=7).interval
