"""The drift that a certificate of release 1.1.0 or earlier would have had from its references' whole history."""

from typing import TypeVar

from certificates.content import CertificateContent, ReferenceContent
from certificates.models import Certificate, Link
from labsite.audit import trail
from labsite.equipment.models import ReferenceCertificate
from labsite.equipment.selectors import reference_data
from uncertainty.calibration.types import ReferenceData, ReferencePoint, SetMember

Part = TypeVar("Part", ReferenceData, ReferencePoint, SetMember)


def with_whole_history(
    certificate: Certificate, content: CertificateContent, section: int
) -> dict[str, ReferenceData]:
    """Return a section's frozen references by role, each with the drift that the records showed at the issue."""
    links = certificate.links.select_related("reference", "reference_certificate")
    found = {}
    for link, stated in zip(links, content.references, strict=False):
        if stated.section == section:
            found[stated.role] = _with_drift(stated, link, certificate)
    return found


def _with_drift(stated: ReferenceContent, link: Link, certificate: Certificate) -> ReferenceData:
    from uncertainty.calibration.history import History  # NumPy would slow the start of the site.

    entered = trail.history(link.reference).filter(
        record_type=ReferenceCertificate._meta.label_lower, at__lte=certificate.issued_at
    )
    earlier = link.reference.certificates.filter(
        pk__in=entered.values("record_id"),
        is_void=False,
        direction=link.reference_certificate.direction if link.reference_certificate else "",
        calibrated_on__lt=stated.calibrated_on,
    )
    frozen = stated.data
    certificates = [(each.calibrated_on, reference_data(each)) for each in earlier.reverse()]
    history = History([*certificates, (stated.calibrated_on, frozen)], link.reference.adjusted_on())
    today = history.data_on(certificate.calibrated_on)
    parts = {
        "points": list(map(_drifting_as, frozen.points, today.points)),
        "members": list(map(_drifting_as, frozen.members, today.members)),
    }
    return _drifting_as(frozen, today).model_copy(update=parts)


def _drifting_as(frozen: Part, today: Part) -> Part:
    return frozen.model_copy(update={"observed_drift": today.observed_drift})
