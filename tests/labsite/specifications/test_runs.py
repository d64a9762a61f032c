"""A run that starts from a specification: its limits, checks, departures, copies and certificate."""

import math

import pytest

from certificates.selectors import content_of
from certificates.verification import certificate_findings
from labsite.calibrations.models import Run, Section
from labsite.common.errors import Conflict, Refusal
from labsite.example.records import issue, submit
from labsite.example.specified import fill_in
from labsite.orders.runs import add_run
from labsite.orders.services import save_item
from labsite.procedures.services import approve_version
from labsite.procedures.specifications.services import add_specification_version, create_specification
from labsite.runs import checks
from labsite.runs.answers import answer_checks
from labsite.runs.copies import repeat_run
from labsite.runs.procedures import grid_columns, planned_table
from labsite.runs.sections import add_section, remove_section, update_section
from labsite.runs.services import submit_run
from labsite.runs.specified import start_specified_run
from tests import factories
from tests.certificates.steps import edit, publish, replace
from tests.labsite.specifications.steps import (
    GOOD,
    answer_all,
    approved,
    caliper,
    departures_of,
    enter,
    instrument_of,
    limits_of,
    of_one_section,
    references_of,
    stage_of,
    started,
    verdict_of,
)
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.usefixtures("lab")

NARROW, WIDE = (-0.02, 0.02), (-0.03, 0.03)
ROWS = ["1 0 0.00", "2 20+1.3 21.31", "3 50+20 70.01", "4 100+20 120.03", "5 150 150.03"]


def test_a_run_starts_complete_and_a_good_digital_caliper_passes():
    run = started()
    assert (run.instrument.unit, run.instrument.capacity, run.instrument.resolution) == ("mm", 150, 0.01)
    assert run.first_section.calibration.settings() == []
    assert planned_table(run.first_section).rows[1] == ["2", "20+1.3", ""]
    fill_in(run, GOOD)
    assert limits_of(run) == [NARROW] * 3 + [WIDE] * 2
    assert (verdict_of(run), departures_of(run)) == ("Pass", [])
    # At zero, only the resolution and the specification's 5 µm count.
    at_zero = stage_of(run).result.points[0].outputs["E"]
    assert at_zero.standard_uncertainty == pytest.approx(math.hypot(0.005, 0.005) / math.sqrt(3))


def test_points_take_their_limits_by_where_they_lie_whatever_their_labels_and_order():
    run = started()
    enter(run, ["1 150 150.03", "2 20+100 120.03", "3 50+20 70.03", "x 20+1.3 21.31", "5 0 0.00"])
    assert limits_of(run) == [WIDE, WIDE, NARROW, NARROW, NARROW]
    assert (verdict_of(run), departures_of(run)) == ("Fail", [])


def test_missing_added_and_moved_points_are_departures_at_each_stage():
    run = started()
    enter(run, [ROWS[0], ROWS[1], "3 50 50.00", ROWS[4], "6 100 100.00"])
    assert limits_of(run) == [NARROW, NARROW, NARROW, WIDE, WIDE]
    assert departures_of(run) == [
        "The specification's point 4 (120 mm) was not measured.",
        "Point 3 (50 mm) stands in for the specification's point 3 (70 mm).",
        "Point 6 (100 mm) is an addition to the specification.",
    ]
    enter(run, ROWS)
    enter(run, ROWS[1:], "as_left")
    assert limits_of(run, "as_left") == [NARROW, NARROW, WIDE, WIDE]
    assert departures_of(run) == ["As left: The specification's point 1 (0 mm) was not measured."]


def test_other_members_near_a_point_take_its_limits_before_a_label_does():
    run = started()
    enter(run, [*ROWS[:2], "4 50+20+1.3 71.30", "3 100+20+1.3 121.30", ROWS[4]])
    assert limits_of(run) == [NARROW] * 3 + [WIDE] * 2
    assert departures_of(run)[0] == "Point 4 (71.3 mm) stands in for the specification's point 3 (70 mm)."


