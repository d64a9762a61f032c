"""A change of an order reaches its open runs, and no further."""

from io import BytesIO
from zipfile import ZipFile

import pytest

from certificates.selectors import content_of
from certificates.services import start_replacement
from labsite.common.errors import Conflict, Refusal
from labsite.example.records import add_customer, issue, submit
from labsite.orders.runs import add_run
from labsite.orders.services import save_item, save_order
from labsite.runs.checks import obstacles
from labsite.runs.services import cancel_run
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.labsite.orders.steps import certify, ordered_run, text_of


def change(actor, record, **fields):
    record = type(record).objects.get(pk=record.pk)
    for name, value in fields.items():
        setattr(record, name, value)
    if hasattr(record, "order"):
        return save_item(actor=actor, item=record)
    return save_order(actor=actor, order=record)


def rules(run):
    run.refresh_from_db()
    return [(each.settings.get("decision_rule"), each.settings.get("guard_band")) for each in run.sections()]


def test_the_details_and_the_rule_reach_every_section_and_the_run_keeps_its_own_remarks(technician):
    order, run = ordered_run(terms={"condition": "Dusty", "decision_rule": "simple"}, order_number="PO-7")
    factories.with_section(run, "pressure", section_title="Second")
    edit(run, remarks=f"{run.remarks}\nOwn", place="Hall 2")
    change(technician, order, order_number="PO-8", received_on=days_ago(2), language="tr")
    change(technician, order.items.get(), condition="Bent", decision_rule="binary", guard_band=0.5)
    assert rules(run) == [("binary", 0.5)] * 2
    assert (run.order_number, run.received_on, run.language, run.place) == (
        "PO-8",
        days_ago(2),
        "tr",
        "Hall 2",
    )
    assert [line.rpartition(": ")[2] for line in run.remarks.splitlines()] == ["Bent", "Own"]
    assert obstacles(run) == []


def test_a_run_under_review_is_submitted_again_and_the_orders_editor_may_then_approve(manager):
    order, run = ordered_run(order_number="PO-7")
    submit(run, manager=manager)
    change(manager, order, notes="Urgent")
    run.refresh_from_db()
    assert run.state == "submitted"
    change(manager, order, order_number="PO-8")
    with pytest.raises(Conflict, match="Returned"):
        issue(run, manager=manager)
    assert content_of(certify(run)).order_number == "PO-8"


def test_a_box_cannot_have_come_after_its_run_was_measured(technician):
    order, run = ordered_run(received_on=days_ago(5))
    edit(run, calibrated_on=days_ago(3))
    with pytest.raises(Refusal, match="before this date of receipt"):
        change(technician, order, received_on=days_ago(2))


def test_a_replacement_takes_what_has_changed_since_the_original(technician):
    order, run = ordered_run(terms={"condition": "Dusty"}, order_number="PO-7")
    certificate = certify(run)
    change(technician, order, order_number="PO-8")
    change(technician, order.items.get(), condition="Bent")
    copy = start_replacement(actor=technician, certificate=certificate, reason="Wrong number")
    run.refresh_from_db()
    assert [(each.order_number, each.remarks) for each in (run, copy)] == [
        ("PO-7", "Condition on receipt: Dusty"),
        ("PO-8", "Condition on receipt: Bent"),
    ]


def test_a_certified_item_changes_its_rule_only_with_a_replacement(technician, signed_in):
    order, run = ordered_run(terms={"decision_rule": "simple"})
    certificate, item, client = certify(run), order.items.get(), signed_in(technician)
    with pytest.raises(Conflict, match="Start its replacement first"):
        change(technician, item, decision_rule="rss")
    assert "Issued under" not in text_of(client.get(order.get_absolute_url()))
    copy = start_replacement(actor=technician, certificate=certificate, reason="Another rule")
    change(technician, item, decision_rule="rss")
    assert rules(copy) == [("rss", None)]
    cancel_run(actor=technician, run=copy, reason="Not wanted after all")
    for page in (order, item):
        assert "Issued under “Simple acceptance”" in text_of(client.get(page.get_absolute_url()))
    assert "Decision ruleSimple acceptance" in text_of(client.get(run.get_absolute_url()))


def test_the_agreed_rule_holds_for_each_section_before_and_after_it_is_measured(technician, signed_in):
    _order, run = ordered_run("multimeter", terms={"decision_rule": "simple"})
    factories.with_section(run, "multimeter", section_title="No limits", settings={})
    (known,) = (each for each in obstacles(run) if each.code == "other_decision_rule")
    assert known.message.startswith("No limits: ")
    assert known.message in text_of(signed_in(technician).get(f"/runs/{run.pk}/readings/"))
    with pytest.raises(Conflict, match=r"No limits: .* gives “No verdict”"):
        certify(run)


def test_no_verdict_takes_a_budgets_limits_away(technician):
    order, run = ordered_run("multimeter", terms={"decision_rule": "simple"})
    change(technician, order.items.get(), decision_rule="none")
    stage = content_of(certify(run)).stages[0]
    assert {line.conformity for line in stage.certified.all_lines} == {None}


def test_the_form_of_a_new_run_says_that_the_agreed_verdict_needs_limits(technician, signed_in):
    like = factories.example_run("multimeter")
    item = factories.order_of(like.instrument, terms={"decision_rule": "simple"}).items.get()
    page = signed_in(technician).get(
        f"{item.get_absolute_url()}start/?procedure={like.first_section.budget_version_id}"
    )
    assert "gives “No verdict”" in text_of(page)


def test_the_zip_file_holds_no_other_customers_certificate(technician, signed_in):
    runs = [factories.example_run("pressure") for _ in range(2)]
    order = factories.order_of(*(run.instrument for run in runs))
    for item, run in zip(order.items.all(), runs, strict=True):
        add_run(actor=technician, item=item, run=run)
    edit(runs[1].instrument, customer=add_customer("Buyer", technician=technician))
    own, _sold = map(certify, runs)
    client = signed_in(technician)
    package = ZipFile(BytesIO(client.get(f"/orders/{order.pk}/certificates/").content))
    assert package.namelist() == [own.pdf.name, own.dcc.name]
    assert text_of(client.get(order.get_absolute_url())).count("It names another customer") == 1


def test_a_condition_of_two_lines_is_replaced_whole(technician):
    order, run = ordered_run(terms={"condition": "Dusty\nGlass cracked"})
    change(technician, order.items.get(), condition="Good")
    run.refresh_from_db()
    assert run.remarks == "Condition on receipt: Good"


def test_a_certificate_of_before_the_corrected_receipt_can_be_replaced(technician):
    order, run = ordered_run(received_on=days_ago(5))
    certificate = certify(edit(run, calibrated_on=days_ago(3)))
    change(technician, order, received_on=days_ago(2))
    assert start_replacement(actor=technician, certificate=certificate, reason="Wrong days").is_editable
