"""Planning a check, starting a run of it, and recording that run."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Stage
from labsite.common.errors import Conflict, Refusal, authored, in_words, required_reason
from labsite.common.forms import show_number
from labsite.equipment.models import Customer, Instrument, Reference
from labsite.equipment.services import save_customer, save_instrument
from labsite.lab.models import Lab
from labsite.procedures.specifications.selectors import version_in_force
from labsite.quality.cases.services import open_case
from labsite.quality.figures import RunFigure, figures_of
from labsite.quality.models import Case, CheckPlan, CheckRecord, Hold
from labsite.quality.models.checks import CHECKED_POINTS, CheckedPoint
from labsite.runs import checks
from labsite.runs.answers import answers_at
from labsite.runs.departures import departures
from labsite.runs.outages import references_of
from labsite.runs.services import freeze_check
from labsite.runs.specified import start_specified_run
from uncertainty.figures.conformity import verdict_for

_OF_CERTIFICATES = {"not_simulated", "lab_incomplete", "scope_undecided"}
"""Obstacles to approval that a record does without."""
_MOST_NAMED = 5


@trail.service
def save_plan(*, actor: User, plan: CheckPlan, name: str = "", serial_number: str = "") -> CheckPlan:
    """Add or change a check. A new one measures the check standard so named, or else its one reference."""
    require(actor, Role.MANAGER)
    tested = plan.tested()
    if not tested or len(tested) != len(plan.references):
        raise Refusal(_("Choose at least one reference."), code="required", field="references")
    if plan.pk is None:
        plan.instrument = _own_instrument(actor, _measured(tested, name.strip(), serial_number.strip()))
    return trail.save(actor, plan)


def _measured(tested: list[Reference], name: str, serial_number: str) -> Instrument:
    if name and serial_number:
        return Instrument(name=name, serial_number=serial_number)
    if name or serial_number or len(tested) > 1:
        message = _("Give the name and the serial number of the check standard that is measured.")
        raise Refusal(message, code="required", field="serial_number" if name else "name")
    (own,) = tested
    return Instrument(name=own.name, maker=own.maker, model=own.model, serial_number=own.serial_number)


def _own_instrument(actor: User, wanted: Instrument) -> Instrument:
    """A run needs an instrument, and that a customer. For a check the customer is the lab itself."""
    lab = Lab.current()
    if not lab.is_complete:
        message = _("The lab's name and address are missing. An administrator enters them under Lab.")
        raise Conflict(message, code="lab_incomplete")
    customer = Customer.objects.filter(name=lab.name).first()
    if customer is None:
        customer = Customer(name=lab.name, address=lab.address, city=lab.city, country=lab.country)
        save_customer(actor=actor, customer=customer)
    for known in customer.instruments.all():
        if known.is_same_as(wanted):
            return known
    wanted.customer = customer
    return save_instrument(actor=actor, instrument=wanted)


@trail.service
def start_check(
    *,
    actor: User,
    plan: CheckPlan,
    run: Run,
    references: Mapping[str, Reference],
    measured: Mapping[int, Mapping[str, Any]] | None = None,
) -> Run:
    """Start an unsaved run, which has its date and conditions, as `start_specified_run` does."""
    require(actor, Role.TECHNICIAN)
    plan = CheckPlan.objects.get(pk=plan.pk)
    if not plan.is_active:
        raise Conflict(_("This check has been ended."), code="wrong_state")
    run.instrument, run.is_check, run.received_on = plan.instrument, True, run.calibrated_on
    run.specification_version = version_in_force(plan.specification)
    start_specified_run(actor=actor, run=run, references=references, measured=measured)
    _check_tests_them(plan, run)
    trail.save(actor, CheckRecord(plan=plan, run=run))
    return run


def _check_tests_them(plan: CheckPlan, run: Run) -> None:
    used = references_of(run)
    for reference in plan.tested():
        if reference not in used and not reference.is_same_as(run.instrument):
            message = _("This check tests {reference}, which the run does not use. Choose it.")
            raise Conflict(message.format(reference=reference), code="reference_not_tested")


@trail.service
def record_check(*, actor: User, run: Run, stages: Sequence[StageCalculation]) -> Run:
    """The `CHECK_RECORDER`: freeze a check's run in place of a review. A failure holds its references at once."""
    record = CheckRecord.objects.select_related("plan").get(run=run)
    frozen = freeze_check(actor=actor, run=run, stages=stages)
    _check_tests_them(record.plan, frozen)
    failures = list(_failures(frozen, stages))
    for obstacle in _obstacles(frozen, stages):
        # What could make a pass worthless must not keep a failure from being acted on.
        if not failures or obstacle.code == "future_date":
            raise obstacle
    as_found = [stage for stage in stages if stage.stage == Stage.AS_FOUND.value]
    points = [_checked(frozen, figure) for figure in figures_of(frozen, as_found)]
    record.points, record.has_passed = CHECKED_POINTS.dump_python(points, mode="json"), not failures
    if failures:
        record.case = _open_case(actor, record.plan, frozen, failures)
    trail.save(actor, record, Action.RECORDED)
    return frozen


