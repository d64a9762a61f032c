"""An intermediate check ends in a record, falls due, fills a control chart, and holds its references if it fails."""

import statistics

import pytest

from certificates.models import Certificate
from certificates.verification import lab_faults
from labsite.accounts.models import Role
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.models import Reference
from labsite.example.records import add_reference
from labsite.orders.runs import add_run
from labsite.quality.cases.tracing import traced
from labsite.quality.checks.selectors import charts_of
from labsite.quality.checks.services import save_plan, start_check, void_record
from labsite.quality.models import Case, CheckPlan, CheckRecord
from labsite.runs.copies import repeat_run
from labsite.runs.evaluation import calculations
from labsite.runs.services import submit_run
from tests import factories
from tests.certificates.steps import days_ago, edit, reference_of
from tests.labsite.quality.steps import check, codes, started_check, weight_check
from tests.labsite.specifications import steps as specified
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def fresh(plan):
    return CheckPlan.objects.get(pk=plan.pk)


def caliper_check(document, readings, is_met=True):
    """A check of gauge blocks by the example caliper's specification, submitted with these readings."""
    manager, technician = factories.person(Role.MANAGER), factories.person(Role.TECHNICIAN)
    references = specified.references_of()
    plan = CheckPlan(
        title="Blocks",
        references=[references["l_s"].pk],
        specification=specified.approved(document),
        interval_days=30,
    )
    save_plan(actor=manager, plan=plan, name="Check caliper", serial_number="CC-1")
    run = start_check(
        actor=technician, plan=plan, run=Run(temperature_start=20, humidity=45), references=references
    )
    members = [point["members"] for point in document["sections"][0]["points"]]
    specified.enter(run, [[str(n), *pair] for n, pair in enumerate(zip(members, readings, strict=False), 1)])
    specified.answer_all(run, is_met)
    return submit_run(actor=technician, run=run).check_record


def test_a_check_ends_in_a_record_with_no_certificate_order_or_recall(technician, signed_in):
    plan = weight_check()
    run = started_check(plan, 20)
    with pytest.raises(Conflict, match="is an intermediate check"):
        add_run(actor=technician, item=factories.order_of(run.instrument).items.get(), run=run)
    assert signed_in(technician).get(f"/review/{run.pk}/draft/").status_code == 409
    run = submit_run(actor=technician, run=run)
    assert (run.state, run.check_record.has_passed) == ("recorded", True)
    assert run.check_record.checked[0].value == pytest.approx(10000.005 + 0.020)
    assert not Certificate.objects.exists() and not Case.objects.exists()
    assert (fresh(plan).instrument.due_on, plan.instrument.customer.name) == (None, "Test Laboratory")
    for again in (submit_run, repeat_run):
        with pytest.raises(Conflict):
            again(actor=technician, run=run)


@pytest.mark.parametrize(
    ("milligrams", "has_passed"), [(80, True), (80.1, False), (-40, True), (-40.1, False)]
)
def test_it_fails_outside_its_limits_whatever_the_guard_band_of_certificates(milligrams, has_passed):
    record = check(weight_check(), milligrams)
    assert record.has_passed is has_passed
    assert calculations(record.run)[0].certified.verdict == ("pass" if has_passed else "fail")


def test_its_page_claims_no_simulation_and_an_archived_specification_starts_nothing(technician, signed_in):
    plan, client = weight_check(), signed_in(technician)
    page = client.get(check(plan, 20).get_absolute_url()).text
    assert "Recorded as a check" in page and "checked U" not in page
    assert "Start without it" not in client.get(f"{plan.get_absolute_url()}start/").text
    edit(plan.specification, is_archived=True)
    assert client.get(f"{plan.get_absolute_url()}start/").status_code == 409


def test_a_built_in_procedure_is_judged_by_its_class(technician, manager):
    example = example_run("iso7500")
    references = specified.references_of("iso7500")
    found = []
    for number, needed in enumerate(("1", None)):
        settings = {**example.settings, "class_needed": needed} if needed else example.settings
        document = specified.of_one_section(procedure="iso7500", settings=settings) | {"title": str(number)}
        plan = CheckPlan(title="Machine", references=[references["reference"].pk], interval_days=30)
        plan.specification = specified.approved(document)
        save_plan(actor=manager, plan=plan, name="Check machine", serial_number="M-1")
        for gain in (1, 1.05):
            run = Run(temperature_start=23, temperature_end=23)
            start_check(actor=technician, plan=plan, run=run, references=references)
            rows = [
                [f"{float(x) * gain:.6f}" if x and n in (2, 4, 6) else x for n, x in enumerate(row)]
                for row in example.cells
            ]
            specified.enter(run, rows)
            try:
                found.append(submit_run(actor=technician, run=run).check_record.has_passed)
            except Conflict as refusal:
                found.append(refusal.code)
    assert found == [True, False, "check_without_limits", False]


