"""Seals with an RFC 3161 time stamp. The authority is sent a digest, and nothing of the certificate.

Import this late: pyHanko is slow to import.
"""

# mypy: allow-untyped-calls
from datetime import datetime, timedelta
from http.client import HTTPException
from io import BytesIO
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, Request, build_opener

from asn1crypto import cms, tsp
from asn1crypto.parser import parse
from django.utils import timezone
from django.utils.translation import gettext as _
from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter
from pyhanko.sign.timestamps import TimeStamper

from labsite.common.errors import Conflict
from labsite.lab import seal

PATIENCE = 10  # seconds
_CLOCKS_APART = timedelta(minutes=15)


class _Unreachable(Exception):
    pass


class _Declined(Exception):
    pass


class _Unsound(Exception):
    pass


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *arguments: object) -> None:
        return None


class _Authority(TimeStamper):
    """pyHanko's own client takes an answer of any size, and does not say why it failed."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            return await super().async_timestamp(message_digest, md_algorithm)
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            raise _Unsound from error

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        request = Request(self._address, req.dump(), {"Content-Type": "application/timestamp-query"})
        try:
            with build_opener(_NoRedirects).open(request, timeout=PATIENCE) as answer:
                body = answer.read(seal.LARGEST_STAMP)
        except HTTPError as error:
            raise _Declined(f"HTTP {error.code}") from None
        except (OSError, HTTPException, UnicodeError) as error:
            raise _Unreachable(str(getattr(error, "reason", error))[:200]) from None
        # A refusal has no token, which asn1crypto's type for the whole answer insists on.
        status = tsp.PKIStatusInfo.load(parse(body)[4]).native
        if status["status"] not in ("granted", "granted_with_mods"):
            raise _Declined(", ".join(sorted(map(str, status["fail_info"] or [status["status"]]))))
        # Both come with a token (RFC 3161, 2.4.2), but pyHanko takes only the first. The status is not signed.
        token = tsp.TimeStampResp.load(body)["time_stamp_token"]
        return tsp.TimeStampResp({"status": {"status": "granted"}, "time_stamp_token": token})


def seal_with_stamp(pdf: bytes, key: bytes, address: str) -> bytes:
    """As `seal.seal`. A Conflict says why there is no sound stamp to be had."""
    try:
        sealed = seal.seal(pdf, key, _Authority(address))
        stamped_at = _time_of(sealed)
    except _Unreachable as error:
        fault = _("The time-stamping authority at {address} does not answer ({cause}).").format(
            address=address, cause=error
        )
    except _Declined as error:
        fault = _("The time-stamping authority at {address} refused ({cause}).").format(
            address=address, cause=error
        )
    except _Unsound:
        fault = _("The answer from {address} is not a sound RFC 3161 time stamp.").format(address=address)
    else:
        apart = abs(stamped_at - timezone.now())
        if apart <= _CLOCKS_APART:
            return sealed
        message = _("This server's clock and that of {address} are {minutes} minutes apart.")
        fault = message.format(address=address, minutes=round(apart / timedelta(minutes=1)))
    raise Conflict(fault, code="no_time_stamp", field="time_stamp_url")


def try_authority(address: str) -> None:
    """Has an empty page stamped, so that a wrong address shows before a certificate needs it."""
    writer, page = PdfFileWriter(), BytesIO()
    writer.insert_page(PageObject(contents=[], media_box=(0, 0, 1, 1)))
    writer.write(page)
    seal_with_stamp(page.getvalue(), seal.generate_key("Labsite"), address)


def _time_of(sealed: bytes) -> datetime:
    """pyHanko embeds whatever repeats its nonce, so the stamp is checked as a reader would."""
    try:
        stamp = seal.seal_status(sealed).timestamp_validity
    except Exception as error:  # A stranger's data fails anywhere in the parsers.
        raise _Unsound from error
    purposes = stamp and stamp.signing_cert.extended_key_usage_value
    if not (stamp and stamp.intact and stamp.valid and purposes and "time_stamping" in purposes.native):
        raise _Unsound
    return stamp.timestamp
