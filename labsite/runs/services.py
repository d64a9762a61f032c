"""Changes to a run's details and its state. Its sections and readings have services of their own."""

from collections.abc import Mapping, Sequence

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Job, Run, Section
from labsite.common.errors import Conflict, Refusal, required_reason
from labsite.equipment.models import Reference
from labsite.lab.models import Lab
from labsite.procedures.selectors import approved_after, take_same_readings
from labsite.procedures.specifications.services import fitted_to
from labsite.runs import checks, evaluation, four_eyes, readings
from labsite.runs.answers import unanswered_checks
from labsite.runs.guards import EDITABLE, advance_revision, stored_run
from labsite.runs.sections import change_section, prepare_section, store_section
from labsite.simulations.services import start_job

DETAILS = (
    *("received_on", "calibrated_on", "place", "language", "order_number", "with_annex"),
    *("deviations", "remarks"),
    *("temperature_start", "temperature_end", "humidity", "pressure"),
    *("on_site", "other_equipment"),
)
"""The fields of a run that a technician may change."""


def usual_place(section: Section) -> str:
    """The customer's address for an instrument that is calibrated where it stands, or else the lab's."""
    site = section.instrument.customer if section.calibration.is_on_site else Lab.current()
    return ", ".join(filter(None, [site.name, *site.address.splitlines(), site.city]))[:800]


@trail.service
def create_run(*, actor: User, run: Run, section: Section, references: Mapping[str, Reference]) -> Run:
    """Start a run with its first section, whose `references` are by role.

    Both are unsaved. The run has at least its instrument, and the section its procedure.
    """
    require(actor, Role.TECHNICIAN)
    section.run, section.number = run, 1
    prepare_section(section)
    section.run = store_run(actor, run, section)
    store_section(actor, section, references)
    return run


def store_run(actor: User, run: Run, section: Section) -> Run:
    """Save a new run, whose first section that will be. Only inside a service."""
    if not run.supersedes_id:
        _check_air_pressure(run.pressure)
    run.measured_by = actor
    run.place = run.place or usual_place(section)
    run.language = run.language or Lab.current().certificate_language
    return trail.save(actor, run)


def _check_air_pressure(hectopascals: float | None) -> None:
    """Refuse a pressure in bar, kPa or Pa, or one whose thousands were grouped. No inhabited place lies outside."""
    if hectopascals is not None and not 400 <= hectopascals <= 1200:
        message = _("Give the air pressure in hPa, such as 1013, with no thousands separator.")
        raise Refusal(message, field="pressure")


@trail.service
def update_run(
    *,
    actor: User,
    run: Run,
    revision: int,
    section: Section | None = None,
    references: Mapping[str, Reference] | None = None,
    reason: str = "",
) -> Run:
    """Save the details of `run` and one of its sections, by default the first, as edited from that revision."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    if run.pressure != stored.pressure:
        _check_air_pressure(run.pressure)
    for name in DETAILS:
        setattr(stored, name, getattr(run, name))
    trail.save(actor, stored, reason=reason)
    edited = section or stored.first_section
    change_section(actor, stored.section(edited.number), edited, references or {}, reason)
    return stored


@trail.service
def move_to_later_version(
    *, actor: User, section: Section, number: int | None, revision: int | None
) -> Section:
    """Give a section its procedure's latest approved version. `number` is the version that the actor saw.

    It is an edit like any other, so whoever makes it cannot approve the run.
    """
    require(actor, Role.TECHNICIAN)
    stored = stored_run(section.run, *EDITABLE, revision=revision)
    moved = stored.section(section.number)
    own = moved.budget_version
    later = own and approved_after(own)
    if not (own and later and later.number == number and take_same_readings(own, later)):
        message = _("That is not the procedure's latest approved version, or it takes other readings.")
        raise Conflict(message, code="no_later_version")
    moved.budget_version = later
    if moved.specified:
        fitted_to(moved, moved.specified)
    trail.save(actor, moved)
    advance_revision(stored)
    return moved


def simulate_run(*, actor: User, run: Run) -> list[Job]:
    """Start the Monte Carlo check of each stage of each section, unless it is under way or done."""
    require(actor, Role.TECHNICIAN)
    stages = readings.all_stages(stored_run(run, *EDITABLE, Run.State.SUBMITTED))
    simulated = [(section, stage) for section, stage in stages if section.calibration.is_simulated]
    documents = [evaluation.first_order(section, stage)[0] for section, stage in simulated]
    return [start_job(actor=actor, document=document) for document in documents]


def simulate_stage(*, actor: User, section: Section, stage: str) -> Job:
    """The same for one, whatever the state of the others."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(section.run, *EDITABLE, Run.State.SUBMITTED).section(section.number)
    return start_job(actor=actor, document=evaluation.first_order(stored, stage)[0])


