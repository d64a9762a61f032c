"""A run as its certificate would state it, and what stands in the way of issuing that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.changes import changes_between
from certificates.content import (
    CertificateContent,
    Conditions,
    CustomerContent,
    DocumentContent,
    EquipmentContent,
    InstrumentContent,
    LabContent,
    RangeContent,
    ReferenceContent,
    Replacement,
    ScopeLineContent,
    SectionContent,
)
from certificates.glyphs import missing_glyphs
from certificates.models import Certificate
from certificates.outcomes import with_headings
from certificates.selectors import content_of, picture_address
from certificates.traceability import lapsed_sources, source_of
from labsite import __version__
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal, explain
from labsite.equipment.models import Reference
from labsite.lab.models import CertificateLanguage, Lab, Restoration
from labsite.lab.services import current_key
from labsite.procedures.documents import document_of
from labsite.procedures.scope.selectors import scope_of
from labsite.runs import checks
from labsite.runs.conditions import deviations_to_add
from labsite.runs.departures import departures
from labsite.runs.equipment import UsedEquipment, used_equipment
from labsite.runs.evaluation import UsedReference, calculations, used_references
from labsite.runs.guards import refuse_check
from labsite.runs.procedures import reference_roles
from labsite.runs.selectors import RUNS
from uncertainty.calibration.types import CertifiedLine
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, verbatim

MAX_REASON_LENGTH = 400
"""It travels in the address of the preview."""


@dataclass(frozen=True)
class Review:
    run: Run
    content: CertificateContent
    """Without what only the issue adds: the number, the date, the approver and the public address."""
    fingerprint: str
    """Changes with anything that the certificate would say, and with every edit of the run."""
    obstacles: list[Conflict]
    references: list[UsedReference]

    @property
    def lines(self) -> list[CertifiedLine]:
        return _lines(self.content.stages)


def draft_review(run: Run, *, keep_gum_reason: str = "", language: str | None = None) -> Review:
    """The review as the records stand now. A run that cannot be computed raises Refusal or DocumentError."""
    run = RUNS.prefetch_related("all_sections").get(pk=run.pk)
    refuse_check(run)
    reason = " ".join(keep_gum_reason.split())
    if len(reason) > MAX_REASON_LENGTH:
        message = _("Say it in {limit} characters or fewer.").format(limit=MAX_REASON_LENGTH)
        raise Refusal(message, field="keep_gum_reason")
    if language and language not in CertificateLanguage.values:
        raise Refusal(_("Choose English, Turkish or both."), field="language")
    references = [used for section in run.sections() for used in used_references(section)]
    content = _content(run, references, reason, language or run.language)
    if original := original_of(run):
        replacement = Replacement(
            number=original.number,
            issued_on=timezone.localdate(original.issued_at),
            reason=run.replacement_reason,
            changes=changes_between(
                content_of(original), content, (_by_number(original.run), _by_number(run))
            ),
        )
        content = content.model_copy(update={"replaces": replacement})
    records = [run.pk, run.revision, *(used.certificate.pk for used in references)]
    fingerprint = digest_of_bytes(f"{records}{content.model_dump_json()}".encode())
    obstacles = [*_restore_obstacles(), *checks.obstacles(run, content.stages), *_file_obstacles(content)]
    if _needs_a_reason(content.stages) and not reason:
        message = _(
            "The simulation gives a U over 5 percent larger than the GUM’s. Give your reason for stating the GUM’s."
        )
        obstacles.append(Conflict(message, code="reason_needed"))
    return Review(run, content, fingerprint, obstacles, references)


def original_of(run: Run) -> Certificate | None:
    """The certificate that this run's would replace."""
    return Certificate.objects.get(run=run.supersedes_id) if run.supersedes_id else None


def chain_obstacles(
    section: Section, references: Mapping[str, Reference], stages: Sequence[StageCalculation]
) -> Iterator[Conflict]:
    """One of `RUN_CHECKS`: a certificate that this lab issued to a reference must stand, and all above it."""
    roles = [role for role in reference_roles(section) if role.key in references]
    used = [(references[role.key], role.direction) for role in roles]
    if section.is_first:
        used += [(equipment, "") for equipment in section.run.equipment()]
    for reference, direction in dict.fromkeys(used):
        # The earlier certificates give the drift.
        for own in reference.certificates_by(section.run.calibrated_on, direction):
            source = source_of(own)
            if source is None:
                continue
            names = {"reference": reference, "number": source.number}
            if not source.is_valid:
                message = _(
                    "Certificate {number} of {reference} has been replaced or withdrawn. "
                    "Give the reference the certificate that replaces it, or mark this one as void."
                )
                yield Conflict(message.format(**names), code="reference_certificate_lapsed")
                continue
            for above in lapsed_sources(source):
                if above.status == Certificate.Status.WITHDRAWN:
                    message = _(
                        "Certificate {number} of {reference} rests on certificate {withdrawn}, which has "
                        "been withdrawn. Replace certificate {number}, or mark it as void for this reference."
                    )
                    yield Conflict(message.format(**names, withdrawn=above), code="reference_chain_broken")


