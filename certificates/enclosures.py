"""The files that travel inside a certificate's PDF, under its seal."""

import json

from certificates.content import CertificateContent
from labsite.calibrations.calculation import StageCalculation
from labsite.common.digests import digest_of_bytes

DCC_NAME = "certificate.xml"
ANCHOR_NAME = "audit-anchor.txt"


def enclosures(
    content: CertificateContent, *, dcc: bytes, particulars: bytes, frozen: bytes
) -> dict[str, bytes]:
    """`particulars` and `frozen` are the stored files, which the anchor ties to the seal."""
    anchor = (
        f"certificate: {content.number}\n"
        f"audit trail: {content.audit_anchor}\n"
        f"particulars: {digest_of_bytes(particulars)}\n"
        f"calculation: {digest_of_bytes(frozen)}\n"
    )
    return {**calculation_documents(content), DCC_NAME: dcc, ANCHOR_NAME: anchor.encode()}


def calculation_documents(content: CertificateContent) -> dict[str, bytes]:
    """By file name. `labsite evaluate` takes each as it is."""
    return {
        document_name(content, stage): json.dumps(
            stage.document, ensure_ascii=False, separators=(",", ":"), allow_nan=False
        ).encode()
        for stage in content.stages
    }


def document_name(content: CertificateContent, stage: StageCalculation) -> str:
    """Return the name of the embedded file that holds a stage's calculation document."""
    words = ["calculation"]
    if len(content.sections) > 1:
        words.append(f"section-{stage.section}")
    if sum(other.section == stage.section for other in content.stages) > 1:
        words.append(stage.stage.replace("_", "-"))
    return "-".join(words) + ".json"
