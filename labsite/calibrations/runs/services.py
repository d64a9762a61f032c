"""Changes to a run's details and its state. Those to its readings are in recording.py."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.budgets.selectors import approved_after, take_same_readings
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.jobs.services import start_job
from labsite.calibrations.models import Job, ReadingBatch, Run, RunReference, Stage
from labsite.calibrations.runs import checks, evaluation, procedures, readings
from labsite.calibrations.runs.guards import EDITABLE, advance_revision, stored_run
from labsite.calibrations.runs.setting_changes import check_columns, corrects_a_reading
from labsite.common.errors import Conflict, Refusal, in_words, required_reason
from labsite.equipment.models import Reference
from labsite.lab.models import Lab

DETAILS = (
    *("received_on", "calibrated_on", "place", "language", "deviations", "remarks"),
    *("temperature_start", "temperature_end", "humidity", "pressure"),
)
"""The fields that a technician may change, beside the settings."""


def usual_place(run: Run) -> str:
    """The customer's address for an instrument that is calibrated where it stands, or else the lab's."""
    site = run.instrument.customer if run.calibration.is_on_site else Lab.current()
    return ", ".join(filter(None, [site.name, *site.address.splitlines(), site.city]))[:800]


@trail.service
def create_run(*, actor: User, run: Run, references: Mapping[str, Reference]) -> Run:
    """`run` is unsaved, and has at least its instrument and procedure. `references` are by role."""
    require(actor, Role.TECHNICIAN)
    version = run.budget_version
    if run.calibration.is_written_by_the_lab != bool(version):
        raise Refusal(
            _("Name a budget version for the procedure “budget”, and for no other."), field="budget_version"
        )
    if version and not version.is_procedure:
        message = _(
            "This budget is not a calibration procedure. Say in its editor what is read and certified."
        )
        raise Refusal(message, field="budget_version")
    if version and version.budget.is_archived:
        message = _("This budget is archived, and starts no new runs. Restore it, or choose another.")
        raise Conflict(message, code="archived", field="budget_version")
    run.measured_by = actor
    run.place = run.place or usual_place(run)
    run.language = run.language or Lab.current().certificate_language
    run.clean_fields()
    run.settings = {**procedures.default_settings(run), **run.settings}
    run.settings = procedures.checked_settings(run)
    trail.save(actor, run)
    _set_references(actor, run, references)
    return run


@trail.service
def update_run(
    *,
    actor: User,
    run: Run,
    revision: int,
    references: Mapping[str, Reference] | None = None,
    reason: str = "",
) -> Run:
    """Save the details and settings of `run`, which was edited from that revision."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    settings = procedures.checked_settings(run)
    check_columns(stored, settings, reason)
    if corrects_a_reading(stored, settings) and not reason.strip():
        raise Refusal(
            _("You are correcting a saved reading. Say why."), code="reason_required", field="reason"
        )
    stored.settings = settings
    for name in DETAILS:
        setattr(stored, name, getattr(run, name))
    trail.save(actor, stored, reason=reason)
    _set_references(actor, stored, references or {})
    advance_revision(stored)
    return stored


def _set_references(actor: User, run: Run, references: Mapping[str, Reference]) -> None:
    roles = {role.key: role for role in procedures.reference_roles(run)}
    for key in references.keys() - roles.keys():
        message = _("The procedure has no reference “{name}”. Its references are: {names}.")
        raise Refusal(message.format(name=key, names=", ".join(roles)), field=f"references.{key}")
    links = {link.role: link for link in run.references.all()}
    for key, role in roles.items():
        link, reference = links.get(key) or RunReference(run=run, role=key), references.get(key)
        if reference is None and link.pk is None:
            message = _("Choose a reference standard for “{role}”.").format(role=in_words(role.label))
            raise Refusal(message, code="required", field=f"references.{key}")
        if reference is not None and reference.pk != link.reference_id:
            if not reference.in_service:
                message = _("{reference} is out of service. Choose another.").format(reference=reference)
                raise Refusal(message, code="out_of_service", field=f"references.{key}")
            link.reference = reference
            trail.save(actor, link)