def test_other_limits_other_sections_and_another_resolution_are_departures(technician):
    document = caliper({"limits": {}, "points": [], "settings": {"inputs": {"E_max": 0.03}}})
    run = started(document, unit="mm", resolution=0.05)
    section = run.first_section
    section.settings = {"inputs": {"E_max": [0.1]}}
    update_section(actor=technician, section=section, revision=run.revision, reason="Agreed by phone")
    assert departures_of(run) == [
        "Resolution of the item is 0.05 mm, where the specification has 0.01 mm.",
        "Largest permitted error E_max [mm] is 0.1, where the specification has 0.03.",
    ]
    added = Section(run=run, procedure="budget", budget_version=section.budget_version, section_title="Depth")
    add_section(actor=technician, section=added, references=references_of())
    remove_section(actor=technician, section=section, reason="Not wanted")
    assert departures_of(run) == [
        "The specification's section “Caliper against gauge blocks” was left out.",
        "The section “Depth” is an addition to the specification.",
    ]


def test_an_unanswered_check_blocks_and_a_failed_one_fails_until_it_is_mended(technician):
    run = started()
    enter(run, ROWS)
    with pytest.raises(Conflict, match="not answered: Jaws undamaged; Slider moves freely"):
        submit_run(actor=technician, run=run)
    assert "check_unanswered" in [each.code for each in checks.obstacles(run)]
    answers = {"Jaws undamaged": True, "Slider moves freely": False}
    answer_checks(actor=technician, run=run, stage="as_found", answers=answers)
    enter(run, ROWS, "as_left")
    assert (verdict_of(run), verdict_of(run, "as_left")) == ("Fail", "Fail")
    assert "Check not met: Slider moves freely." in str(stage_of(run).statement().summary.remark)
    with pytest.raises(Refusal, match="Say why"):
        answer_all(run)
    answer_all(run, stage="as_left")
    assert (verdict_of(run), verdict_of(run, "as_left")) == ("Fail", "Pass")


def test_a_run_takes_the_version_approved_at_its_start_and_repeat_takes_the_present_one(technician, manager):
    run = started()
    specification = run.instrument.specification
    looser = caliper({"limits": {"E": {"lower": -0.05, "upper": 0.04}}})
    version = add_specification_version(
        actor=technician, specification=specification, document=looser, based_on=1
    )
    assert repeat_run(actor=technician, run=run).specification_version.number == 1
    approve_version(actor=manager, version=version)
    repeated = repeat_run(actor=technician, run=fill_in(run, GOOD))
    assert repeated.check_answers == {}
    fill_in(repeated, GOOD)
    assert (limits_of(run)[-1], limits_of(repeated)[-1]) == (WIDE, (-0.05, 0.04))


def test_repeat_takes_a_specification_that_the_instrument_has_got_since(technician):
    plain, other = factories.example_run("caliper"), factories.example_run("thermometer")
    specification = approved()
    for run in (plain, other):
        edit(run.instrument, specification=specification)
    repeated = repeat_run(actor=technician, run=plain)
    assert limits_of(fill_in(repeated, GOOD)) == [NARROW] * 3 + [WIDE] * 2
    assert repeat_run(actor=technician, run=other).specification_version is None


@pytest.mark.long
def test_a_replacement_says_that_a_check_was_corrected(manager, blank_pages):
    certificate = issue(submit(fill_in(started(), GOOD), manager=manager), manager=manager)

    def fail(run):
        answers = {"Jaws undamaged": False}
        answer_checks(actor=run.measured_by, run=run, stage="as_found", answers=answers, reason="Misjudged")

    changes = " ".join(map(str, content_of(replace(certificate, fail)).replaces.changes))
    assert "Jaws undamaged: was Yes, is now No" in changes


