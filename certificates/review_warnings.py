"""What a reviewer must acknowledge: warnings that the certificate does not print, and a room outside its limits."""

from collections.abc import Iterator
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.utils.translation import gettext as _

from certificates.outcomes import with_headings
from certificates.review import Review
from labsite.common.errors import in_words
from labsite.lab.models import Lab
from labsite.runs.conditions import deviations_of
from labsite.runs.present_specification import specification_warnings
from labsite.runs.summary import summarise_run


def warnings_to_acknowledge(review: Review, site_url: str) -> list[str]:
    """`site_url` is the address at which the reviewer works."""
    return list(dict.fromkeys([*_of_the_result(review), *_of_the_cover(review), *warnings_of_site(site_url)]))


def public_address(site_url: str) -> str:
    """Where QR codes lead."""
    return Lab.current().site_url or site_url.rstrip("/")


def _of_the_result(review: Review) -> Iterator[str]:
    stages = review.content.stages
    warnings = (
        (stage.section, warning)
        for stage in stages
        for warning in stage.calibration.warnings_to_acknowledge(stage.result)
    )
    yield from map(in_words, with_headings(review.content.sections, warnings))
    yield from map(in_words, deviations_of(review.run))
    yield from specification_warnings(review.run)
    for summary in summarise_run(review.run, stages):
        yield from (mark.message for mark in summary.outliers)
        yield from summary.import_warnings


def _of_the_cover(review: Review) -> Iterator[str]:
    if not review.content.customer.address.strip():
        yield _(
            "The customer has no street address, which ISO/IEC 17025 asks for. "
            "Have the technician enter it on the customer’s page."
        )


def warnings_of_site(site_url: str) -> Iterator[str]:
    """Yield the warnings that are about this site, and so the same for every run."""
    if _is_local(address := public_address(site_url)):
        message = _(
            "The QR code would lead to {address}, which the customer cannot reach. "
            "An administrator enters this site’s public address under Lab."
        )
        yield message.format(address=address)


def _is_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        return not ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith((".localhost", ".local", ".lan", ".internal"))