def test_a_failure_holds_the_reference_from_the_last_pass_and_a_held_one_can_be_checked():
    before = factories.issued_certificate("weight", calibrated_on=days_ago(20))
    standard = reference_of(before.run)
    same = {"references": {"W_s": standard}}
    after = factories.issued_certificate("weight", calibrated_on=days_ago(10), **same)
    plan = weight_check(standard)
    check(plan, 20, days=14)
    case = check(plan, 100, days=7).case
    assert "10000.105 g, beyond its limit of 10000.085 g" in case.cause
    assert (case.source, case.holds.get().since) == ("check", days_ago(14))
    assert [row.certificate for row in traced(case)] == [after]
    assert "reference_held" in codes(factories.example_run("weight", **same))
    assert check(plan, 20).has_passed and Reference.objects.get(pk=standard.pk).present_hold


def test_a_first_failure_goes_back_to_the_references_calibration():
    assert check(weight_check(), 100).case.holds.get().since == days_ago(300)


def test_it_falls_due_and_shows_on_the_home_page(manager, signed_in):
    plan, client = weight_check(), signed_in(manager)

    def home():
        text = client.get("/").text
        return [title in text for title in ("Checks that are due", "Checks due within a week")]

    assert home() == [True, False]
    check(plan, 20, days=7)
    assert home() == [True, False]
    record = check(plan, 20, days=6)
    assert (home(), fresh(plan).due_on) == ([False, True], days_ago(-1))
    void_record(actor=manager, record=record, reason="Another weight was on the pan")
    assert home() == [True, False]
    edit(plan, is_active=False)
    assert home() == [False, False]
    with pytest.raises(Conflict, match="has been ended"):
        started_check(plan, 20)


def test_the_chart_has_the_lines_of_the_first_ten_and_marks_a_point_beyond_3_s(reader, signed_in):
    plan, first_ten = weight_check(), [22, 14, 27, 19, 11, 25, 18, 29, 16, 21]
    # The last is entered first: the chart goes by the date.
    last = check(plan, 45)
    for days, milligrams in enumerate(first_ten, 1):
        check(plan, milligrams, days)
    (chart,) = charts_of(plan)
    assert chart.lines.mean == pytest.approx(10000.005 + statistics.mean(first_ten) / 1000, abs=1e-9)
    assert chart.lines.s == pytest.approx(statistics.stdev(first_ten) / 1000, rel=1e-6)
    assert last.has_passed and chart.signals == [""] * 10 + ["beyond_3s"]
    page = signed_in(reader).get(plan.get_absolute_url()).text
    assert page.count("Beyond 3 s") == 2 and "± 2 s" in page and "Specification limits" in page


def test_a_check_must_use_what_it_tests(technician, manager):
    plan = weight_check()
    other = add_reference(example_run("weight").references["W_s"], manager=manager)
    with pytest.raises(Conflict, match="which the run does not use"):
        start_check(actor=technician, plan=plan, run=Run(temperature_start=21), references={"W_s": other})
    run = started_check(plan, 100)
    edit(run.first_section.references.get(), reference=other)
    with pytest.raises(Conflict, match="which the run does not use"):
        submit_run(actor=technician, run=run)
    assert Run.objects.get(pk=run.pk).state == "draft"


def test_a_reference_can_itself_be_measured_against_another(technician, manager):
    like = weight_check()
    working = add_reference(example_run("weight").references["W_s"], manager=manager)
    details = {"title": "Working weight", "specification": like.specification, "interval_days": 30}
    with pytest.raises(Refusal, match="name and the serial number"):
        save_plan(actor=manager, plan=CheckPlan(**details, references=[working.pk, *like.references]))
    plan = save_plan(actor=manager, plan=CheckPlan(**details, references=[working.pk]))
    run = Run(temperature_start=21, humidity=45)
    start_check(actor=technician, plan=plan, run=run, references={"W_s": like.tested()[0]})
    specified.enter(run, ["1 95", "1 100", "1 105"])
    assert submit_run(actor=technician, run=run).check_record.case.holds.get().reference == working


def test_an_obstacle_keeps_a_check_from_passing_but_not_from_failing():
    plan = weight_check()
    edit(plan.tested()[0].certificates.first(), valid_until=days_ago(1))
    with pytest.raises(Conflict, match="out of calibration"):
        check(plan, 20)
    assert check(plan, 100).case


def test_a_check_with_points_left_out_or_without_limits_does_not_pass():
    assert caliper_check(specified.caliper(), specified.GOOD).has_passed
    with pytest.raises(Conflict, match="must follow its specification"):
        caliper_check(specified.caliper(title="Another"), specified.GOOD[:-1])
    unlimited = specified.caliper({"limits": {}}, title="A third", checks=[])
    for point in unlimited["sections"][0]["points"]:
        point.pop("limits", None)
    with pytest.raises(Conflict, match="cannot fail"):
        caliper_check(unlimited, specified.GOOD)


def test_an_answer_of_no_fails_it():
    assert "Not met:" in caliper_check(specified.caliper(), specified.GOOD, is_met=False).case.cause


def test_verify_finds_a_record_that_was_changed_behind_the_trail():
    record = check(weight_check(), 100)
    assert list(lab_faults()) == []
    CheckRecord.objects.update(has_passed=True)
    record.case.holds.update(since=days_ago(0))
    assert [fault.rpartition(": ")[2] for fault in sorted(lab_faults())] == ["since.", "has_passed."]