def test_an_unapproved_specification_starts_no_run(technician, manager):
    approved()
    version = create_specification(actor=manager, document=caliper())
    with pytest.raises(Conflict, match="not approved yet"):
        start_specified_run(
            actor=technician, run=Run(instrument=instrument_of(version.specification)), references={}
        )
    with pytest.raises(Conflict, match="You wrote this version"):
        approve_version(actor=manager, version=version)


def test_figures_keep_their_units_when_the_procedure_changes_its_own(technician):
    run = started(
        caliper({"terms": {"dl_M": {"components": [{"label": "Mechanical effects", "half_width": 5}]}}})
    )
    before = stage_of(fill_in(run, GOOD)).result.points[0].outputs["E"].standard_uncertainty
    plain = factories.example_run("caliper")
    publish(plain, lambda inputs: inputs["dl_M"].update(unit="mm"))
    repeated = fill_in(repeat_run(actor=technician, run=run), GOOD)
    assert repeated.first_section.budget_version.number == 2
    assert stage_of(repeated).result.points[0].outputs["E"].standard_uncertainty == pytest.approx(before)
    publish(plain, lambda inputs: inputs["dl_M"]["components"][0].update(label="Jaws"))
    with pytest.raises(Conflict, match=r"does not fit .* no single component “Mechanical effects”"):
        repeat_run(actor=technician, run=run)


@pytest.mark.long
def test_a_certificate_names_its_specification_and_outlasts_later_edits(technician, manager, blank_pages):
    run = started()
    enter(run, ROWS[:-1])
    answer_all(run)
    certificate = issue(submit(run, manager=manager), manager=manager)
    content = content_of(certificate)
    remark = str(content.stages[0].statement().summary.remark)
    assert (
        "rests on the maker’s specification: Data sheet DC-150 (“Digital caliper, 150 mm”, version 1)"
        in remark
    )
    assert "The specification's point 5 (150 mm) was not measured." in map(str, content.deviations)
    tighter = caliper({"limits": {"E": {"lower": -0.025, "upper": 0.025}}}, checks=[])
    specification = run.instrument.specification
    version = add_specification_version(
        actor=technician, specification=specification, document=tighter, based_on=1
    )
    approve_version(actor=manager, version=version)
    assert [faults for _check, faults in certificate_findings(certificate)[0] if faults] == []
    assert content_of(replace(certificate)).stages[0].document == content.stages[0].document


@pytest.mark.parametrize(("rule", "verdict"), [("simple", "Pass"), ("binary", "Fail"), ("none", None)])
def test_the_orders_rule_holds_without_a_copy_and_follows_a_change(rule, verdict, technician):
    run = fill_in(started(), GOOD)
    item = factories.order_of(run.instrument, terms={"decision_rule": rule}).items.get()
    run = add_run(actor=technician, item=item, run=run)
    assert verdict_of(run) == verdict
    assert [each.code for each in checks.obstacles(run, [stage_of(run)])] == ["not_simulated"]
    item.decision_rule, item.guard_band = "non_binary", 0.5
    save_item(actor=technician, item=item)
    assert (verdict_of(run), departures_of(run)) == ("Conditional pass", [])
    assert stage_of(run).certified.lines[0].conformity.guard_band == 0.5


def test_no_verdict_prints_a_failed_check_without_failing(technician):
    run = fill_in(started(), GOOD, unmet=caliper()["checks"])
    item = factories.order_of(run.instrument, terms={"decision_rule": "none"}).items.get()
    summary = stage_of(add_run(actor=technician, item=item, run=run)).statement().summary
    assert summary.verdict is None
    assert "Check not met: Jaws undamaged, Slider moves freely." in str(summary.remark)


