"""A made-up intermediate check with its control chart, and the closed case of the day on which it failed."""

from datetime import date, timedelta

from django.utils import timezone

from labsite.accounts.models import User
from labsite.calibrations.models import Run, Stage
from labsite.equipment.models import Reference
from labsite.example.specified import add_specification
from labsite.quality.cases import services as cases
from labsite.quality.cases.decisions import decide
from labsite.quality.cases.tracing import traced
from labsite.quality.checks.services import save_plan, start_check
from labsite.quality.models import CheckPlan
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import replace_readings
from labsite.runs.services import submit_run
from uncertainty.tables.types import Table

WEIGHT_SPECIFICATION = {
    "title": "Check weight 10 kg",
    "source": {"kind": "lab", "name": "Plan of intermediate checks"},
    "sections": [
        {
            "procedure": "weight",
            "settings": {"inputs": {"W_nom": 10000}},
            "limits": {"W_x": {"lower": 9999.965, "upper": 10000.085}},
        }
    ],
}
# The comparator's mean difference in mg, week by week.
_DIFFERENCES = (22, 14, 27, 19, 11, 25, 18, 29, 16, 21)


def add_weight_check(standard: Reference, *, technician: User, manager: User) -> CheckPlan:
    """Plan a weekly check of the example's 10 kg standard. It passes with a difference of 20 ± 60 mg."""
    plan = CheckPlan(
        title="Weekly check of the 10 kg standard",
        references=[standard.pk],
        specification=add_specification(WEIGHT_SPECIFICATION, technician=technician, manager=manager),
        interval_days=7,
    )
    return save_plan(actor=manager, plan=plan, name="Check weight 10 kg", serial_number="CW-1")


def start_weight_check(plan: CheckPlan, milligrams: float, day: date, *, technician: User) -> Run:
    """Start a run of that check, with three readings around this difference."""
    run = Run(calibrated_on=day, temperature_start=21.0, temperature_end=21.2, humidity=45)
    start_check(actor=technician, plan=plan, run=run, references={"W_s": plan.tested()[0]})
    rows = [["1", f"{milligrams + step:g}"] for step in (-5, 0, 5)]
    table = Table(grid_columns(run.first_section), rows)
    replace_readings(actor=technician, section=run.first_section, stage=Stage.AS_FOUND, table=table)
    return run


def add_check_and_case(standard: Reference, *, technician: User, manager: User) -> CheckPlan:
    """Add ten good checks, a failed one whose case is closed, and a good one after it."""
    plan, today = add_weight_check(standard, technician=technician, manager=manager), timezone.localdate()

    def check(milligrams: float, days_ago: int) -> Run:
        run = start_weight_check(plan, milligrams, today - timedelta(days=days_ago), technician=technician)
        return submit_run(actor=technician, run=run)

    for week, milligrams in enumerate(_DIFFERENCES):
        check(milligrams, 77 - 7 * week)
    case = check(-52, 7).check_record.case
    assert case
    check(17, 7)
    hold = case.holds.get()
    hold.until, hold.error, hold.error_unit = today - timedelta(days=7), 70.0, "mg"
    cases.change_hold(
        actor=manager, hold=hold, reason="A strip of tape of 70 mg was found under the standard."
    )
    cases.release_reference(actor=manager, hold=hold, reason="Cleaned, and the check passed again.")
    if certificates := [row.certificate.pk for row in traced(case) if row.certificate]:
        reason = (
            "The store's log shows that the tape came from a label that was put on after this calibration."
        )
        decide(actor=manager, case=case, certificates=certificates, outcome="unaffected", reason=reason)
    cases.close_case(
        actor=manager, case=case, corrective_action="Labels now go on the case, never on a weight."
    )
    return plan
