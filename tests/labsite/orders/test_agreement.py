import pytest

from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.services import start_replacement
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.orders import runs
from labsite.orders.selectors import item_of
from labsite.runs.evaluation import calculations
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.labsite.api.client import Api
from tests.labsite.orders.steps import certify, ordered_run, text_of

TERMS = {
    "condition": "Bent pointer",
    "wanted": "Ten points",
    "decision_rule": "non_binary",
    "guard_band": 0.5,
}
DETAILS = {"order_number": "PO-7", "received_on": days_ago(3), "language": "tr"}


def codes(run):
    return {obstacle.code for obstacle in draft_review(run).obstacles} - {
        "not_simulated",
        "budget_not_approved",
    }


def test_a_run_started_in_the_pages_inherits_the_order(signed_in, technician):
    earlier = factories.example_run("pressure")
    item = factories.order_of(earlier.instrument, terms=TERMS, **DETAILS).items.get()
    client = signed_in(technician)
    address = client.post(f"{item.get_absolute_url()}start/", {"procedure": "pressure"}).url
    page = client.get(address)
    assert "Ten points" in text_of(page)
    form = page.context["form"]
    shown = {name: form[name].value() for name in form.fields if form[name].value() not in (None, False)}
    client.post(address, shown | {"temperature_start": 21})
    run = item.links.get().run
    assert (run.order_number, run.received_on, run.language) == ("PO-7", days_ago(3), "tr")
    assert (run.first_section.settings["decision_rule"], run.first_section.settings["guard_band"]) == (
        "non_binary",
        0.5,
    )
    assert run.remarks.endswith(": Bent pointer")
    assert "Ten points" in text_of(client.get(run.get_absolute_url()))


def test_a_new_instrument_gets_its_figures_with_its_first_run(signed_in, technician):
    like = factories.example_run().instrument
    api = Api(technician)
    new = api.post("instruments/", {"customer": like.customer_id, "name": "Gauge", "serial_number": "G"})
    item = factories.order_of(type(like).objects.get(pk=new["id"])).items.get()
    figures = {"procedure": "pressure", "unit": "bar", "capacity": "16", "interval_months": 12}
    page = signed_in(technician).post(f"{item.get_absolute_url()}start/", figures, follow=True)
    assert page.context["form"]["settings.unit"].value() == "bar"
    assert api.get(f"instruments/{new['id']}/")["interval_months"] == 12


def test_the_certificate_states_what_was_agreed(lab):
    _order, run = ordered_run(terms=TERMS, order_number="PO-7", received_on=days_ago(3))
    content = content_of(certify(run))
    assert (content.order_number, content.received_on) == ("PO-7", days_ago(3))
    assert content.remarks == "Condition on receipt: Bent pointer"
    verdicts = [line.conformity for line in content.stages[0].certified.all_lines if line.conformity]
    assert {(each.rule, each.guard_band) for each in verdicts} == {("non_binary", 0.5)}


@pytest.mark.parametrize(("kind", "place"), [("box", "Test Laboratory"), ("visit", "Example Materials")])
def test_the_place_is_the_labs_for_a_box_and_the_customers_for_a_visit(lab, kind, place):
    assert ordered_run(kind=kind)[1].place.startswith(place)


def test_next_years_run_repeats_the_sections_under_the_new_order(signed_in, technician):
    _order, earlier = ordered_run(terms=TERMS, **DETAILS)
    factories.with_section(earlier, "pressure", section_title="Second", with_readings=False)
    item = factories.order_of(
        earlier.instrument, terms={"decision_rule": "simple"}, order_number="B"
    ).items.get()
    signed_in(technician).post(f"{item.get_absolute_url()}take/", {"repeat": earlier.pk})
    run = item.links.get().run
    assert (run.repeats, run.order_number, run.remarks) == (earlier, "B", "")
    rules = [(each.settings["decision_rule"], each.settings.get("guard_band")) for each in run.sections()]
    assert rules == [("simple", None)] * 2


def test_no_verdict_is_given_where_none_is_wanted(lab):
    _order, run = ordered_run(terms={"decision_rule": "none"})
    assert not any(line.conformity for line in draft_review(run).lines)
    assert codes(run) == set()


@pytest.mark.parametrize(
    "agreed",
    [{"decision_rule": "binary"}, {"guard_band": 2.0}, {"decision_rule": "none", "guard_band": None}],
)
def test_a_run_with_another_rule_cannot_be_approved(lab, agreed):
    order, run = ordered_run(terms=TERMS)
    assert codes(run) == set()
    edit(order.items.get(), **agreed)
    assert codes(run) == {"other_decision_rule"}
    with pytest.raises(Conflict, match="asks for"):
        certify(run)


def test_a_verdict_that_is_wanted_must_be_given(lab):
    order, run = ordered_run(terms={"decision_rule": "none"})
    edit(order.items.get(), decision_rule="simple")
    assert codes(run) == {"other_decision_rule"}


def test_a_replacement_is_held_to_the_order_too(technician):
    order, run = ordered_run(order_number="PO-7")
    copy = start_replacement(actor=technician, certificate=certify(run), reason="Wrong number")
    edit(order, order_number="PO-8")
    assert codes(copy) == {"other_order_number"}


def test_a_procedure_that_cannot_follow_the_rule_is_refused_at_the_start(signed_in, technician):
    run, said = factories.example_run("iso7500", with_readings=False), "has no guard band"
    item = factories.order_of(run.instrument, terms={"decision_rule": "binary"}).items.get()
    address = f"{item.get_absolute_url()}start/?procedure=iso7500"
    assert said in text_of(signed_in(technician).get(address))
    with pytest.raises(Conflict, match=said):
        runs.add_run(actor=technician, item=item, run=run)


@pytest.mark.parametrize("rule", ["binary", "simple", "none"])
def test_a_labs_procedure_takes_any_agreed_rule_in_place_of_its_own(lab, rule):
    run = ordered_run("weight", terms={"decision_rule": rule})[1]
    judged = calculations(run)[0].certified.lines[0].conformity
    assert (codes(run), judged.rule if judged else "none") == (set(), rule)


def test_a_run_joins_only_its_own_instruments_item_and_only_once(signed_in, technician):
    run, other = factories.example_run(remarks="Own"), factories.example_run()
    item = factories.order_of(run.instrument, terms={"condition": "Dusty"}).items.get()
    client, take = signed_in(technician), f"{item.get_absolute_url()}take/"
    assert "An order waits" in text_of(client.get(run.get_absolute_url()))
    assert "An order waits" not in text_of(client.get(other.get_absolute_url()))
    assert [client.post(take, {"run": each.pk}).status_code for each in (other, run, run)] == [409, 302, 409]
    assert (item_of(run), item_of(other)) == (item, None)
    assert Run.objects.get(pk=run.pk).remarks == "Condition on receipt: Dusty\nOwn"
