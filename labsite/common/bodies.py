"""A request's body: how long it says it is, and whether all of it came."""

from collections.abc import Callable
from typing import Any, TypeVar
from wsgiref.types import InputStream

from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.urls import Resolver404, resolve
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal

AnyView = TypeVar("AnyView", bound=Callable[..., Any])


def is_longer(request: HttpRequest, limit: int) -> bool:
    """Tell from the `Content-Length`, before a byte is read."""
    length = request.META.get("CONTENT_LENGTH") or ""
    return length.isdecimal() and float(length) > limit


def limits_its_body(view: AnyView) -> AnyView:
    """Mark a view, or the class of an API view, that refuses a long body itself, before anything parses it."""
    view.limits_its_body = True  # type: ignore[attr-defined]
    return view


def view_for(request: HttpRequest) -> Callable[..., Any] | None:
    """Return the view that will get the request. Middleware runs before Django has looked it up."""
    try:
        return resolve(request.path_info).func
    except Resolver404:
        return None


def is_left_to(view: Callable[..., Any] | None) -> bool:
    """Return whether this view is marked with `limits_its_body`."""
    return hasattr(getattr(view, "cls", view), "limits_its_body")


class _BrokenOff(Refusal, BadRequest):
    """Django answers it with 400 too, where it reads a form before any view does."""

    def __init__(self) -> None:
        super().__init__(
            _("The request broke off before its end, and nothing of it is stored. Send it again."),
            code="incomplete",
        )


class WholeBody:
    """Refuses a body that broke off, since the last line of such a file may be a wrong number.

    Gunicorn just gives fewer bytes. Django never asks for more than the `Content-Length`.
    """

    def __init__(self, stream: InputStream) -> None:
        self._stream = stream

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        while len(data) < size:
            if not (more := self._stream.read(size - len(data))):
                raise _BrokenOff
            data += more
        return data

    def readline(self, size: int) -> bytes:
        line = self._stream.readline(size)
        if len(line) < size and not line.endswith(b"\n"):
            raise _BrokenOff
        return line
