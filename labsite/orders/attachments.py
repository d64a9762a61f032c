"""Photos and documents: stored as they came, and served so that a browser runs nothing in them."""

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action, Entry
from labsite.calibrations.models import Run
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal, required_reason
from labsite.common.uploads import Upload
from labsite.common.views import download
from labsite.orders.models import Attachment, Item

_MOST_MIB = 20
_PICTURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}


def attachments_of(owner: Run | Item) -> QuerySet[Attachment]:
    """All of them, with those that were removed at the end."""
    listed = owner.attachments.select_related("file", "added_by").defer("file__content")
    removal = Entry.objects.filter(
        record_type=Attachment._meta.label_lower, record_id=OuterRef("pk"), action=Action.CHANGED
    )
    # Its removal is the only change that an attachment has, so the trail tells who made it, when and why.
    return listed.order_by("is_removed", "pk").annotate(
        removed_by=Subquery(removal.values("actor_name")[:1]),
        removed_at=Subquery(removal.values("at")[:1]),
        removal_reason=Subquery(removal.values("reason")[:1]),
    )


@trail.service
def attach(*, actor: User, owner: Run | Item, upload: Upload, caption: str = "") -> Attachment:
    """The content gives the media type. The file's name and the sender's word do not count."""
    require(actor, Role.TECHNICIAN)
    if not 0 < len(upload.content) <= _MOST_MIB * 2**20:
        message = _("{name} is empty, or larger than {size} MiB.").format(name=upload.name, size=_MOST_MIB)
        raise Refusal(message, field="file")
    kinds = (kind for start, kind in _PICTURES.items() if upload.content.startswith(start))
    file = trail.store_file(actor, upload.name, next(kinds, "application/octet-stream"), upload.content)
    place = {"run" if isinstance(owner, Run) else "item": owner}
    return trail.save(actor, Attachment(file=file, caption=caption, added_by=actor, **place))


@trail.service
def remove_attachment(*, actor: User, attachment: Attachment, reason: str) -> Attachment:
    """Mark it as removed. It stays listed and readable, since a certificate may rest on it."""
    require(actor, Role.TECHNICIAN)
    attachment.refresh_from_db()
    if attachment.is_removed:
        raise Conflict(_("This file has been removed already."), code="wrong_state")
    attachment.is_removed = True
    return trail.save(actor, attachment, reason=required_reason(reason))


def served(attachment: Attachment) -> HttpResponse:
    """Return an attachment's file as a response. Refuse one that no longer has its digest."""
    file = attachment.file
    if digest_of_bytes(content := file.read()) != file.sha256:
        message = _("This file was changed outside Labsite. Run “labsite verify”, and restore a backup.")
        raise Conflict(message, code="altered")
    return download(content, file.name, file.media_type, inline=attachment.is_picture)
