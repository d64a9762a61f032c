"""Changes to people and tokens."""

import secrets
from datetime import date

from axes.helpers import get_client_ip_address
from axes.models import AccessAttempt
from axes.utils import reset as reset_lockout
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import get_random_string
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, Token, User
from labsite.accounts.permissions import actor_of, require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal

_CREDENTIALS = ["password", "must_change_password", "sign_in_epoch"]


@trail.service
def create_administrator(
    *, username: str, full_name: str, password: str | None, language: str = "en"
) -> User:
    """For the first start and the command line, where nobody is signed in."""
    user = User(username=username, full_name=full_name, role=Role.ADMINISTRATOR, language=language)
    _give_password(user, password)
    return trail.save(None, user)


@trail.service
def save_user(*, actor: User, user: User, password: str | None = None) -> User:
    """Create or change a person, with a new password if one is given. The lab keeps an administrator."""
    require(actor, Role.ADMINISTRATOR)
    stored = User.objects.filter(pk=user.pk).first()
    if stored is None:
        user.set_unusable_password()
    else:
        user.refresh_from_db(fields=[*_CREDENTIALS, "last_login"])
    administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exclude(pk=user.pk)
    if not user.can_administer and not administrators.exists():
        raise Conflict(
            _("The lab would have no administrator. Make someone else one first."), code="last_administrator"
        )
    # On the way back too: release 1.0.0 left the sessions and tokens of those whom it deactivated.
    ends_access = stored is not None and stored.is_active != user.is_active
    if ends_access:
        user.sign_in_epoch += 1
    trail.save(actor, user)
    if ends_access:
        for token in user.tokens.filter(revoked_at=None):
            _revoke(actor, token)
    if password:
        set_password(actor=actor, user=user, password=password)
    return user


@trail.service
def set_password(*, actor: User | None, user: User, password: str) -> None:
    """One that someone else sets, or the command line, serves only to choose another."""
    _require_self_or_administrator(actor, user)
    stored, is_own = User.objects.get(pk=user.pk), actor == user
    if is_own and stored.must_change_password and stored.check_password(password):
        raise Refusal(_("Someone else knows that password. Choose another."), field="password")
    _give_password(stored, password)
    stored.must_change_password = not is_own
    trail.save(actor, stored, Action.PASSWORD_SET if is_own else Action.PASSWORD_GIVEN)
    user.refresh_from_db(fields=_CREDENTIALS)
    reset_lockout(username=user.username)


def renew_password(*, user: User, actor: User | None = None) -> str:
    """For the command line. The letters and digits are those that cannot be mistaken for one another."""
    password = get_random_string(16, "abcdefghjkmnpqrstuvwxyz23456789")
    set_password(actor=actor, user=user, password=password)
    return password


def set_language(*, user: User, language: str) -> None:
    """Store the language of a person's pages. The trail does not record it."""
    user.language = User._meta.get_field("language").clean(language, user)
    user.save(update_fields=["language"])


@trail.service
def unlock(*, actor: User, user: User) -> None:
    """End a person's lockout after failed sign-ins."""
    require(actor, Role.ADMINISTRATOR)
    reset_lockout(username=user.username)
    trail.note(actor, user, Action.UNLOCKED)


def confirm_password(request: HttpRequest, password: str) -> None:
    """Ask a signed-in person again. A failure counts towards the lockout, so call this outside a transaction."""
    username = actor_of(request).username
    if authenticate(request, username=username, password=password) is None:
        raise Refusal(_("That is not your password."), code="wrong_password", field="password")
    # As at sign-in, only failures in a row count.
    reset_lockout(ip=get_client_ip_address(request), username=username)


def is_locked_out(user: User) -> bool:
    """Return whether too many recent sign-ins of this person have failed."""
    return bool(
        AccessAttempt.objects.filter(
            username=user.username,
            failures_since_start__gte=settings.AXES_FAILURE_LIMIT,
            attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
        ).exists()
    )


@trail.service
def create_token(*, actor: User | None, user: User, name: str, expires_on: date | None = None) -> str:
    """Return the token itself, which cannot be had again."""
    if actor not in (None, user):
        raise PermissionDenied(_("A token works in a person's name, so only that person can make it."))
    if not user.is_active:
        raise Conflict(_("{name} is deactivated, and can have no token.").format(name=user), code="inactive")
    secret = f"labsite_{secrets.token_urlsafe(32)}"
    token = Token(user=user, name=name, digest=digest_of_bytes(secret.encode()), expires_on=expires_on)
    if token.is_expired:
        raise Refusal(_("That day has passed. Choose today or a later one."), field="expires_on")
    trail.save(actor, token)
    return secret


@trail.service
def revoke_token(*, actor: User, token: Token) -> None:
    """Revoke an API token, as its owner or an administrator."""
    _require_self_or_administrator(actor, token.user)
    token.refresh_from_db()
    if token.revoked_at is None:
        _revoke(actor, token)


def valid_token(secret: str) -> Token | None:
    """Return the token with this secret, unless it is revoked or expired or its owner is deactivated."""
    tokens = Token.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
    token = tokens.filter(digest=digest_of_bytes(secret.encode())).first()
    return None if token is None or token.is_expired else token


def _revoke(actor: User, token: Token) -> None:
    token.revoked_at = timezone.now()
    trail.save(actor, token, Action.REVOKED)


def _require_self_or_administrator(actor: User | None, user: User) -> None:
    if actor is not None and actor != user:
        require(actor, Role.ADMINISTRATOR)


def _give_password(user: User, password: str | None) -> None:
    if password is not None:
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise ValidationError({"password": error.messages}) from None
    user.set_password(password)
