"""A waiting run in one line: its verdict, and whether a manager may approve it without opening its review."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.core import signing
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.outcomes import outcomes_of
from certificates.review import Review, draft_review
from certificates.review_warnings import warnings_of_site, warnings_to_acknowledge
from certificates.selectors import corrections_of
from labsite.accounts.models import User
from labsite.audit import trail
from labsite.calibrations.models import ReadingBatch, Run
from labsite.common.errors import BAD_INPUT, Refusal, explain, in_words
from labsite.common.templatetags.ui import shown
from labsite.lab.models import Lab
from labsite.procedures.selectors import approved_after
from labsite.runs import four_eyes, outages
from labsite.runs.authorisations import irregular_authorisations
from labsite.runs.credentials import given_credentials
from labsite.runs.outside_changes import changes_since_submission
from labsite.simulations.selectors import job_for
from uncertainty.calibration.margins import worst_share
from uncertainty.calibration.required_class import CLASS_NEEDED

_MOST_ROWS = 500
"""Of a table of readings. A longer one may take seconds, for which the whole list would wait."""


@dataclass(frozen=True)
class ShownVerdict:
    """The verdict of one stage of one section. Its title is empty for a run's only result."""

    title: str
    words: str
    tone: str


@dataclass
class WaitingRun:
    """What the table of waiting runs says of one."""

    run: Run
    verdicts: list[ShownVerdict] = field(default_factory=list)
    worst_percent: int | None = None
    """Of the limit, as the instrument was left."""
    has_draft: bool = False
    is_being_issued: bool = False
    reasons: list[str] = field(default_factory=list)
    """Why it cannot be ticked."""
    notes: list[str] = field(default_factory=list)
    """What its review page would point out, and that holds up nothing."""
    is_ticked_singly: bool = False
    """“Tick all” leaves it out: a fail is often a slip of the finger, so the manager must mean this very run."""
    ticket: str = ""
    """What a tick sends. It is empty where the run cannot be ticked."""


def waiting_run(run: Run, manager: User, site_url: str) -> WaitingRun:
    """Review a submitted run for that manager, by the code of its own review page."""
    line = WaitingRun(run)
    last_issue = run.queued_issues.last()
    if last_issue and not last_issue.finished_at:
        line.is_being_issued = True
        return line
    if last_issue and last_issue.failure:
        message = _("The last approval, by {person}, led to no certificate. {cause}")
        line.notes.append(message.format(person=last_issue.approved_by, cause=last_issue.failure))
    if ReadingBatch.objects.filter(section__run=run, total_rows__gt=_MOST_ROWS).exists():
        line.reasons.append(_("It has too many readings to be worked out in this table."))
        return line
    try:
        review = draft_review(run)
    except BAD_INPUT as error:
        line.reasons.append(explain(error))
        return line
    run = review.run
    line.has_draft = True
    line.verdicts = verdicts_of(review)
    line.worst_percent = _worst_percent(review)
    line.notes += [*irregular_authorisations(run, manager), *given_credentials(run, manager)]
    late = list(_late_readings(run))
    line.notes += late
    if run.remarks.strip():
        line.notes.append(f"{_('Remarks')}: {run.remarks}")
    line.is_ticked_singly = bool(late) or any(verdict.tone in ("bad", "warn") for verdict in line.verdicts)
    if bar := four_eyes.bar_to_approving(run, manager):
        line.reasons.append(bar.message)
    elif Lab.current().allows_self_approval and four_eyes.is_involved(run, manager):
        line.notes.append(
            _(
                "You measured, edited or submitted this run, or changed what it states. "
                "The certificate and the audit trail will say so."
            )
        )
    for obstacle in review.obstacles:
        if obstacle.code == "not_simulated" and _is_being_simulated(review):
            line.reasons.append(_("Its Monte Carlo check is still running. Load this page again soon."))
        else:
            line.reasons.append(obstacle.message)
    line.reasons += [*warnings_of(review, site_url), *deviations_of(review), *_history_to_read(review)]
    if not line.reasons:
        line.ticket = _signer(manager).sign(f"{run.pk}:{review.fingerprint}")
    return line


