"""The records' figures, in the form that the calculations take."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from labsite.equipment.models import Reference, ReferenceCertificate
from uncertainty.calibration.types import ReferenceData

if TYPE_CHECKING:
    from uncertainty.calibration.history import History


def reference_data(certificate: ReferenceCertificate) -> ReferenceData:
    """Return the figures of one certificate, without what earlier ones show."""
    figures = {
        name: value
        for name in ReferenceData.model_fields
        if (value := getattr(certificate, name, None)) is not None
    }
    reference = certificate.reference
    return ReferenceData(
        **figures, name=reference.name, unit=reference.unit, serial_number=reference.serial_number
    )


def history_of(certificates: Sequence[ReferenceCertificate]) -> "History":
    """Return the history of one or more certificates, given as `Reference.certificates_by` gives them."""
    # NumPy would slow the start of the site.
    from uncertainty.calibration.history import History
    from uncertainty.calibration.references import Allowance

    reference = certificates[0].reference
    limit = Allowance(reference.own_limit or 0.0, reference.own_limit_percent or 0.0)
    return History(
        [(each.calibrated_on, reference_data(each)) for each in reversed(certificates)],
        reference.adjusted_on() if len(certificates) > 1 else (),
        limit if limit.absolute or limit.percent else None,
        reference.nominal,
    )


def references_due(today: date, horizon: date) -> list[ReferenceCertificate]:
    """The present certificates of the references in service that end by then, the earliest first."""
    references = Reference.objects.filter(in_service=True).prefetch_related("certificates")
    present = (found for reference in references for found in reference.present_certificates(today))
    return sorted(
        (found for found in present if found.valid_until <= horizon), key=lambda due: due.valid_until
    )
