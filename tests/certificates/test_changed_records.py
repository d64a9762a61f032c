"""Two people have seen everything that a certificate states, also what comes from outside its run."""

from datetime import timedelta

import pytest
from django.utils import timezone

from certificates.content import CustomerContent, InstrumentContent, LabContent, RangeContent
from certificates.selectors import content_of
from certificates.services import start_replacement
from labsite.accounts.models import Role
from labsite.accounts.services import create_token, renew_password, set_password
from labsite.audit import trail
from labsite.common.errors import Conflict
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.models import Customer, ScopeLine
from labsite.example.records import submit
from labsite.lab.models import Lab
from labsite.runs.four_eyes import is_involved
from labsite.runs.outside_changes import STATED
from labsite.runs.services import recall_run, return_run, submit_run
from tests import factories
from tests.certificates.steps import approve, days_ago, edit, reference_of
from uncertainty.calibration.types import ScopeLineData

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


@trail.service
def change(actor, record, **values):
    if record.pk and not record._state.adding:
        record.refresh_from_db()
    for name, value in values.items():
        setattr(record, name, value)
    return trail.save(actor, record)


def latest(run):
    return reference_of(run).certificates.first()


def another_certificate(actor, run, day):
    copy = latest(run)
    copy.pk, copy._state.adding = None, True
    change(actor, copy, calibrated_on=day, valid_until=days_ago(-400))


def scope_line(procedure, **days):
    return ScopeLine(
        quantity="force",
        procedures=[procedure],
        **days,
        unit="kN",
        range_low=1.0,
        range_high=10.0,
        percent=0.01,
    )


def bend(actor, run):
    """Returns the polynomial as it was."""
    true = latest(run).coefficients
    change(actor, latest(run), coefficients=[true[0], 9.75, *true[2:]])
    return true


def assert_barred(run, user):
    with pytest.raises(Conflict, match="return the run") as refused:
        approve(run, user)
    assert refused.value.code == "own_run"


def test_only_a_change_to_what_is_stated_gives_a_hand(technician):
    run = factories.example_run()
    named = change(technician, InstrumentRange(instrument=run.instrument, name="10 kN", unit="kN"))
    edit(run.first_section, instrument_range=named)
    run = submit(run, manager=None)
    item, owner, buyer = run.instrument, run.instrument.customer, change(technician, Customer(name="Buyer"))
    stated = {
        "polynomial": lambda who: bend(who, run),
        "drift": lambda who: change(who, reference_of(run).certificates.last(), is_void=True),
        "newer": lambda who: another_certificate(who, run, run.calibrated_on),
        "reference": lambda who: change(who, reference_of(run), serial_number="Other"),
        "serial": lambda who: change(who, item, serial_number="Other"),
        "range": lambda who: change(who, named, resolution=0.5),
        "address": lambda who: change(who, owner, address="Elsewhere"),
        "owner": lambda who: change(who, item, customer=buyer),
        "scope": lambda who: change(who, scope_line("iso7500")),
        "out-of-scope": lambda who: change(who, ScopeLine.objects.get(), procedures=["iso376"]),
        "lab": lambda who: change(who, Lab.current(), accreditation_number="Other"),
        "technician": lambda who: change(who, technician, full_name="Other"),
    }
    unstated = {
        "notes": lambda who: change(who, item, notes="Other", due_on=days_ago(-9)),
        "phone": lambda who: change(who, buyer, phone="1"),
        "in-service": lambda who: change(who, reference_of(run), in_service=False),
        "next-year": lambda who: another_certificate(who, run, days_ago(-1)),
        "other-scope": lambda who: change(who, scope_line("pressure")),
        "later-scope": lambda who: change(who, scope_line("iso7500", valid_from=days_ago(-1))),
        "other-customer": lambda who: change(who, Customer(name="Stranger")),
        "settings": lambda who: change(who, Lab.current(), numbering="A{NNNN}", minimum_r=0.5),
    }
    with_a_hand = []
    for name, act in (stated | unstated).items():
        person = factories.person(Role.MANAGER, f"by-{name}")
        act(person)
        run.refresh_from_db()
        with_a_hand += [name] * is_involved(run, person)
    assert with_a_hand == list(stated)


def test_the_lowest_r_is_stated_only_for_a_cup_anemometer(admin, technician):
    run = submit_run(actor=technician, run=factories.example_run("cup-anemometer"))
    change(admin, Lab.current(), minimum_r=0.5)
    assert is_involved(run, admin)


def test_every_field_that_a_certificate_copies_is_watched():
    copied = {
        "equipment.customer": CustomerContent,
        "equipment.instrument": InstrumentContent,
        "equipment.instrumentrange": RangeContent,
        "equipment.scopeline": ScopeLineData,
        "lab.lab": LabContent,
    }
    unwatched = {
        name for kind, content in copied.items() for name in set(content.model_fields) - STATED[kind]
    }
    assert unwatched == {"wording"}  # Made of two fields.


