"""With an Idempotency-Key, a POST takes effect once, however often it is sent."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.accounts.permissions import actor_of
from labsite.api.attempts import AlreadyAnswered, Attempt, content_of
from labsite.api.errors import ProtocolRefusal
from labsite.api.models import KeptAnswer
from labsite.audit import trail
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, Refusal

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255


def once(
    request: Request, change: Callable[[], Response], *, complete: Callable[[Any], Any] = lambda body: body
) -> Response:
    """Make the change, unless this request has made it before.

    A refusal is not kept, so the request may be mended and sent again with the same key.
    `complete` adds to the answer what is too large to keep, and comes out the same for each retry.
    """
    response = _once(request, change)
    response.data = complete(response.data)
    return response


def _once(request: Request, change: Callable[[], Response]) -> Response:
    key = request.headers.get(HEADER)
    if key is None:
        return change()
    if not (0 < len(key) <= MAX_KEY_LENGTH and key.isascii() and key.isprintable()):
        message = _("An Idempotency-Key has 1 to {limit} printable ASCII characters. A UUID serves well.")
        raise Refusal(message.format(limit=MAX_KEY_LENGTH), field=HEADER)
    digest = digest_of([request.path, dict(request.query_params.lists()), content_of(request.data)])
    return _answer(Attempt(actor_of(request), key, digest), change)


def _answer(attempt: Attempt, change: Callable[[], Response]) -> Response:
    def stop_if_answered() -> None:
        if attempt.kept():
            raise AlreadyAnswered

    if kept := attempt.kept():
        return _replay(attempt, kept)
    try:
        with trail.one_transaction(stop_if_answered):
            response = change()
            location = response.get("Location", "")
            attempt.keep(status=response.status_code, location=location, body=response.data)
            return response
    except BAD_INPUT:
        # The first of two may be the very cause of the second's refusal.
        if kept := attempt.kept():
            return _replay(attempt, kept)
        raise


def _replay(attempt: Attempt, kept: KeptAnswer) -> Response:
    if kept.request_digest != attempt.digest:
        message = _("This Idempotency-Key was used for another request. Give each request its own key.")
        raise ProtocolRefusal(422, message, code="idempotency_key_reused", field=HEADER)
    headers = {"Idempotent-Replayed": "true"} | ({"Location": kept.location} if kept.location else {})
    return Response(kept.body, status=kept.status, headers=headers)


def worked_out(request: Request, body: Any) -> Response:
    """The answer to a calculation that changes nothing. Only its key is kept: a retry has worked it out again."""
    return once(request, lambda: Response({}), complete=lambda _kept: body)