def _restore_obstacles() -> Iterator[Conflict]:
    if Restoration.waiting().exists():
        message = _(
            "The lab was restored from a backup. No certificate is issued until an administrator "
            "confirms the last number that was really issued."
        )
        yield Conflict(message, code="restore_unconfirmed")


def _file_obstacles(content: CertificateContent) -> Iterator[Conflict]:
    # lxml and the cryptography are slow to import.
    from certificates.digital.dcc import dcc_xml
    from labsite.lab.seal import describe_key

    try:
        if Lab.current().is_complete:
            dcc_xml(content)
    except DocumentError as error:
        yield Conflict(explain(error), code="no_digital_certificate")
    yield from missing_glyphs(content)
    valid_until = describe_key(current_key()).valid_until
    if valid_until < timezone.now().date():
        message = _(
            "The key that seals certificates expired on {day}. An administrator replaces it under Lab."
        )
        yield Conflict(message.format(day=valid_until), code="seal_key_expired")


def _content(run: Run, references: list[UsedReference], reason: str, language: str) -> CertificateContent:
    stages, lab = calculations(run, keep_gum=bool(reason)), Lab.current()
    every = [_section(section, stages) for section in run.sections()]
    first = run.first_section
    sections = every if len(every) > 1 or first.section_title or first.instrument_range else []
    return CertificateContent(
        software=f"Labsite {__version__}",
        language=language,
        lab=_lab(lab),
        customer=CustomerContent.model_validate(run.instrument.customer, from_attributes=True),
        instrument=InstrumentContent.model_validate(run.instrument, from_attributes=True),
        references=[_reference(used) for used in references],
        other_equipment=[_equipment(used) for used in used_equipment(run)],
        capabilities=[
            ScopeLineContent(**dict(line), section=section.number)
            for section in run.sections()
            for line in scope_of(section)
        ],
        order_number=run.order_number,
        with_annex=lab.with_annex if run.with_annex is None else run.with_annex,
        layout=lab.certificate_layout,
        place=run.place,
        received_on=run.received_on,
        calibrated_on=run.calibrated_on,
        method=every[0].method,
        procedure_version=every[0].procedure_version,
        document=every[0].document,
        deviations=_deviations(run, sections, stages),
        conditions=Conditions.model_validate(run, from_attributes=True),
        remarks=run.remarks,
        measured_by=str(run.measured_by),
        keep_gum_reason=reason if _needs_a_reason(stages) else "",
        sections=sections,
        stages=stages,
    )


def _section(section: Section, stages: list[StageCalculation]) -> SectionContent:
    as_found = next(stage for stage in stages if stage.section == section.number)
    return SectionContent(
        number=section.number,
        heading=section.heading,
        method=section.calibration.method_of(as_found.document),
        procedure_version=section.budget_version.number if section.budget_version else None,
        document=DocumentContent.model_validate(document_of(section) or {}, from_attributes=True),
        instrument_range=section.instrument_range
        and RangeContent.model_validate(section.instrument_range, from_attributes=True),
    )


def _by_number(run: Run) -> dict[int, Section]:
    return {section.number: section for section in run.sections()}


def _lines(stages: list[StageCalculation]) -> list[CertifiedLine]:
    return [line for stage in stages for line in stage.certified.all_lines]


def _needs_a_reason(stages: list[StageCalculation]) -> bool:
    """Whether the GUM's U is stated against the simulation."""
    return any(line.method == "gum_kept" or line.is_too_narrow for line in _lines(stages))


def _lab(lab: Lab) -> LabContent:
    wording = {"en": lab.wording_en, "tr": lab.wording_tr}
    worked_out = {
        "wording": {language: text for language, text in wording.items() if text},
        "logo": picture_address(lab.logo),
        "accreditation_mark": picture_address(lab.accreditation_mark),
    }
    copied = {name: getattr(lab, name) for name in LabContent.model_fields if name not in worked_out}
    return LabContent.model_validate(copied | worked_out)


def _reference(used: UsedReference) -> ReferenceContent:
    reference, certificate = used.reference, used.certificate
    return ReferenceContent(
        section=used.section,
        role=used.role.key,
        name=reference.name,
        maker=reference.maker,
        model=reference.model,
        serial_number=reference.serial_number,
        certificate_number=certificate.number,
        issuer=certificate.issuer,
        calibrated_on=certificate.calibrated_on,
        valid_until=certificate.valid_until,
        data=used.data,
    )


def _equipment(used: UsedEquipment) -> EquipmentContent:
    identity = EquipmentContent.model_validate(used.reference, from_attributes=True)
    if used.certificate is None:
        return identity
    cited = {name: getattr(used.certificate, name) for name in ("issuer", "calibrated_on", "valid_until")}
    return identity.model_copy(update={"certificate_number": used.certificate.number, **cited})


def _deviations(run: Run, sections: list[SectionContent], stages: list[StageCalculation]) -> list[Message]:
    found = with_headings(sections, ((stage.section, each) for stage in stages for each in stage.deviations))
    found += deviations_to_add(run, stages)
    stated = [verbatim(line.strip()) for line in run.deviations.splitlines() if line.strip()]
    return list({str(deviation): deviation for deviation in [*found, *departures(run), *stated]}.values())