def test_a_change_that_was_undone_counts_and_is_listed(manager, signed_in):
    run = factories.submitted_run()
    change(manager, latest(run), coefficients=bend(manager, run))
    assert_barred(run, manager)
    page = signed_in(manager).get(f"/review/{run.pk}/").text
    assert page.partition('id="changed-records"')[2].partition("</section>")[0].count("9.75") == 2
    assert "Approve and issue" not in page
    assert not content_of(approve(run, factories.person(Role.MANAGER, "deputy"))).self_approved


def test_the_only_manager_approves_once_the_technician_has_submitted_it_again(manager, technician, signed_in):
    run = factories.submitted_run()
    true = bend(manager, run)
    return_run(actor=manager, run=run, comment="Check the polynomial")
    assert "9.75" in signed_in(technician).get(run.get_absolute_url()).text.partition("changed-records")[2]
    submit_run(actor=technician, run=run)
    certificate = approve(run, manager)
    assert "changed-after" not in signed_in(technician).get(certificate.get_absolute_url()).text

    change(manager, latest(run), coefficients=true)
    page = signed_in(technician).get(certificate.get_absolute_url()).text
    before, _, after = page.partition('id="changed-before"')[2].partition('id="changed-after"')
    assert (before.count("9.75"), after.count("9.75")) == (1, 1)
    assert "have been changed since it was issued" in page


@pytest.mark.parametrize("was_submitted", [True, False])
def test_submitting_it_oneself_clears_nothing(was_submitted, manager, technician):
    run = factories.example_run()
    if was_submitted:
        recall_run(actor=manager, run=submit_run(actor=technician, run=run))
    bend(manager, run)
    submit_run(actor=manager, run=run)
    assert_barred(run, manager)
    return_run(actor=manager, run=run, comment="For show")
    assert_barred(submit_run(actor=manager, run=run), manager)


def test_a_change_before_the_technician_submits_is_no_hand(manager, technician):
    run = factories.example_run()
    bend(manager, run)
    assert approve(submit_run(actor=technician, run=run), manager).approved_by == manager


@pytest.mark.parametrize("edits_first", [True, False])
def test_a_change_between_an_original_and_its_replacement_is_a_hand(edits_first, manager, technician):
    original = factories.issued_certificate()
    steps = [
        lambda: start_replacement(actor=manager, certificate=original, reason="Wrong item"),
        lambda: change(manager, original.run.instrument, serial_number="Never measured"),
    ]
    for step in reversed(steps) if edits_first else steps:
        step()
    run = submit_run(actor=technician, run=original.run.successors.get())
    assert_barred(run, manager)
    return_run(actor=manager, run=run, comment="Check the serial number")
    assert approve(submit_run(actor=technician, run=run), manager).serial_number == "Never measured"


def test_a_one_person_lab_s_certificate_owns_up_to_it(lab, manager):
    run = factories.submitted_run()
    edit(lab, allows_self_approval=True)
    bend(manager, run)
    assert content_of(approve(run, manager)).self_approved


def test_passwords_and_tokens_from_others_show_at_review_and_with_the_certificate(
    admin, manager, technician, reader, signed_in
):
    run = factories.submitted_run()
    assert 'id="credentials"' not in signed_in(manager).get(f"/review/{run.pk}/").text
    renew_password(user=reader)
    renew_password(user=technician)
    create_token(actor=None, user=technician, name="Rig")
    set_password(actor=admin, user=manager, password="known to both of them")
    set_password(actor=manager, user=manager, password=factories.PASSWORD)
    review = signed_in(manager).get(f"/review/{run.pk}/").text
    certificate = approve(run, manager)
    renew_password(user=manager)
    for page in (review, signed_in(admin).get(certificate.get_absolute_url()).text):
        assert "The password of Quality manager was set by Administrator" in page
        assert "The password of Technician was set on the command line" in page
        assert "token in the name of Technician was made on the command line" in page
        assert page.count("The password of") == 2


@pytest.mark.parametrize(("days", "is_shown"), [(29, True), (31, False)])
def test_so_does_one_that_the_approver_set_in_the_month_before(
    days, is_shown, admin, technician, signed_in, monkeypatch
):
    then = timezone.now() - timedelta(days=days)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: then)
        set_password(actor=admin, user=technician, password="known to both of them")
    page = signed_in(admin).get(f"/review/{factories.submitted_run().pk}/").text
    assert ("The password of Technician was set by Administrator" in page) == is_shown


def test_a_return_of_the_original_is_no_second_look_at_its_replacement(manager, technician):
    run = return_run(actor=manager, run=factories.submitted_run(), comment="Check it")
    certificate = approve(submit_run(actor=technician, run=run))
    copy = start_replacement(actor=technician, certificate=certificate, reason="Made up")
    change(manager, run.instrument, serial_number="Other")
    assert_barred(submit_run(actor=technician, run=copy), manager)


def test_a_rigs_token_is_named_at_the_first_review_alone(manager, technician, signed_in):
    create_token(actor=None, user=technician, name="Rig")
    first, client = factories.submitted_run(), signed_in(manager)
    assert "made on the command line" in client.get(f"/review/{first.pk}/").text
    certificate = approve(first)
    assert "made on the command line" not in client.get(f"/review/{factories.submitted_run().pk}/").text
    assert "made on the command line" in client.get(certificate.get_absolute_url()).text
