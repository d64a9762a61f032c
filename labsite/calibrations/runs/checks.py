"""What keeps a run from being approved."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.audit.models import Action
from labsite.calibrations.authorisations.checks import unauthorised_approver, unauthorised_measurer
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.calibrations.runs.evaluation import records_of, used_references
from labsite.calibrations.runs.outside_changes import changes_since_submission, entries_of, lineage
from labsite.calibrations.runs.places import placed
from labsite.calibrations.scope.selectors import undecided_lines
from labsite.common.errors import Conflict, in_words
from labsite.common.search import fold
from labsite.lab.models import Lab

_EDITS = (Action.CREATED, Action.CHANGED, Action.ENTERED, Action.CORRECTED)


def obstacles(run: Run, stages: Sequence[StageCalculation]) -> list[Conflict]:
    """What keeps anyone from approving the run. The codes are part of the REST API."""
    found = list(_record_obstacles(run))
    for section in run.sections():
        if own := [stage for stage in stages if stage.section == section.number]:
            for obstacle in (*_reference_obstacles(section, own), *_budget_obstacles(section, own)):
                found.append(placed(obstacle, section))
    for check in settings.RUN_CHECKS:
        found += import_string(check)(run, stages)
    return found


def refuse_twins(run: Run) -> None:
    for obstacle in _twins(run):
        raise obstacle


def has_hand_in(run: Run, user: User) -> bool:
    """Whether the user measured or edited it or a run that it replaces, or changed what it states unseen."""
    return _has_edited(run, user) or _has_changed_records(run, user)


def bar_to_approving(run: Run, user: User) -> Conflict | None:
    """What keeps this person from approving the run, though another might."""
    if not Lab.current().allows_self_approval:
        if _has_edited(run, user):
            message = _(
                "You measured or edited this run, so another quality manager must approve it. "
                "If there is none, an administrator gives a colleague that role."
            )
            return Conflict(message, code="own_run")
        if _has_changed_records(run, user):
            message = _(
                "You changed something that this certificate states, and no one else has checked that. "
                "Another quality manager can approve it. Or return the run: once the technician has "
                "submitted it again, you can."
            )
            return Conflict(message, code="own_run")
    return next(unauthorised_approver(run, user), None)


def _has_edited(run: Run, user: User) -> bool:
    runs = lineage(run)
    return (
        any(each.measured_by_id == user.pk for each in runs)
        or entries_of(runs).filter(actor_id=user.pk, action__in=_EDITS).exists()
    )


def _has_changed_records(run: Run, user: User) -> bool:
    return any(each.is_open and each.entry.actor_id == user.pk for each in changes_since_submission(run))


def _record_obstacles(run: Run) -> Iterator[Conflict]:
    if not Lab.current().is_complete:
        message = _("The lab's name and address are missing. An administrator enters them under Lab.")
        yield Conflict(message, code="lab_incomplete")
    if run.calibrated_on > timezone.localdate():
        yield Conflict(_("The date of calibration is in the future. Correct it."), code="future_date")
    yield from _twins(run)
    yield from unauthorised_measurer(run)


def _twins(run: Run) -> Iterator[Conflict]:
    """Sections that a certificate, in one of its languages, would give the same heading."""
    for one, other in combinations([section.heading for section in run.sections()], 2):
        if any(fold(one.render(code)).split() == fold(other.render(code)).split() for code in ("en", "tr")):
            message = _(
                "Two sections would both be called “{heading}”. Give one a title that tells them apart."
            )
            yield Conflict(message.format(heading=in_words(one)), code="same_heading", field="section_title")


def _reference_obstacles(section: Section, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
    run, references = section.run, used_references(section)
    for used in references:
        if used.reference.is_same_as(run.instrument):
            message = _("{reference} cannot be the reference for its own calibration. Choose another.")
            yield Conflict(message.format(reference=used.reference), code="reference_is_the_item")
        if used.certificate.valid_until < run.calibrated_on:
            message = _(
                "{reference} was out of calibration on {day}: its certificate {number} was valid until {until}. "
                "Enter its newer certificate, or measure with another reference."
            ).format(
                reference=used.reference,
                day=run.calibrated_on,
                number=used.certificate.number,
                until=used.certificate.valid_until,
            )
            yield Conflict(message, code="reference_out_of_calibration")
    records = records_of(section, {used.role.key: used.data for used in references})
    for stage in stages:
        for fault in section.calibration.obstacles(records, stage.result):
            yield Conflict(in_words(fault), code=fault.code)


def _budget_obstacles(section: Section, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
    yield from undecided_lines(section)
    if section.budget_version and not section.budget_version.approved_at:
        message = _(
            "The procedure “{version}” is not approved yet. A quality manager approves it on its own page."
        )
        yield Conflict(message.format(version=section.budget_version), code="budget_not_approved")
    if any(stage.awaits_simulation for stage in stages):
        message = _(
            "The Monte Carlo check of these readings is missing or out of date. Run it, and let it finish."
        )
        yield Conflict(message, code="not_simulated")
