"""The records' figures, in the form that the calculations take."""

from datetime import date

from labsite.equipment.models import Reference, ReferenceCertificate
from uncertainty.calibration.types import ReferenceData


def reference_data(certificate: ReferenceCertificate, previous: ReferenceCertificate | None) -> ReferenceData:
    """`previous` is the certificate before it in the same direction, as `certificates_by` gives them."""
    figures = {
        name: value
        for name in ReferenceData.model_fields
        if (value := getattr(certificate, name, None)) is not None
    }
    reference = certificate.reference
    data = ReferenceData(
        **figures, name=reference.name, unit=reference.unit, serial_number=reference.serial_number
    )
    if previous is None or previous.direction != certificate.direction:
        return data
    return _following(data, reference_data(previous, None))


def _following(data: ReferenceData, before: ReferenceData) -> ReferenceData:
    from uncertainty.calibration.references import with_previous

    values = {(member.name, member.nominal): member.value for member in before.members}
    members = [
        member.model_copy(update={"previous_value": values.get((member.name, member.nominal))})
        for member in data.members
    ]
    # Beside a polynomial, a table's corrections of 0 are no measured ones.
    points = with_previous(data.points, [] if data.coefficients or before.coefficients else before.points)
    return data.model_copy(update={"previous_value": before.value, "members": members, "points": points})


def references_due(today: date, horizon: date) -> list[ReferenceCertificate]:
    """The present certificates of the references in service that end by then, the earliest first."""
    references = Reference.objects.filter(in_service=True).prefetch_related("certificates")
    present = (found for reference in references for found in reference.present_certificates(today))
    return sorted(
        (found for found in present if found.valid_until <= horizon), key=lambda due: due.valid_until
    )
