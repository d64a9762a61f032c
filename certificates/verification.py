"""Whether the lab's records are still as they were made. Nothing here writes."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from io import BytesIO

from django.db.models import Q
from django.utils.translation import gettext as _

from certificates.enclosures import ANCHOR_NAME, enclosures
from certificates.models import Certificate
from certificates.numbers import sequence_faults
from certificates.recomputation import Corrected, Recomputation
from certificates.register import line_faults
from certificates.selectors import content_of
from labsite.audit import trail
from labsite.audit.models import Audited, Entry, StoredFile
from labsite.audit.verification import chain_faults, file_faults, record_faults
from labsite.calibrations.models import Run
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import BAD_INPUT, explain
from labsite.lab import seal
from labsite.lab.models import SealKey

Check = Callable[[], Iterable[str]]


def lab_faults(
    on_corrected: Callable[[str, Corrected], None] = lambda number, corrected: None,
) -> Iterator[str]:
    """All that is wrong with the records. On a running lab, call this inside one reading transaction.

    `on_corrected` hears of each certificate that a correction would move, which is no fault.
    """
    for check in (chain_faults, record_faults, file_faults, _numbering_faults):
        yield from _guarded(check)
    for pk, number in list(Certificate.objects.order_by("pk").values_list("pk", "number")):
        for fault in _guarded(partial(_certificate_faults, pk, partial(on_corrected, number))):
            yield _("Certificate {number}: {fault}").format(number=number, fault=fault)


def certificate_findings(certificate: Certificate) -> tuple[list[tuple[str, list[str]]], Corrected | None]:
    """What is checked of one certificate, each with its faults, and what corrections would move."""
    records = (
        _("Its records and files match the audit trail"),
        list(_guarded(partial(_trail_faults, certificate))),
    )
    findings, corrected = _findings(certificate)
    return [records, *findings], corrected


def copy_faults(pdf: bytes) -> Iterator[str]:
    """A copy kept outside the lab shows even a database that was rewritten whole, or put back to an earlier day."""
    if not seal.seal_is_intact(pdf):
        yield _("The file has no intact seal.")
        return
    anchor = seal.embedded_files(pdf).get(ANCHOR_NAME, b"").decode(errors="replace")
    found = re.search("^audit trail: ([0-9a-f]{64})$", anchor, re.MULTILINE)
    if not found or not Entry.objects.filter(hash=found[1]).exists():
        yield _("The audit trail that this file was issued from is not this lab's, as it is now.")
    if not Certificate.objects.filter(pdf__sha256=digest_of_bytes(pdf)).exists():
        yield _("The lab has no certificate with this file.")


def _certificate_faults(pk: int, on_corrected: Callable[[Corrected], None]) -> Iterator[str]:
    certificate = Certificate.objects.get(pk=pk)
    findings, corrected = _findings(certificate)
    yield from dict.fromkeys(fault for _title, faults in findings for fault in faults)
    yield from line_faults(certificate)
    if corrected:
        on_corrected(corrected)


def _findings(certificate: Certificate) -> tuple[list[tuple[str, list[str]]], Corrected | None]:
    again = cache(lambda: Recomputation(content_of(certificate), _frozen(certificate)))
    checks: list[tuple[str, Check]] = [
        (_("The PDF's seal is intact, and is the lab's"), partial(_seal_faults, certificate)),
        (
            _("The frozen data and the audit trail are those under the seal"),
            partial(_anchor_faults, certificate),
        ),
        (
            _("The stored readings give the frozen calculation document"),
            lambda: again().reading_faults(certificate.run),
        ),
        (_("That document gives the same results again"), lambda: again().result_faults()),
    ]
    findings = [(title, list(_guarded(check))) for title, check in checks]
    is_sound = not any(faults for _title, faults in findings)
    return findings, again().corrected if is_sound else None


def _guarded(check: Check) -> Iterator[str]:
    try:
        yield from check()
    except BAD_INPUT as error:
        yield explain(error)
    except Exception as error:  # Altered data can fail anywhere, and the other checks must go on.
        yield _("The stored data cannot be read: {error}").format(error=repr(error)[:200])


def _numbering_faults() -> Iterator[str]:
    yield from sequence_faults()
    for run in Run.objects.filter(state=Run.State.APPROVED, certificate=None):
        yield _("{run} is approved, but has no certificate.").format(run=run)


def _trail_faults(certificate: Certificate) -> Iterator[str]:
    run = certificate.run
    files = [certificate.pdf, certificate.dcc, certificate.particulars, *filter(None, [run.frozen])]
    records: list[Audited] = [certificate, run, *files]
    records += [*certificate.links.all(), *certificate.adoptions.all(), *run.clearances.all()]
    for section in run.all_sections.all():
        records += [section, *section.references.all(), *section.batches.all()]
    subjects = Q()
    for subject in (certificate, run, *files):
        subjects |= Q(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    recorded = {}
    for entry in Entry.objects.filter(subjects).order_by("sequence"):
        if entry.hash != entry.expected_hash():
            yield _("Audit entry {number} was changed.").format(number=entry.pk)
        if entry.is_snapshot:
            recorded[entry.present_type, entry.record_id] = entry
    for record in records:
        last = recorded.pop((record._meta.label_lower, record.pk), None)
        found = trail.snapshot(record)
        if isinstance(record, StoredFile):
            found["sha256"] = digest_of_bytes(record.read())
        if last is None or any(found.get(name, value) != value for name, value in last.after.items()):
            message = _("The record “{kind}: {record}” differs from the audit trail.")
            yield message.format(kind=record._meta.verbose_name, record=record)
    for entry in recorded.values():
        yield _("The record of audit entry {number} was deleted.").format(number=entry.pk)


def _seal_faults(certificate: Certificate) -> Iterator[str]:
    from pyhanko.pdf_utils.reader import PdfFileReader

    pdf = certificate.pdf.read()
    if not seal.seal_is_intact(pdf):
        yield _("The PDF's seal is broken.")
        return
    signer = PdfFileReader(BytesIO(pdf)).embedded_signatures[-1].signer_cert.sha256.hex()
    if all(
        seal.describe_key(bytes(key.pkcs12)).fingerprint != signer for key in SealKey.objects.order_by("-pk")
    ):
        yield _("The PDF is sealed with a key that is not the lab's.")


def _anchor_faults(certificate: Certificate) -> Iterator[str]:
    content = content_of(certificate)
    sealed = seal.embedded_files(certificate.pdf.read())
    expected = enclosures(
        content,
        dcc=certificate.dcc.read(),
        particulars=certificate.particulars.read(),
        frozen=_frozen(certificate),
    )
    for name, data in expected.items():
        if sealed.get(name) != data:
            yield _("The stored data differ from {name}, which is sealed in the PDF.").format(name=name)
    if not Entry.objects.filter(hash=content.audit_anchor).exists():
        yield _("The audit trail no longer has the approval that the PDF names.")
    listed = [certificate.number, certificate.issued_at, certificate.calibrated_on, certificate.serial_number]
    if listed != [content.number, content.issued_at, content.calibrated_on, content.instrument.identifier]:
        yield _("Its number, dates or serial number in the list are not those that it states.")


def _frozen(certificate: Certificate) -> bytes:
    return certificate.run.frozen.read() if certificate.run.frozen else b""
