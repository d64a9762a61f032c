"""A force standard's certificate that holds for tension and for compression."""

from copy import copy

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.common.uploads import Upload
from labsite.equipment.models import Direction, ReferenceCertificate
from labsite.equipment.services import save_reference_certificate


@trail.service
def save_for_both_directions(
    *, actor: User, certificate: ReferenceCertificate, scan: Upload | None = None
) -> ReferenceCertificate:
    """Save a new certificate once for each direction, or not at all. Each then has its own history."""
    tension, compression = copy(certificate), copy(certificate)
    tension.direction, compression.direction = Direction.TENSION, Direction.COMPRESSION
    save_reference_certificate(actor=actor, certificate=tension, scan=scan)
    compression.scan = tension.scan
    save_reference_certificate(actor=actor, certificate=compression)
    return tension