def submit_run(*, actor: User, run: Run, revision: int | None = None) -> Run:
    """Hand a complete run to the quality manager, and start its simulation if it needs one. Record a check."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    if stored.temperature_start is None:
        message = _("A certificate states the ambient temperature. Enter it in the run's details.")
        raise Refusal(message, code="required", field="temperature_start")
    if unanswered := unanswered_checks(stored):
        raise unanswered
    # Worked out before the lock is taken, as it may take long. The revision shows that it still holds.
    stages = evaluation.calculations(stored)
    if stored.is_check:
        recorded: Run = import_string(settings.CHECK_RECORDER)(actor=actor, run=stored, stages=stages)
        return recorded
    return _submit(actor, stored)


@trail.service
def _submit(actor: User, run: Run) -> Run:
    stored = stored_run(run, *EDITABLE, revision=run.revision)
    _move(actor, stored, Run.State.SUBMITTED, Action.SUBMITTED)
    simulate_run(actor=actor, run=stored)
    return stored


@trail.service
def recall_run(*, actor: User, run: Run) -> Run:
    """Take a submitted run back from review, as a draft."""
    require(actor, Role.TECHNICIAN)
    return _move(actor, stored_run(run, Run.State.SUBMITTED), Run.State.DRAFT, Action.RECALLED)


@trail.service
def return_run(*, actor: User, run: Run, comment: str) -> Run:
    """Send a submitted run back to its technician, with a comment."""
    require(actor, Role.MANAGER)
    stored = stored_run(run, Run.State.SUBMITTED)
    stored.review_comment = required_reason(comment, "comment")
    return _move(actor, stored, Run.State.RETURNED, Action.RETURNED, reason=stored.review_comment)


def return_as_changed(actor: User, run: Run, comment: str) -> None:
    """After a change from outside, a run under review must be submitted again. Only inside a service."""
    if run.state == Run.State.SUBMITTED:
        run.review_comment = comment
        _move(actor, run, Run.State.RETURNED, Action.RETURNED, reason=comment)
    else:
        advance_revision(run)


@trail.service
def correct_replacement_reason(*, actor: User, run: Run, reason: str) -> Run:
    """Whoever submits the run afterwards sees it, so to word it keeps no manager from approving."""
    require(actor, Role.TECHNICIAN)
    stored, reason = stored_run(run, *Run.OPEN_STATES), required_reason(reason)
    if not stored.supersedes_id:
        raise Conflict(_("This run replaces no certificate."), code="wrong_state")
    if reason != stored.replacement_reason:
        stored.replacement_reason = reason
        trail.save(actor, stored)
        comment = _("{person} corrected the reason for the replacement. Read it, and submit the run again.")
        return_as_changed(actor, stored, comment.format(person=actor))
    return stored


@trail.service
def cancel_run(*, actor: User, run: Run, reason: str) -> Run:
    """The run and its readings stay in the records."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE)
    return _move(actor, stored, Run.State.CANCELLED, Action.CANCELLED, reason=required_reason(reason))


def require_other_eyes(run: Run, actor: User) -> bool:
    """Refuses an approver who is barred. True for one who is involved in the run, where the lab allows that."""
    if bar := four_eyes.bar_to_approving(run, actor):
        raise bar
    return Lab.current().allows_self_approval and four_eyes.is_involved(run, actor)


@trail.service
def freeze_run(
    *, actor: User, run: Run, stages: Sequence[StageCalculation], frozen: bytes, reason: str = ""
) -> Run:
    """Approve a run with these results, which `frozen` spells. Only the issue of a certificate calls this."""
    require(actor, Role.MANAGER)
    stored = stored_run(run, Run.State.SUBMITTED, revision=run.revision)
    is_own = require_other_eyes(stored, actor)
    for obstacle in checks.obstacles(stored, stages):
        raise obstacle
    stored.frozen = trail.store_file(actor, f"run-{stored.pk}.json", "application/json", frozen)
    return _move(
        actor, stored, Run.State.APPROVED, Action.SELF_APPROVED if is_own else Action.APPROVED, reason=reason
    )


@trail.service
def freeze_check(*, actor: User, run: Run, stages: Sequence[StageCalculation]) -> Run:
    """Record an intermediate check with these results. Only the `CHECK_RECORDER` calls this."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=run.revision)
    frozen = evaluation.FROZEN_FORM.dump_json(list(stages))
    stored.frozen = trail.store_file(actor, f"run-{stored.pk}.json", "application/json", frozen)
    return _move(actor, stored, Run.State.RECORDED, Action.RECORDED)


def _move(actor: User, run: Run, state: Run.State, action: Action, *, reason: str = "") -> Run:
    run.state = state.value
    trail.save(actor, run, action, reason=reason)
    advance_revision(run)
    return run