def test_an_inch_caliper_is_typed_and_certified_in_inches():
    points = [{"members": "50", "limits": {"E": {"upper": 0.001}}}]
    run = started(of_one_section(procedure="caliper", unit="in", resolution=0.0005, points=points))
    factories.scope_line("caliper", quantity="length", unit="mm", range_low=40, range_high=60, absolute=0.127)
    assert grid_columns(run.first_section)[-1].header == "l_x [in]"
    certified = stage_of(fill_in(run, ["1.9700"])).certified
    assert (certified.unit, certified.lines[0].value) == ("in", pytest.approx(1.97 - 50 / 25.4))
    assert certified.lines[0].expanded_uncertainty == pytest.approx(0.005)  # The CMC.
    assert (limits_of(run), verdict_of(run)) == ([(None, 0.001)], "Fail")


def test_rows_that_hold_only_what_was_planned_are_no_readings():
    points = [{"label": "a", "values": {"t_s": 50}}]
    run = started(
        of_one_section(procedure="thermometer", unit="°C", resolution=0.1, points=points), "thermometer"
    )
    enter(run, [["a", "50", "50.1"], ["a", "50", ""], ["a", "50", "50.3"]])
    assert stage_of(run).document["readings"][1] == {"point": "a", "t_s [°C]": None, "t_x [°C]": None}


def _unlimited(key):
    settings = example_run(key).settings
    return {
        name: value
        for name, value in settings.items()
        if not name.startswith(("limit_", "decision_", "guard_"))
    }


def test_a_pressure_gauge_is_judged_in_the_direction_that_is_nearer_to_an_unequal_limit(technician):
    settings = {"unit": "bar", "span": 10, "resolution": 0.001, "kind": "gauge", "sequence": "C"}
    points = [{"nominal": 0}, {"nominal": 5, "limits": {"E": {"lower": -0.001}}}, {"nominal": 10}]
    limits = {"E": {"lower": -0.05, "upper": 0.05}}
    run = started(
        of_one_section(procedure="pressure", settings=settings, limits=limits, points=points), "pressure"
    )
    assert [row[0] for row in planned_table(run.first_section).rows] == ["0", "5", "10"]
    enter(run, ["0 0 0", "5 4.99 5.03", "10 10 10"])
    assert limits_of(run) == [(-0.05, 0.05), (-0.001, 0.05), (-0.05, 0.05)]
    assert (verdict_of(run), stage_of(run).result.steps[1].worse_direction) == ("Fail", "rising")
    item = factories.order_of(run.instrument, terms={"decision_rule": "rss"}).items.get()
    add_run(actor=technician, item=item, run=run)
    assert stage_of(run).result.steps[0].conformity.rule == "rss"


@pytest.mark.parametrize("key", ["balance", "iso7500", "iso376", "iso9513", "frequency", "pressure"])
def test_every_built_in_procedure_starts_from_a_specification(key):
    example = example_run(key)
    is_measured = {each.path for each in Section(procedure=key).calibration.settings() if each.is_reading}
    settings = {name: value for name, value in example.settings.items() if name not in is_measured}
    measured = {1: {name: value for name, value in example.settings.items() if name in is_measured}}
    document = of_one_section(procedure=key, settings=settings) | {"checks": ["Clean"]}
    run = started(document, key, measured, **example.figures.model_dump())
    for table, cells in example.all_cells.items():
        enter(run, cells, key=table)
    answer_all(run, is_met=False)
    assert (verdict_of(run), departures_of(run)) == ("Fail", [])


def test_a_balance_takes_limits_by_its_loads():
    example = example_run("balance")
    weights = example.cells[-1][0]
    points = [{"members": weights, "limits": {"E": {"lower": 0, "upper": 1}}}]
    document = of_one_section(procedure="balance", settings=_unlimited("balance"), points=points)
    run = started(document, "balance", **example.figures.model_dump())
    for table, cells in example.all_cells.items():
        enter(run, cells, key=table)
    steps = stage_of(run).result.steps
    assert [(step.conformity.lower, step.conformity.upper) for step in steps if step.conformity] == [
        (0, 1)
    ] * sum(row[0] == weights for row in example.cells)
    assert len(departures_of(run)) == len(steps) - 1
