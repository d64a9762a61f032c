"""The few shapes that most views take."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views import defaults

from labsite.common import disk
from labsite.common.errors import BAD_INPUT
from labsite.common.forms import show_error

FormType = TypeVar("FormType", bound=forms.BaseForm)

SENT_FORM = "labsite_sent_form"
"""The key in `request.META` of the request's `SentForm`."""


@dataclass
class SentForm:
    """What is known of the form that a request comes from. See `api/repeated_forms.py`."""

    key: str = ""
    led_to: str = ""
    """The address that it led to, if it has been saved before."""
    is_refused: bool = False
    """Whatever the view stored before the refusal is then undone."""


def sent_form(request: HttpRequest) -> SentForm:
    """Return what the middleware for repeated forms knows of this request."""
    return request.META.get(SENT_FORM) or SentForm()


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form to a POST, and leave it unbound otherwise."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def whole_number(text: str | None) -> int | None:
    """A number from an address or a hidden field, if it is one that a database can hold."""
    return int(text) if text and text.isascii() and text.isdigit() and len(text) <= 15 else None


def form_page(
    request: HttpRequest,
    form: FormType,
    save: Callable[[FormType], Any],
    *,
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form, or save it and go to the record, address or response that `save` returns.

    What a service refuses is shown on the form, with all that was typed. form.html takes `title`,
    and optionally `intro`, `action` (the button's words) and `back` (an address).
    On the way to the first certificate, the query's `then` names the next step, in place of that address.
    """
    then = request.GET.get("then", "")
    if not (then.startswith("/") and url_has_allowed_host_and_scheme(then, allowed_hosts=None)):
        then = ""
    if form.is_valid():
        try:
            outcome = save(form)
        except BAD_INPUT as error:
            show_error(form, error)
            sent_form(request).is_refused = True
        else:
            return outcome if isinstance(outcome, HttpResponse) else redirect(then or outcome)
    return render(request, template, {"form": form, "then": then, **context})


def download(content: bytes, name: str, media_type: str, *, inline: bool = False) -> HttpResponse:
    """Return a response that holds a file, under a name that is safe in a header."""
    name = "".join(letter if letter.isprintable() and letter not in "/\\" else "-" for letter in name)
    disposition = content_disposition_header(not inline, name) or "attachment"
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})


def refusal_page(request: HttpRequest, message: str, status: int) -> HttpResponse:
    """Return a page that says why a request was refused."""
    return render(request, "refused.html", {"message": message}, status=status)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is missing or stale."""
    message = _("This form has expired. Go back, copy what you typed, reload the page and send it again.")
    return refusal_page(request, message, 403)


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer a request that failed, and name a full disk if that was the cause."""
    if not disk.is_the_cause(sys.exception()):
        return defaults.server_error(request)
    # Without the request, so that the page needs no database.
    return HttpResponse(render_to_string("refused.html", {"message": disk.explanation()}), status=507)
