"""What keeps anyone from approving a run. The codes are part of the REST API."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import combinations
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section, Stage
from labsite.common.errors import Conflict, Refusal, in_words
from labsite.common.search import fold
from labsite.equipment.jumps import unreported_jumps
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.lab.models import Lab
from labsite.procedures.scope.selectors import undecided_lines
from labsite.runs import outages
from labsite.runs.answers import unanswered_checks
from labsite.runs.authorisations import unauthorised_measurers
from labsite.runs.equipment import used_equipment
from labsite.runs.evaluation import records_of, used_reference
from labsite.runs.places import placed
from labsite.runs.procedures import reference_links, reference_roles
from uncertainty.budget.limit_columns import lost_limits

References = Mapping[str, Reference]
"""By role."""


def obstacles(run: Run, stages: Sequence[StageCalculation] = ()) -> list[Conflict]:
    """All of them. A section that has no stage among `stages` gives those that need no readings."""
    found = [*record_obstacles(run), *_twins(run), *unauthorised_measurers(run)]
    for section in run.sections():
        references = {role: link.reference for role, link in reference_links(section).items()}
        own = [stage for stage in stages if stage.section == section.number]
        found += [placed(each, section) for each in section_obstacles(section, references, own)]
    return found


def record_obstacles(run: Run) -> Iterator[Conflict]:
    """Those of the lab's and the run's own details. The run may be unsaved."""
    if not Lab.current().is_complete:
        message = _("The lab's name and address are missing. An administrator enters them under Lab.")
        yield Conflict(message, code="lab_incomplete")
    if run.calibrated_on > timezone.localdate():
        yield Conflict(_("The date of calibration is in the future. Correct it."), code="future_date")
    yield from _equipment_obstacles(run)
    if run.pk and (unanswered := unanswered_checks(run)):
        yield unanswered


def section_obstacles(
    section: Section, references: References, stages: Sequence[StageCalculation] = ()
) -> Iterator[Conflict]:
    """Those of one section with these references. It may be unsaved, as its form has it."""
    yield from _reference_obstacles(section, references, stages)
    yield from undecided_lines(section)
    yield from _budget_obstacles(section, stages)
    yield from _limits_as_left(section, stages)
    for check in settings.RUN_CHECKS:
        yield from import_string(check)(section, references, stages)


def refuse_twins(run: Run) -> None:
    """Refuse a run in which two sections would have the same heading."""
    for obstacle in _twins(run):
        raise obstacle


def _twins(run: Run) -> Iterator[Conflict]:
    """Sections that a certificate, in one of its languages, would give the same heading."""
    for one, other in combinations([section.heading for section in run.sections()], 2):
        if any(fold(one.render(code)).split() == fold(other.render(code)).split() for code in ("en", "tr")):
            message = _(
                "Two sections would both be called “{heading}”. Give one a title that tells them apart."
            )
            yield Conflict(message.format(heading=in_words(one)), code="same_heading", field="section_title")


def _reference_obstacles(
    section: Section, references: References, stages: Sequence[StageCalculation]
) -> Iterator[Conflict]:
    run, figures = section.run, {}
    distinct = list(dict.fromkeys(references.values()))
    # A calculation tells standards apart by these, and would let the errors of twins cancel.
    for one, other in combinations(distinct, 2):
        if one.is_same_as(other):
            message = _(
                "Two reference standards are both called {reference}. If they are one, choose the same record "
                "twice. If not, a quality manager gives each its own serial number."
            )
            yield Conflict(message.format(reference=one), code="reference_twins")
    for reference in distinct:
        yield from _state_obstacles(reference, run)
    for role in (role for role in reference_roles(section) if role.key in references):
        try:
            used = used_reference(section, role, references[role.key])
        except Refusal as error:
            yield Conflict(error.message, code=error.code)
            continue
        figures[role.key] = used.data
        yield from _certificate_obstacles(used.certificate, run)
    records = records_of(section, figures)
    faults = [fault for stage in stages for fault in section.calibration.obstacles(records, stage.result)]
    if not stages:
        faults = [*section.calibration.gaps(records), *section.calibration.known_obstacles(records)]
    for fault in faults:
        yield Conflict(in_words(fault), code=fault.code)


def _equipment_obstacles(run: Run) -> Iterator[Conflict]:
    for used in used_equipment(run):
        yield from _state_obstacles(used.reference, run)
        if used.certificate:
            yield from _certificate_obstacles(used.certificate, run)
        elif used.reference.certificates_by(date.max):
            message = _(
                "{reference} has no certificate from {day} or earlier. Enter one, or choose another reference."
            )
            yield Conflict(
                message.format(reference=used.reference, day=run.calibrated_on), code="no_certificate"
            )


def _state_obstacles(reference: Reference, run: Run) -> Iterator[Conflict]:
    """Those of a reference or of other equipment, whichever certificate the run takes."""
    if reference.is_same_as(run.instrument):
        message = _("{reference} cannot be the reference for its own calibration. Choose another.")
        yield Conflict(message.format(reference=reference), code="reference_is_the_item")
    yield from outages.obstacles_of(reference, run)
    # Only a certificate that was stored before an upgrade can have a jump that nobody was told of.
    for certificate, _jumps in unreported_jumps(reference):
        message = _(
            "Certificate {number} of {reference} shows a jump. A quality manager deals with that on the "
            "reference's page."
        )
        yield Conflict(
            message.format(number=certificate.number, reference=reference), code="reference_jumped"
        )


def _certificate_obstacles(certificate: ReferenceCertificate, run: Run) -> Iterator[Conflict]:
    names = {"reference": certificate.reference, "number": certificate.number}
    if certificate.valid_until < run.calibrated_on:
        message = _(
            "{reference} was out of calibration on {day}: its certificate {number} was valid until {until}. "
            "Enter its newer certificate, or measure with another reference."
        ).format(**names, day=run.calibrated_on, until=certificate.valid_until)
        yield Conflict(message, code="reference_out_of_calibration")
    if adjusted_on := certificate.outdated_on(run.calibrated_on):
        message = _(
            "{reference} was adjusted or repaired on {day}, after its certificate {number}. "
            "Enter its newer certificate, or measure with another reference."
        )
        yield Conflict(message.format(**names, day=adjusted_on), code="reference_adjusted")


def _limits_as_left(section: Section, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
    """A file or a rig may send the readings as left without the limits that their points had as found."""
    documents: dict[str, Mapping[str, Any]] = {stage.stage: stage.document for stage in stages}
    if not section.budget_version or Stage.AS_FOUND not in documents or Stage.AS_LEFT not in documents:
        return
    if lost := lost_limits(documents[Stage.AS_FOUND], documents[Stage.AS_LEFT]):
        message = _("The readings as left lack limits that their points have as found. Fill in {columns}.")
        yield Conflict(message.format(columns=", ".join(lost)), code="limits_missing_as_left")


def _budget_obstacles(section: Section, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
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