def _failures(run: Run, stages: Sequence[StageCalculation]) -> Iterator[str]:
    """A check fails outside its limits, whatever decision rule its procedure has for certificates."""
    for figure in figures_of(run, stages):
        limits = figure.line.conformity
        if limits and verdict_for(figure.line.value, limits.lower, limits.upper, "simple", 0, 0) == "fail":
            is_above = limits.upper is not None and figure.line.value > limits.upper
            message = _("{figure} is {value} {unit}, beyond its limit of {limit} {unit}.")
            yield message.format(
                figure=in_words(figure.label),
                value=show_number(float(figure.line.rounded.value)),
                limit=show_number((limits.upper if is_above else limits.lower) or 0.0),
                unit=figure.unit,
            )
    for stage in stages:
        unmet = [each.label or each.name for each in stage.certified.criteria if each.verdict == "fail"]
        if stage.section == run.first_section.number:
            unmet += [label for label, is_met in answers_at(run, stage.stage).items() if is_met is False]
        yield from (_("Not met: {label}.").format(label=authored(label)) for label in unmet)
        verdict = stage.statement().summary.verdict
        if not unmet and stage.certified.verdict is None and verdict and verdict.tone == "bad":
            yield f"{in_words(verdict.words)}."


def _obstacles(run: Run, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
    yield from (each for each in checks.obstacles(run, stages) if each.code not in _OF_CERTIFICATES)
    for departure in departures(run):
        message = _("A check must follow its specification. {departure}")
        yield Conflict(message.format(departure=in_words(departure)), code="check_departs")
    if not any(map(_could_fail, stages)):
        message = _("This check has no limits, so it cannot fail. Give its specification some.")
        yield Conflict(message, code="check_without_limits")


def _could_fail(stage: StageCalculation) -> bool:
    verdict = stage.statement().summary.verdict
    return stage.certified.verdict is not None or (verdict is not None and verdict.tone == "good")


def _checked(run: Run, figure: RunFigure) -> CheckedPoint:
    """A point that a later version of the specification moves gets another key, and so a chart of its own."""
    key, line, specified = figure.key, figure.line, run.section(figure.section).specified
    for label, point in zip(specified.labels, specified.points, strict=True) if specified else ():
        if label == line.point:
            key += f"/{point.nominal}/{point.members}"
    return CheckedPoint(
        key=key,
        label=figure.label,
        unit=figure.unit,
        value=line.value,
        expanded=float(line.rounded.expanded_uncertainty),
        lower=line.conformity and line.conformity.lower,
        upper=line.conformity and line.conformity.upper,
    )


def _open_case(actor: User, plan: CheckPlan, run: Run, failures: list[str]) -> Case:
    holds = [Hold(reference=each, since=_last_good_day(plan, each, run)) for each in plan.tested()]
    opening = _("The check “{title}” failed on {day}.").format(title=plan, day=run.calibrated_on)
    cause = " ".join([opening, *failures[:_MOST_NAMED]])
    return open_case(actor=actor, cause=cause, holds=holds, source=Case.Source.CHECK)


def _last_good_day(plan: CheckPlan, reference: Reference, failed: Run) -> date | None:
    """The later of the last day on which it passed this check, and its last calibration."""
    day = failed.calibrated_on
    days = []
    passed = plan.counted_records().filter(has_passed=True, run__calibrated_on__lte=day)
    for record in passed.reverse().iterator():
        # The check may have been given this reference only later.
        if reference in references_of(record.run) or reference.is_same_as(plan.instrument):
            days.append(record.run.calibrated_on)
            break
    if present := reference.present_certificates(day):
        days.append(min(each.calibrated_on for each in present))
    return min(max(days), timezone.localdate()) if days else None


@trail.service
def void_record(*, actor: User, record: CheckRecord, reason: str) -> CheckRecord:
    """Take a mistaken record off the chart. A case that it opened stays, with its holds."""
    require(actor, Role.MANAGER)
    stored = CheckRecord.objects.get(pk=record.pk)
    if stored.is_void or stored.has_passed is None:
        raise Conflict(
            _("Only a check that is recorded, and not void, can be marked as void."), code="wrong_state"
        )
    stored.is_void, stored.void_reason = True, required_reason(reason)
    return trail.save(actor, stored, reason=stored.void_reason)


def describe_references(values: Mapping[str, Any]) -> dict[str, str]:
    """One of `HISTORY_DESCRIBERS`: the references that a check tests."""
    named = Reference.objects.filter(pk__in=values["references"])
    return {_("References that it tests"): "; ".join(map(str, named))}
