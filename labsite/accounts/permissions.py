"""Who may do what. Services call `require`; pages add `needs`, so as not to show a form in vain."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User

View = Callable[..., HttpResponse]


def require(actor: User, role: Role) -> None:
    """Raise `PermissionDenied` unless the actor has that role or a higher one."""
    if not actor.has_role(role):
        raise PermissionDenied(
            _(
                "This needs the role “{needed}”, and yours is “{held}”. An administrator can change it."
            ).format(needed=role.label, held=actor.get_role_display())
        )


def actor_of(request: HttpRequest) -> User:
    """Return the person who is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def needs(role: Role) -> Callable[[View], View]:
    """Return a decorator that keeps a view for people with that role or a higher one."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            require(actor_of(request), role)
            return view(request, *args, **kwargs)

        return guarded

    return decorate
