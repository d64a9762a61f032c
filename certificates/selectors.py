"""What an issued certificate says, from its frozen files alone."""

import json
from base64 import b64encode

from certificates.content import CertificateContent
from certificates.models import Certificate
from labsite.audit import trail
from labsite.audit.models import Action, Entry, StoredFile
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run
from labsite.runs.evaluation import FROZEN_FORM


def content_of(certificate: Certificate) -> CertificateContent:
    """Return all that a certificate states, from its frozen files."""
    content = particulars_of(certificate)
    pictures = {
        "logo": picture_address(certificate.logo),
        "accreditation_mark": picture_address(certificate.accreditation_mark),
    }
    return content.model_copy(
        update={"stages": frozen_stages(certificate), "lab": content.lab.model_copy(update=pictures)}
    )


def particulars_of(certificate: Certificate) -> CertificateContent:
    """Without the stages and the pictures, and so quick to read however large the run."""
    return CertificateContent.model_validate(
        {**json.loads(trail.intact(certificate.particulars)), "stages": []}
    )


def frozen_stages(certificate: Certificate) -> list[StageCalculation]:
    """Return a certificate's documents and results, as they were frozen at approval."""
    return FROZEN_FORM.validate_json(trail.intact(certificate.run.frozen))


def frozen_particulars(content: CertificateContent) -> bytes:
    """Return the JSON that is stored of a certificate's content, without its stages and pictures."""
    return content.model_dump_json(exclude={"stages": True, "lab": {"logo", "accreditation_mark"}}).encode()


def picture_address(picture: StoredFile | None) -> str:
    """Return a stored picture as a `data:` address."""
    return f"data:{picture.media_type};base64,{b64encode(picture.read()).decode()}" if picture else ""


def corrections_of(run: Run) -> list[Entry]:
    """The trail's entries for each corrected reading, also in the runs that it replaces."""
    entries = trail.history(run).filter(action__in=[Action.CORRECTED, Action.CHANGED]).exclude(reason="")
    entries = entries.exclude(actor_id=None)  # What a run takes from its order is no correction.
    return [*(corrections_of(run.supersedes) if run.supersedes else []), *entries.order_by("sequence")]
