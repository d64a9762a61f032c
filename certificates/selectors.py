"""What an issued certificate says, from its frozen files alone."""

import json
from base64 import b64encode

from certificates.content import CertificateContent
from certificates.models import Certificate
from labsite.audit.models import StoredFile
from labsite.calibrations.runs.evaluation import calculations


def content_of(certificate: Certificate) -> CertificateContent:
    content = particulars_of(certificate)
    pictures = {
        "logo": picture_address(certificate.logo),
        "accreditation_mark": picture_address(certificate.accreditation_mark),
    }
    return content.model_copy(
        update={"stages": calculations(certificate.run), "lab": content.lab.model_copy(update=pictures)}
    )


def particulars_of(certificate: Certificate) -> CertificateContent:
    """Without the stages and the pictures, and so quick to read however large the run."""
    return CertificateContent.model_validate({**json.loads(certificate.particulars.read()), "stages": []})


def frozen_particulars(content: CertificateContent) -> bytes:
    return content.model_dump_json(exclude={"stages": True, "lab": {"logo", "accreditation_mark"}}).encode()


def picture_address(picture: StoredFile | None) -> str:
    return f"data:{picture.media_type};base64,{b64encode(picture.read()).decode()}" if picture else ""
