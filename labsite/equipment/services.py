"""Changes to customers, instruments and references."""

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Conflict, Refusal
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.equipment.due_dates import follow_interval
from labsite.equipment.models import Customer, Instrument, Reference, ReferenceCertificate

_SCAN_TYPES = {b"%PDF-": "application/pdf", b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@trail.service
def save_customer(*, actor: User, customer: Customer) -> Customer:
    require(actor, Role.TECHNICIAN)
    return trail.save(actor, customer)


@trail.service
def save_instrument(*, actor: User, instrument: Instrument) -> Instrument:
    require(actor, Role.TECHNICIAN)
    instrument.clean_fields()
    if twin := twin_of(instrument):
        message = _("This customer already has that instrument: {instrument}, no. {number}. Use that record.")
        raise Conflict(
            message.format(instrument=twin, number=twin.pk), code="duplicate", field="serial_number"
        )
    follow_interval(instrument)
    return trail.save(actor, instrument)


def twin_of(instrument: Instrument) -> Instrument | None:
    """The same customer's other record with this maker, model and serial number."""

    def identity(item: Instrument) -> list[str]:
        return [fold(text).strip() for text in (item.maker, item.model, item.serial_number)]

    others = Instrument.objects.filter(customer=instrument.customer_id).exclude(pk=instrument.pk)
    candidates = others.filter(search_text__contains=fold(instrument.serial_number).strip())
    return next((other for other in candidates if identity(other) == identity(instrument)), None)


@trail.service
def save_reference(*, actor: User, reference: Reference) -> Reference:
    require(actor, Role.MANAGER)
    stored = Reference.objects.filter(pk=reference.pk).first()
    if stored and stored.unit != reference.unit and stored.certificates.filter(is_void=False).exists():
        message = _("Its certificates' figures are in {unit}. Mark them as void before you change the unit.")
        raise Conflict(message.format(unit=stored.unit or "1"), code="unit_in_use", field="unit")
    return trail.save(actor, reference)


@trail.service
def save_reference_certificate(
    *, actor: User, certificate: ReferenceCertificate, scan: Upload | None = None, reason: str = ""
) -> ReferenceCertificate:
    require(actor, Role.MANAGER)
    if certificate.pk and not reason.strip():
        raise Refusal(_("Say why this certificate's entry changes."), code="reason_required", field="reason")
    others = certificate.reference.certificates.filter(is_void=False).exclude(pk=certificate.pk)
    twins = others.filter(calibrated_on=certificate.calibrated_on, direction=certificate.direction)
    if not certificate.is_void and twins.exists():
        # Taken for two calibrations, they would give a drift of nothing.
        message = _(
            "It already has a certificate for that day's calibration. Correct that one, or mark it as void."
        )
        raise Conflict(message, code="duplicate", field="calibrated_on")
    if scan:
        media_type = next(
            (kind for start, kind in _SCAN_TYPES.items() if scan.content.startswith(start)), None
        )
        if media_type is None:
            raise Refusal(
                _("This is not a PDF, PNG or JPEG file. Scan it as one of those."), field="scan_file"
            )
        certificate.scan = trail.store_file(actor, scan.name, media_type, scan.content)
    return trail.save(actor, certificate, reason=reason)
