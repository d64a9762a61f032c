"""Changes to customers, instruments and references."""

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Conflict, Refusal
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.equipment.due_dates import follow_certificates, follow_interval, last_calibrated_on
from labsite.equipment.jumps import report_jumps
from labsite.equipment.models import (
    Contact,
    Customer,
    EarlierCalibration,
    Instrument,
    Reference,
    ReferenceCertificate,
    ReferenceEvent,
)

_OWN_LIMIT = ("own_limit", "own_limit_percent", "nominal")
_TRACKED = ("value", "points", "members")
_SCAN_TYPES = {b"%PDF-": "application/pdf", b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@trail.service
def save_customer(*, actor: User, customer: Customer) -> Customer:
    """Add or change a customer. No two have the same number."""
    require(actor, Role.TECHNICIAN)
    others = Customer.objects.exclude(pk=customer.pk)
    if customer.number and (twin := others.filter(number=customer.number).first()):
        message = _("{customer} has this number already.").format(customer=twin)
        raise Conflict(message, code="duplicate", field="number")
    return trail.save(actor, customer)


@trail.service
def save_contact(*, actor: User, contact: Contact) -> Contact:
    """Add or change a contact. One that is marked as the main contact takes over from the last."""
    require(actor, Role.TECHNICIAN)
    trail.save(actor, contact)
    if contact.is_main:
        for other in Contact.objects.filter(customer=contact.customer, is_main=True).exclude(pk=contact.pk):
            other.is_main = False
            trail.save(actor, other)
    return contact


@trail.service
def save_instrument(*, actor: User, instrument: Instrument) -> Instrument:
    """Add or change an instrument. Its capacity follows its range, and its due date its interval."""
    require(actor, Role.TECHNICIAN)
    instrument.clean_fields()
    instrument.clean()
    if twin := twin_of(instrument):
        message = _("This customer already has that instrument: {instrument}, no. {number}. Use that record.")
        field = "serial_number" if instrument.serial_number else "asset_number"
        raise Conflict(message.format(instrument=twin, number=twin.pk), code="duplicate", field=field)
    _follow_range(instrument)
    follow_interval(instrument)
    return trail.save(actor, instrument)


def twin_of(instrument: Instrument) -> Instrument | None:
    """The same customer's other record with this maker, model and serial number, or asset number for want of one."""

    def identity(item: Instrument) -> list[object]:
        texts = [fold(text).strip() for text in (item.maker, item.model, item.identifier)]
        # A scrapped instrument's asset number may pass to the one that replaces it.
        return [*texts, item.has_serial_number or item.state]

    others = Instrument.objects.filter(customer=instrument.customer_id).exclude(pk=instrument.pk).order_by()
    candidates = others.filter(search_text__contains=fold(instrument.identifier).strip())
    return next((other for other in candidates if identity(other) == identity(instrument)), None)


def _follow_range(edited: Instrument) -> None:
    """Runs take the capacity. It is the top of the range, unless it was given a value of its own."""
    if edited.range_high is None:
        return
    followed = Instrument.objects.filter(pk=edited.pk, capacity=edited.capacity, range_high=edited.capacity)
    if edited.capacity is None or followed.exists():
        edited.capacity = edited.range_high if edited.range_high > 0 else None


@trail.service
def save_earlier_calibration(
    *, actor: User, calibration: EarlierCalibration, pdf: Upload | None = None
) -> EarlierCalibration:
    """Add or change a calibration from before Labsite. The instrument's latest one sets its due date."""
    require(actor, Role.TECHNICIAN)
    instrument = calibration.instrument
    if pdf:
        if not is_pdf(pdf.content):
            raise Refusal(_("This is not a PDF file."), field="pdf_file")
        calibration.pdf = trail.store_file(actor, pdf.name, "application/pdf", pdf.content)
    latest = instrument.earlier_calibrations.filter(is_void=False).values_list("calibrated_on", "due_on")
    before = latest.first()
    trail.save(actor, calibration)
    after = latest.first()
    if before != after:
        # A later certificate of Labsite's own has set the date, or someone has typed one since.
        last_day = last_calibrated_on(instrument)
        if last_day is None or last_day <= max(each[0] for each in (before, after) if each):
            follow_certificates(actor, instrument)
    return calibration


def is_pdf(content: bytes) -> bool:
    """Tell from its first bytes. Readers accept a header anywhere in the first KiB, and some scanners need that."""
    return b"%PDF-" in content[:1024]


@trail.service
def save_reference(*, actor: User, reference: Reference) -> Reference:
    """Add or change a reference. A limit that its latest certificate breaks is reported as a jump."""
    require(actor, Role.MANAGER)
    stored = Reference.objects.filter(pk=reference.pk).first()
    if stored and stored.unit != reference.unit and stored.certificates.filter(is_void=False).exists():
        message = _("Its certificates' figures are in {unit}. Mark them as void before you change the unit.")
        raise Conflict(message.format(unit=stored.unit or "1"), code="unit_in_use", field="unit")
    trail.save(actor, reference)
    if stored and any(getattr(stored, name) != getattr(reference, name) for name in _OWN_LIMIT):
        report_jumps(actor=actor, reference=reference)
    return reference


@trail.service
def save_reference_certificate(
    *,
    actor: User,
    certificate: ReferenceCertificate,
    scan: Upload | None = None,
    reason: str = "",
    follows_jumps: bool = True,
) -> ReferenceCertificate:
    """Add or correct a certificate, and report a jump of the reference's latest.

    Whoever brings in a whole history turns `follows_jumps` off, and calls `report_jumps` at the end.
    """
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
    before = ReferenceCertificate.objects.filter(pk=certificate.pk).first()
    trail.save(actor, certificate, reason=reason)
    if before and any(getattr(before, name) != getattr(certificate, name) for name in _TRACKED):
        # The jump that was reported is of figures that the entry no longer has.
        for event in ReferenceEvent.objects.filter(certificate=certificate, is_void=False):
            event.is_void = True
            trail.save(actor, event, reason=reason)
    if follows_jumps:
        report_jumps(actor=actor, reference=certificate.reference)
    return certificate


@trail.service
def save_reference_event(*, actor: User, event: ReferenceEvent, reason: str = "") -> ReferenceEvent:
    """Add an entry to a reference's log, or correct one.

    An adjustment or a repair takes a change out of the drift, so it needs a quality manager, as any correction does.
    """
    is_routine = event.kind == ReferenceEvent.Kind.MAINTENANCE and not event.pk
    require(actor, Role.TECHNICIAN if is_routine else Role.MANAGER)
    if event.kind == ReferenceEvent.Kind.JUMP or event.certificate_id:
        raise Conflict(_("Only Labsite enters or changes a jump."), code="wrong_state", field="kind")
    if event.pk and not reason.strip():
        raise Refusal(_("Say why, for the record."), code="reason_required", field="reason")
    if event.day > timezone.localdate():
        raise Refusal(_("This day is in the future. Log the work once it is done."), field="day")
    trail.save(actor, event, reason=reason)
    if not is_routine:
        report_jumps(actor=actor, reference=event.reference)
    return event
