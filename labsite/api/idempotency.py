"""With an Idempotency-Key, a POST takes effect once, however often it is sent."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.accounts.models import User
from labsite.accounts.permissions import actor_of
from labsite.api.errors import ProtocolRefusal
from labsite.api.models import KeptAnswer
from labsite.audit import trail
from labsite.common.digests import digest_of, digest_of_bytes
from labsite.common.errors import BAD_INPUT, Refusal
from labsite.common.uploads import Upload

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255
KEPT_FOR = timedelta(days=30)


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
    digest = digest_of([request.path, dict(request.query_params.lists()), _content(request.data)])
    return _Attempt(actor_of(request), key, digest).answer(change)


class _Answered(Exception):
    """Another request with this key took the lock first."""


@dataclass(frozen=True)
class _Attempt:
    user: User
    key: str
    digest: str

    def answer(self, change: Callable[[], Response]) -> Response:
        """The second of two that arrive together waits for the lock, and then finds the first one's answer."""
        if kept := self._kept().first():
            return self._replay(kept)
        try:
            with trail.one_transaction(self._stop_if_answered):
                return self._keep(change())
        except (_Answered, *BAD_INPUT):
            # The first of two may be the very cause of the second's refusal.
            if kept := self._kept().first():
                return self._replay(kept)
            raise

    def _kept(self) -> QuerySet[KeptAnswer]:
        return KeptAnswer.objects.filter(
            user=self.user, key=self.key, created_at__gte=timezone.now() - KEPT_FOR
        )

    def _stop_if_answered(self) -> None:
        if self._kept().exists():
            raise _Answered

    @trail.service
    def _keep(self, response: Response) -> Response:
        KeptAnswer.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
        KeptAnswer.objects.create(
            user=self.user,
            key=self.key,
            request_digest=self.digest,
            status=response.status_code,
            location=response.get("Location", ""),
            body=response.data,
        )
        return response

    def _replay(self, kept: KeptAnswer) -> Response:
        if kept.request_digest != self.digest:
            message = _("This Idempotency-Key was used for another request. Give each request its own key.")
            raise ProtocolRefusal(422, message, code="idempotency_key_reused", field=HEADER)
        headers = {"Idempotent-Replayed": "true"} | ({"Location": kept.location} if kept.location else {})
        return Response(kept.body, status=kept.status, headers=headers)


def worked_out(request: Request, body: Any) -> Response:
    """The answer to a calculation that changes nothing. Only its key is kept: a retry has worked it out again."""
    return once(request, lambda: Response({}), complete=lambda _kept: body)


def _content(data: Any) -> Any:
    """What was sent, without a multipart boundary, which a client draws anew for each retry."""
    if isinstance(data, QueryDict):
        return {name: [_content(part) for part in parts] for name, parts in data.lists()}
    if isinstance(data, UploadedFile):
        data.seek(0)
        return digest_of_bytes(data.read())
    return digest_of_bytes(data.content) if isinstance(data, Upload) else data
