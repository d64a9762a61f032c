"""A request that takes effect once, however often it arrives: what the API and the pages' forms share.

The answer is stored in the transaction that makes the change. So there are both or neither, and a request
that was refused, or whose server died, can be sent again.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.api.models import KeptAnswer
from labsite.audit import trail
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict
from labsite.common.uploads import Upload

KEPT_FOR = timedelta(days=30)


@dataclass(frozen=True)
class Attempt:
    """One arrival of a request. `key` is the name that its sender gave it, and `digest` that of its content."""

    user: User
    key: str
    digest: str

    def kept(self) -> KeptAnswer | None:
        """The answer to the last request with this key, whatever its content."""
        recent = KeptAnswer.objects.filter(created_at__gte=timezone.now() - KEPT_FOR)
        return recent.filter(user=self.user, key=self.key).first()

    @trail.service
    def keep(self, *, status: int, location: str, body: Any) -> None:
        KeptAnswer.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
        answer = {"status": status, "location": location, "body": body, "created_at": timezone.now()}
        KeptAnswer.objects.update_or_create(
            user=self.user, key=self.key, defaults={"request_digest": self.digest, **answer}
        )


class AlreadyAnswered(Conflict):
    """The second of two that arrive together waits for the lock, and then finds the first one's answer."""

    def __init__(self) -> None:
        super().__init__(_("This was sent twice. It is saved once."), code="duplicate")


def content_of(data: Any) -> Any:
    """What was sent, without a multipart boundary, which a client draws anew for each retry."""
    if isinstance(data, MultiValueDict):
        return {name: [content_of(part) for part in parts] for name, parts in data.lists()}
    if isinstance(data, UploadedFile):
        data.seek(0)
        digest = digest_of_bytes(data.read())
        data.seek(0)
        return digest
    return digest_of_bytes(data.content) if isinstance(data, Upload) else data
