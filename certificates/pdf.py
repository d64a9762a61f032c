"""The certificate and the instrument's label on paper, made from the frozen content alone."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import segno
from dateutil.relativedelta import relativedelta
from django.utils.safestring import SafeString, mark_safe

from certificates.content import CertificateContent
from certificates.outcomes import outcomes_of, with_headings
from certificates.said_once import cited_references, references_differ, without_repeats
from labsite.common.pdf import render_pdf
from labsite.lab.models import PRINTED_LANGUAGES
from labsite.presentation.wording import digits_in_groups, printed_in
from uncertainty.messages import Message
from uncertainty.stated.coverage import coverage_notes
from uncertainty.stated.printing import mark_notes

# The most letters of a label's serial and asset numbers together, and the type size in points that holds them.
_LABEL_TYPE = ((40, 6.5), (66, 5.0), (110, 4.0), (200, 3.0))


def certificate_pdf(
    content: CertificateContent, *, attachments: Mapping[str, bytes] = MappingProxyType({})
) -> bytes:
    """An unsealed PDF/A-3 in the content's language. Without a number it is marked as a draft."""
    lines = [line for stage in content.stages for line in stage.certified.all_lines]
    wording, languages = content.lab.wording, PRINTED_LANGUAGES[content.language]
    outcomes = outcomes_of(content)
    statements = [outcome.stated.statement for outcome in outcomes]
    remarks = {str(statement.summary.remark): statement.summary.remark for statement in statements}
    marks = mark_notes([statement.summary.line for statement in statements if statement.summary.line])
    shared_tables, results = without_repeats(outcomes)
    methods = {(str(each.method), each.procedure_version, each.document) for each in content.sections}
    is_compact = content.layout == "compact"
    context = {
        "outcomes": outcomes,
        "shared_tables": shared_tables,
        "results": list(zip(outcomes, results, strict=True)),
        "references": cited_references(content),
        "references_differ": references_differ(content),
        "methods_differ": len(methods) > 1,
        "only_ranges": content.sections and all(each.instrument_range for each in content.sections),
        "has_verdicts": any(statement.summary.verdict for statement in statements),
        "remarks_differ": len(remarks) > 1,
        "outcome_notes": [*filter(None, remarks.values()), *marks] if len(remarks) == 1 else marks,
        "accredited": any(line.accredited for line in lines),
        "all_accredited": all(line.accredited for line in lines),
        "coverage": coverage_notes(lines),
        "notices": _distinct_notices(content),
        "wording": [(code, wording[code]) for code in languages if wording.get(code)],
        "is_compact": is_compact,
        "without_charts": content.layout != "usual",
        "largest_type": 8.5 if is_compact else 9.0,
        "on_paper": True,
        "most_rows": None,
    }
    with digits_in_groups():
        return _render("certificates/pdf/certificate.html", content, context, attachments)


def label_pdf(content: CertificateContent) -> bytes:
    """A 62 mm × 29 mm label for the instrument, whose QR code leads to the certificate's status."""
    instrument = content.instrument
    letters = len(instrument.serial_number) + len(instrument.asset_number)
    size = next((size for most, size in _LABEL_TYPE if letters <= most), _LABEL_TYPE[-1][1])
    months = instrument.interval_months
    context = {
        "type_size": f"{size:.1f}",
        "due_on": content.calibrated_on + relativedelta(months=months) if months else None,
    }
    return _render("certificates/pdf/label.html", content, context, {})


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
