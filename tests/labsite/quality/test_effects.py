"""What a known error of a reference did to a certificate. Each shift follows from the procedure's equation."""

from datetime import timedelta

import pytest

from certificates.selectors import frozen_stages
from labsite.accounts.models import Role
from labsite.common.errors import Refusal
from labsite.equipment.models import Reference
from labsite.equipment.services import save_reference, save_reference_certificate
from labsite.example.records import issue, submit
from labsite.quality.cases.effects import effect_on
from labsite.quality.cases.services import hold_reference
from labsite.quality.cases.tracing import traced
from labsite.quality.models import Hold
from tests import factories
from tests.certificates.steps import adopt, days_ago, reference_of
from tests.labsite.quality.steps import hold, references_of

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def effect(certificate, reference=None, **error):
    return effect_in(hold(reference or reference_of(certificate.run), **error).case, certificate)


def effect_in(case, certificate):
    return effect_on(next(row for row in traced(case) if row.certificate == certificate))


def next_certificate(reference, change):
    """Enters a copy of its latest certificate, as of yesterday and so changed. Returns the case of its jump."""
    later = reference.certificates.first()
    later.pk, later._state.adding, later.number = None, True, "NEW-1"
    later.calibrated_on, later.valid_until = days_ago(1), days_ago(1) + timedelta(365)
    change(later)
    save_reference_certificate(actor=factories.person(Role.MANAGER), certificate=later)
    return Reference.objects.get(pk=reference.pk).present_hold.case


def test_a_weight_moves_by_the_error_in_any_unit_and_its_verdict_turns_at_the_limit():
    certificate = factories.issued_certificate("weight")
    line = frozen_stages(certificate)[0].certified.lines[0]
    small = effect(certificate, error=-10, error_unit="mg")
    assert (small.shift, small.unit, small.exceeds_u) == (pytest.approx(-0.01), "g", False)
    assert not effect(certificate, error=small.expanded).exceeds_u
    assert effect(certificate, error=1.01 * small.expanded).exceeds_u
    room = line.conformity.acceptance.upper - line.value
    assert [effect(certificate, error=room * each).changes_verdict for each in (0.99, 1.01)] == [False, True]


def test_the_sensitivity_of_a_model_counts_and_two_errors_add():
    """The error has a term in √F, which is twice F times its sensitivity, less the reference's speed."""
    certificate = factories.issued_certificate("drag-disk-anemometer")
    references, top = references_of(certificate.run), frozen_stages(certificate)[0].result.points[-1]
    reference_speed = top.inputs["V_ref"].value
    error = top.outputs[frozen_stages(certificate)[0].certified.symbol]
    speed = 2 * error.sensitivities["F"] * top.inputs["F"].value
    held = hold(references["F"], error_percent=4.04)
    assert effect_in(held.case, certificate).shift == pytest.approx(0.02 * speed, rel=1e-3)
    other = Hold(reference=references["V_ref"], error_percent=-1)
    hold_reference(actor=factories.person(Role.MANAGER), case=held.case, hold=other)
    both = effect_in(held.case, certificate).shift
    assert both == pytest.approx(0.02 * speed + 0.01 * reference_speed, rel=1e-3)


def test_a_member_of_a_set_counts_only_where_it_was_used():
    certificate = factories.issued_certificate("balance", calibrated_on=days_ago(5))
    found = effect(certificate, error=2, error_unit="mg", member="200 g")
    assert (found.shift, found.exceeds_u) == (pytest.approx(-0.002), True)
    assert found.figure in ("Error of indication at 200 g", "Error of indication at 220 g")
    with pytest.raises(Refusal, match="Name the member"):
        effect(certificate, error=2)


def test_a_jump_of_a_member_that_the_run_did_not_use_moves_nothing():
    run = factories.example_run("caliper", calibrated_on=days_ago(5))
    reference, manager = reference_of(run), factories.person(Role.MANAGER)
    for each in reversed(reference.certificates.all()):
        each.members = [*each.members, {"name": "7", "nominal": 7, "value": 7, "expanded": 0.0001}]
        save_reference_certificate(actor=manager, certificate=each, reason="One more")
    certificate = issue(submit(run, manager=manager), manager=manager)
    case = next_certificate(reference, lambda later: later.members[-1].update(value=7.5))
    found = effect_in(case, certificate)
    assert (found.unknown, found.shift, found.tone) == ("", 0, "good")


def test_a_jump_of_a_table_is_taken_at_each_reading():
    certificate = factories.issued_certificate("thermometer", calibrated_on=days_ago(5))

    def tilt(later):
        for point in later.points:
            point["correction"] = point.get("correction", 0) + 0.01 * point["at"]

    found = effect_in(next_certificate(reference_of(certificate.run), tilt), certificate)
    hottest = max(line.level for line in frozen_stages(certificate)[0].certified.lines)
    assert found.shift == pytest.approx(-0.01 * hottest, rel=2e-3)


def test_a_transducers_gain_moves_q_in_its_own_section_and_changes_the_class():
    """q = (F_i − F)/F, so a true force that is larger by p moves q by −(100 + q) p/(100 + p)."""
    manager = factories.person(Role.MANAGER)
    certificate = issue(submit(factories.machine_run(), manager=manager), manager=manager)
    reference = certificate.run.sections()[-1].references.last().reference
    small, large = (effect(certificate, reference, error_percent=each) for each in (0.001, 3))
    assert (small.words, large.words) == ("Within U, no verdict changes", "Exceeds U, changes a verdict")
    assert large.shift == pytest.approx(-300 / 103, rel=0.01)


def test_a_criterion_on_single_readings_turns_although_the_mean_is_not_judged():
    """The lowest reading, 120 against 119.5, reaches −4 % where the true torque is 125/119.5 times as large."""
    certificate = factories.issued_certificate("torque-indicating")
    turning = 100 * (125 / 119.5 - 1)
    found = [effect(certificate, error_percent=turning + each).changes_verdict for each in (-0.01, 0.01)]
    assert found == [False, True]


def test_a_signal_that_jumps_under_the_same_polynomial_is_not_taken_for_no_effect():
    certificate = factories.issued_certificate(calibrated_on=days_ago(5))
    case = next_certificate(
        reference_of(certificate.run), lambda later: setattr(later, "value", later.value * 1.02)
    )
    assert "does not take that figure" in effect_in(case, certificate).unknown


def test_what_cannot_be_worked_out_says_why():
    bath = Reference(name="Bath", serial_number="B-1", unit="K", is_other_equipment=True)
    save_reference(actor=factories.person(Role.MANAGER), reference=bath)
    transducer = factories.issued_certificate("iso376", calibrated_on=days_ago(9), other_equipment=[bath.pk])
    assert "no input" in effect(transducer, bath, error=0.1).unknown
    assert "is not known" in effect(transducer).unknown
    assert "gives no result" in effect(transducer, error_percent=0.1).unknown
    with pytest.raises(Refusal, match="does not convert"):
        effect(transducer, error=1, error_unit="mm")


def test_a_certificate_that_rests_on_another_reference_is_not_worked_out():
    weight = factories.issued_certificate("weight", calibrated_on=days_ago(9))
    resting = factories.issued_certificate("weight", references={"W_s": adopt(weight)})
    assert "rests on another reference" in effect(resting, reference_of(weight.run), error=1).unknown