def read_ticket(ticket: str, manager: User) -> tuple[int, str]:
    """Return the key of the run that was ticked, and the fingerprint of the draft that the table showed.

    Only a run that may be ticked gets a ticket, so the signature spares a second review of the whole batch.
    """
    try:
        key, fingerprint = _signer(manager).unsign(ticket).split(":")
    except signing.BadSignature:
        raise Refusal(_("This list was not made for you. Tick the runs again."), code="bad_ticket") from None
    return int(key), fingerprint


def verdicts_of(review: Review) -> list[ShownVerdict]:
    """Return each verdict that the certificate's cover would state."""
    verdicts = []
    for outcome in outcomes_of(review.content):
        if verdict := outcome.stated.statement.summary.verdict_in_full:
            title = in_words(outcome.title) if outcome.title else ""
            verdicts.append(ShownVerdict(title, in_words(verdict.words), verdict.tone))
    return verdicts


def warnings_of(review: Review, site_url: str) -> list[str]:
    """Return the warnings about this run, without those about the site and those that are deviations."""
    others = [*warnings_of_site(site_url), *map(in_words, review.content.deviations)]
    return [warning for warning in warnings_to_acknowledge(review, site_url) if warning not in others]


def deviations_of(review: Review) -> list[str]:
    """Return a sentence for each deviation from the method."""
    return [_("Deviation: {what}").format(what=in_words(each)) for each in review.content.deviations]


def _is_being_simulated(review: Review) -> bool:
    jobs = [job_for(stage.document) for stage in review.content.stages if stage.awaits_simulation]
    return all(job and not job.is_finished for job in jobs)


def _history_to_read(review: Review) -> Iterator[str]:
    run = review.run
    if corrections_of(run):
        yield _("Readings were corrected after they were saved.")
    if review.content.replaces:
        yield _("It replaces certificate {number}.").format(number=review.content.replaces.number)
    if run.review_comment:
        yield f"{_('It was returned before:')} {run.review_comment}"
    if changes_since_submission(run):
        yield _("Records that it states have changed since it was first submitted.")
    if outages.clearances_of(run):
        yield _("One of its references was held or taken out of service.")
    for section in run.sections():
        if section.budget_version and (later := approved_after(section.budget_version)):
            yield _("A later version of its procedure has been approved: {version}.").format(version=later)
    for used in review.references:
        if used.reference.measures_force and not used.certificate.direction:
            yield _("The certificate of {reference} names no direction.").format(reference=used.reference)


def _late_readings(run: Run) -> Iterator[str]:
    """Yield a sentence for a run that may have kept the date and the room of the day on which it was started."""
    began = trail.history(run).order_by("sequence").values_list("at", flat=True).first()
    first = ReadingBatch.objects.filter(section__run=run).values_list("entered_at", flat=True).first()
    if began and first and timezone.localdate(began) == run.calibrated_on < timezone.localdate(first):
        message = _(
            "It was started on its date of calibration, but its first readings were entered on {day}. "
            "Check the date and the conditions."
        )
        yield message.format(day=shown(timezone.localdate(first)))


def _worst_percent(review: Review) -> int | None:
    as_left = {stage.section: stage for stage in review.content.stages}
    shares = [worst_share(stage.certified) for stage in as_left.values()]
    shares += [
        stage.statement().summary.class_share
        for stage in as_left.values()
        if stage.document.get(CLASS_NEEDED)
    ]
    # Up, so that nothing beyond its limit reads 100. The first rounding drops the noise of a value on the limit.
    percents = [math.ceil(round(100 * share, 6)) for share in shares if share is not None]
    return max(percents, default=None)


def _signer(manager: User) -> signing.Signer:
    return signing.Signer(salt=f"certificates.waiting.{manager.pk}")
