"""Making, revoking and recognising links."""

import secrets

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.review_warnings import public_address
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal
from labsite.customer_page.models import CustomerLink


def address_with(secret: str, site_url: str) -> str:
    """Return a link's address. A browser sends what follows `#` to no server, proxy or other site."""
    return f"{public_address(site_url)}{reverse('own-entry')}#{secret}"


@trail.service
def make_link(*, actor: User, link: CustomerLink) -> str:
    """Store a new link, and return its secret, which cannot be had again."""
    require(actor, Role.MANAGER)
    if link.is_expired:
        raise Refusal(_("That day has passed. Choose today or a later one."), field="expires_on")
    link.created_by = actor
    return _add_secret(actor, link)


@trail.service
def secret_for_mail(link: CustomerLink) -> str:
    """Return a further secret of a link. It expires and is revoked with the link."""
    link.refresh_from_db()
    require_valid(link)
    return _add_secret(None, link)


def _add_secret(actor: User | None, link: CustomerLink) -> str:
    # No mail program takes a hexadecimal address to end before its last character.
    secret = secrets.token_hex(24)
    link.digests += f"{digest_of_bytes(secret.encode())}\n"
    trail.save(actor, link)
    return secret


def require_valid(link: CustomerLink) -> None:
    """Refuse a link that is revoked or has expired."""
    if not link.is_valid:
        raise Conflict(_("This link is revoked or has expired. Make a new one."), code="not_valid")


@trail.service
def revoke_link(*, actor: User, link: CustomerLink) -> None:
    """End a link at once, also for a browser that has it open."""
    require(actor, Role.MANAGER)
    link.refresh_from_db()
    if link.revoked_at is None:
        link.revoked_at = timezone.now()
        trail.save(actor, link, Action.REVOKED)


def valid_link(secret: str) -> CustomerLink | None:
    """Return the link with this secret, unless it is revoked or has expired."""
    links = CustomerLink.objects.select_related("customer")
    link = links.filter(digests__contains=digest_of_bytes(secret.encode())).first()
    return link if link and link.is_valid else None
