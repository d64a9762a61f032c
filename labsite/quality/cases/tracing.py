"""The certificates and open runs of a case: those that the trace finds, and those that it has decided."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from certificates.models import Certificate, Link
from certificates.traceability import affected_by, open_runs_affected
from labsite.calibrations.models import Clearance, Run
from labsite.quality.models import Case, Decision, Hold
from labsite.runs.outages import cases_doubting, references_of

_RUNS = Run.objects.select_related("certificate__replaced_by", "instrument__customer")


@dataclass
class Reach:
    """How the held references of a case bear on one run."""

    holds: list[Hold] = field(default_factory=list)
    """Those of the references that the run used itself."""
    is_indirect: bool = False
    """It used a reference whose own certificate is in the case."""


@dataclass(frozen=True)
class Traced:
    """One row of a case."""

    run: Run
    reach: Reach
    decision: Decision
    """Unsaved, where the case has none of its own yet."""
    replacement: Run | None

    @property
    def certificate(self) -> Certificate | None:
        return getattr(self.run, "certificate", None)

    @property
    def name(self) -> str:
        return str(self.certificate or self.run)

    @property
    def customer(self) -> str:
        return self.certificate.customer_name if self.certificate else self.run.instrument.customer.name

    @property
    def instrument(self) -> str:
        if self.certificate and self.certificate.serial_number:
            return f"{self.certificate.instrument_name} ({self.certificate.serial_number})"
        return str(self.run.instrument)

    @property
    def how(self) -> str:
        if self.reach.holds:
            return _("Directly")
        return _("Through another reference") if self.reach.is_indirect else ""

    @property
    def is_settled(self) -> bool:
        """Whether it is decided, and the decision has been carried out."""
        if self.decision.outcome == Decision.Outcome.REPLACED:
            return bool(self.certificate and self.certificate.replaced_by_id)
        return bool(self.decision.outcome)

    @property
    def state_in_words(self) -> str:
        if not self.decision.outcome:
            return _("Not decided")
        if not self.is_settled:
            return _("To be replaced") if self.replacement else _("Replacement cancelled")
        if self.run.state == Run.State.CANCELLED:
            return self.run.get_state_display()
        return self.decision.get_outcome_display()

    @property
    def tone(self) -> str:
        if not self.is_settled:
            return "busy" if self.decision.outcome and self.replacement else "warn"
        return "good" if self.decision.outcome == Decision.Outcome.UNAFFECTED else "plain"


def traced(case: Case) -> list[Traced]:
    """Return the case's rows by date of calibration. A closed case keeps exactly those that it decided."""
    reaches = _reaches(case)
    decisions = {each.run_id: each for each in case.decisions.select_related("decided_by")}
    runs = _RUNS.in_bulk([*decisions, *(reaches if case.is_open else ())])
    replacing = Run.objects.filter(supersedes__decisions__case=case).exclude(state=Run.State.CANCELLED)
    replacements = {run.supersedes_id: run for run in replacing}
    findings: dict[int, list[Clearance]] = defaultdict(list)
    for clearance in Clearance.objects.filter(case_number=case.pk, is_revoked=False):
        findings[clearance.run_id].append(clearance)
    rows = []
    for run in sorted(runs.values(), key=lambda run: (run.calibrated_on, run.pk)):
        reach = reaches.get(run.pk) or Reach()
        decision = decisions.get(run.pk) or _from_findings(case, run, reach, findings[run.pk])
        decision.run = run
        if case.is_open and _is_outdated(decision, reach, findings[run.pk]):
            decision.outcome = ""
        rows.append(Traced(run, reach, decision, replacements.get(run.pk)))
    return rows


def _from_findings(case: Case, run: Run, reach: Reach, findings: list[Clearance]) -> Decision:
    """A manager may have cleared the run on its own page."""
    decision = Decision(case=case, run=run)
    if reach.holds and not reach.is_indirect and not _without_finding(run, reach, findings):
        decision.outcome, decision.reason = Decision.Outcome.UNAFFECTED.value, findings[-1].reason
        decision.decided_by, decision.decided_at = findings[-1].recorded_by, findings[-1].recorded_at
    return decision


def _is_outdated(decision: Decision, reach: Reach, findings: list[Clearance]) -> bool:
    """Whether a run was found unaffected before its day changed, or before another of its references was held."""
    if decision.outcome != Decision.Outcome.UNAFFECTED:
        return False
    # A replacement may have its finding from the original.
    lacking = _without_finding(decision.run, reach, findings)
    return any(decision.case_id in cases_doubting(hold.reference, decision.run) for hold in lacking)


def _without_finding(run: Run, reach: Reach, findings: list[Clearance]) -> list[Hold]:
    cleared = {each.reference_id for each in findings if each.calibrated_on == run.calibrated_on}
    return [hold for hold in reach.holds if hold.reference_id not in cleared]


def _reaches(case: Case) -> dict[int, Reach]:
    """By the number of the run."""
    reaches: dict[int, Reach] = defaultdict(Reach)
    for hold in case.holds.select_related("reference", "later_certificate"):
        for run_id, is_direct in _reached_by(hold, case):
            if is_direct:
                reaches[run_id].holds.append(hold)
            else:
                reaches[run_id].is_indirect = True
    return dict(reaches)


def _reached_by(hold: Hold, case: Case) -> Iterator[tuple[int, bool]]:
    """Yield runs' numbers, each with whether it used the reference itself. One may do so and rest on it too."""
    first, last = hold.period
    affected = affected_by(hold.reference, first, last)
    sources = {each.certificate.pk for each in affected}
    adopted = Link.objects.filter(reference_certificate__adoption__isnull=False)
    pairs = adopted.values_list("certificate", "reference_certificate__adoption__certificate")
    resting = {user for user, source in pairs if source in sources}
    for each in affected:
        certificate = each.certificate
        if _had_lapsed(certificate, case):
            continue
        if not each.depth and (certificate.calibrated_on < last or hold.covers(certificate.run)):
            yield certificate.run_id, True
        if certificate.pk in resting:
            yield certificate.run_id, False
    for run in open_runs_affected(affected, hold.reference, first, last):
        if run.is_check:
            continue
        if hold.reference not in references_of(run) or not first <= run.calibrated_on <= last:
            yield run.pk, False
        elif hold.covers(run):
            yield run.pk, True


def _had_lapsed(certificate: Certificate, case: Case) -> bool:
    """Whether it was replaced or withdrawn before the case was opened."""
    if certificate.is_valid:
        return False
    ends = [certificate.withdrawn_at, certificate.replaced_by and certificate.replaced_by.issued_at]
    return any(end and end < case.opened_at for end in ends)
