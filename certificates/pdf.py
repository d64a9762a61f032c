"""The certificate and the instrument's label on paper, made from the frozen content alone."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import segno
from django.utils.safestring import SafeString, mark_safe

from certificates.content import CertificateContent
from certificates.outcomes import outcomes_of, with_headings
from labsite.common.pdf import render_pdf
from labsite.lab.models import PRINTED_LANGUAGES
from labsite.presentation.wording import printed_in
from uncertainty.messages import Message
from uncertainty.stated.coverage import coverage_notes
from uncertainty.stated.printing import mark_notes


def certificate_pdf(
    content: CertificateContent, *, attachments: Mapping[str, bytes] = MappingProxyType({})
) -> bytes:
    """An unsealed PDF/A-3 in the content's language. Without a number it is marked as a draft."""
    lines = [line for stage in content.stages for line in stage.certified.all_lines]
    wording = content.lab.wording
    outcomes = outcomes_of(content)
    statements = [outcome.stated.statement for outcome in outcomes]
    remarks = {str(statement.summary.remark): statement.summary.remark for statement in statements}
    marks = mark_notes([statement.summary.line for statement in statements if statement.summary.line])
    context = {
        "outcomes": outcomes,
        "methods_differ": len({(str(each.method), each.procedure_version) for each in content.sections}) > 1,
        "only_ranges": content.sections and all(each.instrument_range for each in content.sections),
        "has_verdicts": any(statement.summary.verdict for statement in statements),
        "remarks_differ": len(remarks) > 1,
        "outcome_notes": [*filter(None, remarks.values()), *marks] if len(remarks) == 1 else marks,
        # A standard's limits are printed once, after the last results that they hold for.
        "rules_come_later": [
            number
            for number, statement in enumerate(statements, 1)
            if any(later.rules == statement.rules for later in statements[number:])
        ],
        "accredited": any(line.accredited for line in lines),
        "all_accredited": all(line.accredited for line in lines),
        "coverage": coverage_notes(lines),
        "notices": _distinct_notices(content),
        "wording": [
            (code, wording[code]) for code in PRINTED_LANGUAGES[content.language] if wording.get(code)
        ],
        "attachments": sorted(attachments),
        "on_paper": True,
        "most_rows": None,
    }
    return _render("certificates/pdf/certificate.html", content, context, attachments)


def label_pdf(content: CertificateContent) -> bytes:
    """A 62 mm × 29 mm label for the instrument, whose QR code leads to the certificate's status."""
    return _render("certificates/pdf/label.html", content, {}, {})


def qr_svg(url: str) -> SafeString:
    """An <svg> element with its quiet zone, for a page or a file."""
    code = segno.make_qr(url, error="m")
    svg = code.svg_inline(scale=4, light="#fff", svgclass="qr", lineclass=None)
    side = code.symbol_size(scale=4)[0]
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}"'
    return mark_safe(opening + svg.removeprefix("<svg"))


def _render(
    template: str, content: CertificateContent, context: dict[str, Any], attachments: Mapping[str, bytes]
) -> bytes:
    qr = qr_svg(content.verification_url) if content.verification_url else ""
    shared = {"content": content, "lab": content.lab, "instrument": content.instrument, "qr": qr}
    with printed_in(*PRINTED_LANGUAGES[content.language]):
        return render_pdf(template, shared | context, attachments=attachments)


def _distinct_notices(content: CertificateContent) -> list[Message]:
    notices = (
        (stage.section, notice)
        for stage in content.stages
        for notice in stage.certified.notices
        if notice not in stage.deviations
    )
    return [notice for notice in with_headings(content.sections, notices) if notice not in content.deviations]
