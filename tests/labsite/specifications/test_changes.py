"""A specification that changes under an open run, and limits that are not its own. The data is made up."""

import pytest
from django.urls import reverse

from certificates.selectors import content_of
from certificates.verification import certificate_findings
from labsite.accounts.models import Role
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.example.records import issue, submit
from labsite.example.specified import fill_in
from labsite.procedures.services import approve_version, create_budget, set_archived
from labsite.procedures.specifications.services import add_specification_version
from labsite.runs.four_eyes import is_involved
from labsite.runs.present_specification import (
    present_specification,
    specification_warnings,
    take_present_specification,
)
from labsite.runs.sections import update_section
from labsite.runs.services import submit_run
from labsite.runs.specified import start_specified_run
from tests import factories
from tests.certificates.steps import edit, replace
from tests.labsite.specifications import steps, test_library
from tests.labsite.specifications.steps import GOOD, caliper, limits_of, stage_of, started, verdict_of
from uncertainty.library.examples import example_run
from uncertainty.library.specifications import example_specifications

pytestmark = pytest.mark.usefixtures("lab")

TIGHTER = {"limits": {"E": {"lower": -0.025, "upper": 0.025}}}


def revise(run, document):
    version = add_specification_version(
        actor=run.measured_by,
        specification=run.specification_version.specification,
        document=document,
        based_on=None,
    )
    return approve_version(actor=factories.person(Role.MANAGER), version=version)


def move(run, actor=None):
    run = Run.objects.get(pk=run.pk)
    return take_present_specification(
        actor=actor or run.measured_by,
        run=run,
        version_id=present_specification(run).pk,
        revision=run.revision,
    )


def warnings_of(run):
    return " ".join(specification_warnings(Run.objects.get(pk=run.pk)))


def remark_of(run):
    return str(stage_of(run).statement().summary.remark)


def test_a_run_moves_to_a_revised_specification_on_its_page(signed_in, technician):
    browser = signed_in(technician)
    run = fill_in(started(), GOOD)
    assert warnings_of(run) == ""
    version = revise(run, caliper(TIGHTER))
    assert (verdict_of(run), "is now in force" in warnings_of(run)) == ("Pass", True)
    assert "Judge the run by it" in browser.get(run.get_absolute_url()).text
    address = reverse("run-present-specification", args=[run.pk])
    browser.post(address, {"version": run.specification_version_id, "revision": run.revision})
    assert verdict_of(run) == "Pass"
    browser.post(address, {"version": version.pk, "revision": run.revision})
    assert (verdict_of(run), limits_of(run)[-1], warnings_of(run)) == ("Fail", (-0.025, 0.025), "")


def test_a_swapped_or_archived_specification_is_a_warning_and_to_move_is_an_edit(technician, manager):
    run = fill_in(started(), GOOD)
    set_archived(actor=technician, record=run.instrument.specification, is_archived=True)
    assert "has been archived" in warnings_of(run)
    edit(run.instrument, specification=steps.approved(caliper(TIGHTER, title="The customer's")))
    assert "The customer's" in warnings_of(run)
    assert is_involved(move(run, manager), manager)
    assert (verdict_of(run), warnings_of(run)) == ("Fail", "")


def test_readings_never_move_to_a_specification_in_another_unit():
    run = fill_in(started(), GOOD)
    revise(run, steps.of_one_section(procedure="caliper", unit="in", resolution=0.0005))
    with pytest.raises(Conflict, match="other sections, units or references"):
        move(run)
    assert verdict_of(run) == "Pass"


def test_what_was_read_once_stays_in_a_move():
    run = test_library.filled("torque-setting")
    before = stage_of(run).result.points[0].outputs["a"].standard_uncertainty
    document = example_specifications()["torque-setting"]
    document["sections"][0]["limits"] = {"single": {"lower": -0.1, "upper": 0.1}}
    revise(run, document)
    move(run)
    assert stage_of(run).result.points[0].outputs["a"].standard_uncertainty == before
    assert verdict_of(run) == "Fail"


@pytest.mark.long
def test_a_replacement_corrects_a_verdict_that_rested_on_a_wrong_limit(manager, blank_pages):
    run = fill_in(started(), GOOD)
    certificate = issue(submit(run, manager=manager), manager=manager)
    revise(run, caliper(TIGHTER))
    corrected = replace(certificate, move)
    assert content_of(corrected).stages[0].certified.verdict == "fail"
    assert "limits ±0.025, Fail" in " ".join(map(str, content_of(corrected).replaces.changes))
    for each in (certificate, corrected):
        each.refresh_from_db()
        assert [faults for _check, faults in certificate_findings(each)[0] if faults] == []


def test_a_verdict_by_other_limits_is_not_credited_to_the_specification(technician):
    run = started(caliper({"limits": {}, "points": [], "settings": {"inputs": {"E_max": 0.03}}}))
    steps.enter(run, ["1 150 150.05"])
    steps.answer_all(run)
    assert (verdict_of(run), "rests on the maker’s" in remark_of(run)) == ("Fail", True)
    section = run.first_section
    section.settings = {"inputs": {"E_max": [0.1]}}
    update_section(actor=technician, section=section, revision=run.revision, reason="Agreed by phone")
    assert verdict_of(run) == "Pass"
    assert "rests on limits that were set for this calibration, and not on those of" in remark_of(run)


def test_limits_that_are_typed_in_the_grid_are_not_credited_to_the_specification():
    run = started(steps.of_one_section(procedure="rockwell-c", unit="HRC", resolution=0.1), "rockwell-c")
    steps.enter(run, example_run("rockwell-c").cells)
    assert "rests on limits that were set for this calibration" in remark_of(run)


def test_a_procedure_without_a_table_takes_its_specifications_limits(technician, manager):
    document = {
        "title": "Made up",
        "equations": ["E = x - 10"],
        "calibration": {"quantity": "count", "certified": "E", "read_once": ["x"]},
        "outputs": {"E": {"unit": "1"}},
        "inputs": {"x": {"value": 10, "components": [{"label": "Scale", "half_width": 0.01}]}},
    }
    version = approve_version(actor=manager, version=create_budget(actor=technician, document=document))
    specified = steps.of_one_section(procedure=version.budget_id, limits={"E": {"lower": -1, "upper": 1}})
    run = Run(instrument=steps.instrument_of(steps.approved(specified)), temperature_start=20)
    start_specified_run(actor=technician, run=run, references={}, measured={1: {"inputs.x": [12]}})
    assert (limits_of(run), verdict_of(run)) == ([(-1, 1)], "Fail")


def test_a_check_that_fails_as_left_is_not_lost_for_want_of_readings_as_left(technician):
    run = fill_in(started(), GOOD)
    steps.answer_all(run, is_met=False, stage="as_left")
    with pytest.raises(Conflict, match="another answer as left, but there are no readings as left"):
        submit_run(actor=technician, run=run)
    steps.enter(run, ["5 150 150.03"], "as_left")
    assert submit_run(actor=technician, run=run).state == "submitted"
    assert verdict_of(run, "as_left") == "Fail"


def test_the_procedures_own_limits_are_not_credited_to_a_specification_without_any():
    key = "astm-e4-tension"
    run = started(steps.of_one_section(procedure=key, unit="kN", resolution=0.01), key)
    steps.enter(run, example_run(key).cells)
    assert verdict_of(run) == "Pass" and "and not on those of “Made up”" in remark_of(run)