@trail.service
def move_to_later_version(*, actor: User, run: Run, number: int | None, revision: int | None) -> Run:
    """An edit like any other, so whoever makes it cannot approve the run. `number` is the version that they saw."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    own = stored.budget_version
    later = own and approved_after(own)
    if not (own and later and later.number == number and take_same_readings(own, later)):
        message = _("That is not the procedure's latest approved version, or it takes other readings.")
        raise Conflict(message, code="no_later_version")
    stored.budget_version = later
    trail.save(actor, stored)
    advance_revision(stored)
    return stored


def simulate_run(*, actor: User, run: Run) -> list[Job]:
    """Start the Monte Carlo check of each stage, unless it is under way or done."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, Run.State.SUBMITTED)
    if not stored.calibration.is_simulated:
        return []
    documents = [evaluation.first_order(stored, stage)[0] for stage in readings.stages_of(stored)]
    return [start_job(actor=actor, document=document) for document in documents]


def submit_run(*, actor: User, run: Run, revision: int | None = None) -> Run:
    """Hand a complete run to the quality manager, and start its simulation if it needs one."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    if stored.temperature_start is None:
        message = _("A certificate states the ambient temperature. Enter it in the run's details.")
        raise Refusal(message, code="required", field="temperature_start")
    # Worked out before the lock is taken, as it may take long. The revision shows that it still holds.
    evaluation.calculations(stored)
    return _submit(actor, stored)


@trail.service
def _submit(actor: User, run: Run) -> Run:
    stored = stored_run(run, *EDITABLE, revision=run.revision)
    _move(actor, stored, Run.State.SUBMITTED, Action.SUBMITTED)
    simulate_run(actor=actor, run=stored)
    return stored


@trail.service
def recall_run(*, actor: User, run: Run) -> Run:
    require(actor, Role.TECHNICIAN)
    return _move(actor, stored_run(run, Run.State.SUBMITTED), Run.State.DRAFT, Action.RECALLED)


@trail.service
def return_run(*, actor: User, run: Run, comment: str) -> Run:
    require(actor, Role.MANAGER)
    stored = stored_run(run, Run.State.SUBMITTED)
    stored.review_comment = required_reason(comment, "comment")
    return _move(actor, stored, Run.State.RETURNED, Action.RETURNED, reason=stored.review_comment)


@trail.service
def cancel_run(*, actor: User, run: Run, reason: str) -> Run:
    """The run and its readings stay in the records."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE)
    return _move(actor, stored, Run.State.CANCELLED, Action.CANCELLED, reason=required_reason(reason))


@trail.service
def freeze_run(*, actor: User, run: Run, stages: Sequence[StageCalculation], reason: str = "") -> Run:
    """Approve a run with these results. Only the issue of a certificate calls this, in its own transaction."""
    require(actor, Role.MANAGER)
    stored = stored_run(run, Run.State.SUBMITTED, revision=run.revision)
    is_own = checks.has_hand_in(stored, actor)
    if is_own and not Lab.current().allows_self_approval:
        message = _("You measured or edited this run, so another quality manager must approve it.")
        raise Conflict(message, code="own_run")
    for obstacle in checks.obstacles(stored, stages):
        raise obstacle
    frozen = evaluation.FROZEN_FORM.dump_json(list(stages))
    stored.frozen = trail.store_file(actor, f"run-{stored.pk}.json", "application/json", frozen)
    return _move(
        actor, stored, Run.State.APPROVED, Action.SELF_APPROVED if is_own else Action.APPROVED, reason=reason
    )


@trail.service
def copy_for_replacement(*, actor: User, run: Run, reason: str) -> Run:
    """A draft with the same readings, still credited to those who took them."""
    require(actor, Role.TECHNICIAN)
    original = stored_run(run, Run.State.APPROVED)
    if other := original.successors.exclude(state=Run.State.CANCELLED).first():
        message = _("{run} already replaces this one. Finish it, or cancel it.").format(run=other)
        raise Conflict(message, code="already_replaced")
    kept = (*DETAILS, "instrument", "procedure", "budget_version", "settings", "seed", "measured_by")
    copy = Run(**{name: getattr(original, name) for name in kept}, supersedes=original)
    copy.replacement_reason = required_reason(reason)
    trail.save(actor, copy, Action.COPIED, reason=copy.replacement_reason)
    batches = [batch for stage in Stage for batch in readings.live_batches(original, stage)]
    parts: list[RunReference | ReadingBatch] = [*original.references.all(), *batches]
    for part in parts:
        part.pk, part._state.adding, part.run = None, True, copy
        trail.save(actor, part, Action.COPIED)
    return copy


def _move(actor: User, run: Run, state: Run.State, action: Action, *, reason: str = "") -> Run:
    run.state = state.value
    trail.save(actor, run, action, reason=reason)
    advance_revision(run)
    return run
