"""Taking a certificate that was issued here as a reference standard's own."""

from collections.abc import Mapping
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from pydantic_core import to_jsonable_python

from certificates.content import CertificateContent
from certificates.models import Adoption, Certificate
from certificates.selectors import content_of
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Conflict, Refusal
from labsite.common.search import fold
from labsite.equipment.kinds import LASTING
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.equipment.services import save_reference, save_reference_certificate
from labsite.runs.procedures import directions_of
from uncertainty.calibration.adoption import Derived


def candidates_for(reference: Reference) -> list[Certificate]:
    """The valid certificates for its serial number of which it does not have every section yet."""
    found = Certificate.objects.filter(
        status=Certificate.Status.VALID, search_text__contains=fold(reference.serial_number).strip()
    )
    return [
        certificate
        for certificate in found
        if _same(certificate.serial_number, reference.serial_number)
        and _adopted(reference, certificate).count() < len(certificate.run.sections())
    ]


def reference_for(certificate: Certificate, section: int | None = None) -> Reference:
    """The reference standard that is the certificate's instrument, or a new and unsaved one."""
    content = _section_of(certificate, section)
    instrument, stage = content.instrument, content.stages[-1]
    # One weight of a set, or one function of a meter, is a standard of its own. A direction is not.
    own = certificate.run.section(stage.section)
    is_a_part = len(certificate.run.sections()) > 1 and (own.instrument_range or not directions_of(own))
    name = f"{instrument.name}, {own.instrument_range or own.heading}"[:200] if is_a_part else instrument.name
    for known in Reference.objects.filter(search_text__contains=fold(instrument.serial_number).strip()):
        others = [(known.maker, instrument.maker), (known.model, instrument.model)]
        others += [(known.name, name)] if is_a_part else []
        if _same(known.serial_number, instrument.serial_number) and all(
            _same(*pair) for pair in others if all(pair)
        ):
            return known
    identity = instrument.model_dump(include={"maker", "model", "serial_number"})
    return Reference(**identity, name=name, unit=stage.calibration.reference_unit(stage.certified))


def _section_of(certificate: Certificate, section: int | None) -> CertificateContent:
    sections = content_of(certificate).by_section()
    if section is None and len(sections) == 1:
        return next(iter(sections.values()))
    if section not in sections:
        message = _("Certificate {number} has several sections. Choose the one that the reference rests on.")
        raise Refusal(message.format(number=certificate), code="required", field="section")
    return sections[section]


def derived_entry(reference: Reference, certificate: Certificate, section: int | None = None) -> Derived:
    """All that the certificate says of the reference, as it was left."""
    if not certificate.is_valid:
        message = _("Certificate {number} has been replaced or withdrawn, so no reference can rest on it.")
        raise Conflict(message.format(number=certificate), code="certificate_not_valid")
    if not _same(certificate.serial_number, reference.serial_number):
        message = _("Certificate {number} is for the serial number {serial}, and so not for {reference}.")
        raise Refusal(
            message.format(number=certificate, serial=certificate.serial_number, reference=reference),
            code="other_instrument",
        )
    content = _section_of(certificate, section)
    stage = content.stages[-1]
    derived = stage.calibration.as_reference(stage.document, stage.result, stage.certified, reference.unit)
    figures = {"number": content.number, "issuer": content.lab.name, "calibrated_on": content.calibrated_on}
    return Derived(figures | to_jsonable_python(derived.figures), derived.basis)


def certified_unit(certificate: Certificate, section: int | None = None) -> str:
    """Return the unit of the certified figures. A transducer's is that of its signal, and not the reference's."""
    return _section_of(certificate, section).stages[-1].certified.unit


def suggestions_for(reference: Reference, certificate: Certificate, direction: str) -> dict[str, Any]:
    """For what no certificate states: the agreed interval or a year, and the reference's last entry."""
    months = certificate.run.instrument.interval_months or 12
    last = reference.certificates.filter(is_void=False, direction=direction).first() if reference.pk else None
    carried = {name: getattr(last, name) for name in LASTING} if last else {}
    # This certificate may bring another coefficient, whose sign nobody has vouched for.
    carried.pop("correct_for_temperature", None)
    return {"valid_until": certificate.calibrated_on + relativedelta(months=months), **carried}


@trail.service
def adopt_certificate(
    *,
    actor: User,
    reference: Reference,
    certificate: Certificate,
    stated: Mapping[str, Any],
    section: int | None = None,
) -> ReferenceCertificate:
    """`stated` has the fields that cannot be derived, such as `valid_until`. A new reference is saved."""
    require(actor, Role.MANAGER)
    certificate = Certificate.objects.get(pk=certificate.pk)
    if reference.pk:
        reference = Reference.objects.get(pk=reference.pk)
    else:
        save_reference(actor=actor, reference=reference)
    figures = derived_entry(reference, certificate, section).figures
    if (
        _adopted(reference, certificate)
        .filter(direction=figures.get("direction", stated.get("direction", "")))
        .exists()
    ):
        message = _("{reference} already has certificate {number}.")
        raise Conflict(message.format(reference=reference, number=certificate), code="duplicate")
    _void_replaced(actor, reference, certificate)
    entry = ReferenceCertificate(**{**stated, **figures}, reference=reference, scan_id=certificate.pdf_id)
    save_reference_certificate(actor=actor, certificate=entry)
    trail.save(actor, Adoption(certificate=certificate, reference_certificate=entry))
    return entry


def _void_replaced(actor: User, reference: Reference, replacement: Certificate) -> None:
    earlier = Certificate.objects.filter(replaced_by=replacement).first()
    while earlier:
        for entry in reference.certificates.filter(is_void=False, adoption__certificate=earlier):
            entry.is_void = True
            reason = _("Replaced by certificate {number}.").format(number=replacement)
            save_reference_certificate(actor=actor, certificate=entry, reason=reason, follows_jumps=False)
        earlier = Certificate.objects.filter(replaced_by=earlier).first()


def _adopted(reference: Reference, certificate: Certificate) -> QuerySet[ReferenceCertificate]:
    return reference.certificates.filter(is_void=False, adoption__certificate=certificate)


def _same(first: str, second: str) -> bool:
    return fold(first).strip() == fold(second).strip()
