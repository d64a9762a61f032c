"""A form takes effect once, however often it arrives. No view or template has to ask for that.

A form is known by a key: the `form_key` that site.js adds, which outlasts the browser's Back button, or else
its CSRF token, which Django spells anew for each page. The same key with the same content is a repetition.
Other content, or a page that was opened again, is a new request.
"""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from labsite.accounts.models import User
from labsite.api.attempts import AlreadyAnswered, Attempt, content_of
from labsite.api.models import KeptAnswer
from labsite.audit import trail
from labsite.common.digests import digest_of
from labsite.common.middleware import View
from labsite.common.views import SENT_FORM, SentForm, sent_form


class RepeatedFormMiddleware:
    """The last middleware, so that its transaction holds nothing but the view."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not isinstance(request.user, User) or request.path_info.startswith("/api/"):
            return self.get_response(request)
        form_key = request.POST.get("form_key") or request.headers.get("Form-Key", "")
        key = form_key or request.POST.get("csrfmiddlewaretoken")
        if not key:
            return self.get_response(request)
        attempt = _attempt(request, request.user, key)
        earlier = attempt.kept()
        request.META[SENT_FORM] = SentForm(form_key, led_to=earlier.location if earlier else "")
        if request.method != "POST":
            return self.get_response(request)
        if earlier and earlier.request_digest == attempt.digest:
            return _replay(request, earlier)
        return self._answer(request, attempt)

    def _answer(self, request: HttpRequest, attempt: Attempt) -> HttpResponse:
        def stop_if_answered() -> None:
            if _answer_to(attempt):
                raise AlreadyAnswered

        with trail.one_transaction(stop_if_answered) as has_changed:
            response = self.get_response(request)
            if has_changed():
                if response.status_code < 400 and not sent_form(request).is_refused:
                    _keep(attempt, response)
                    return response
                # The exception has become a page, and so undoes nothing by itself.
                transaction.set_rollback(True)
        # The first of two may be the very cause of the second's refusal.
        kept = _answer_to(attempt)
        return _replay(request, kept) if kept else response


def _attempt(request: HttpRequest, user: User, key: str) -> Attempt:
    fields = content_of(request.POST)
    fields.pop("csrfmiddlewaretoken", None)
    names = [file.name for _field, files in request.FILES.lists() for file in files]
    content = digest_of([fields, content_of(request.FILES), names])
    # The content may hold a password. The key is random and is not stored, so no guess can be tested.
    digest = salted_hmac(key, content, algorithm="sha256").hexdigest()
    return Attempt(user, f"form {digest_of([key, request.get_full_path()])}", digest)


def _answer_to(attempt: Attempt) -> KeptAnswer | None:
    kept = attempt.kept()
    return kept if kept and kept.request_digest == attempt.digest else None


def _keep(attempt: Attempt, response: HttpResponse) -> None:
    """Store where it led, but never a page, which may show a new token."""
    location = response.get("Location") or response.get("HX-Redirect") or ""
    # These are the view's own cookies. The session's are added further out.
    cookies = [cookie.OutputString() for cookie in response.cookies.values()]
    attempt.keep(status=response.status_code, location=location, body={"cookies": cookies})


def _replay(request: HttpRequest, kept: KeptAnswer) -> HttpResponse:
    # What the view said in refusing the second of two is untrue of the first.
    for _message in messages.get_messages(request):
        pass
    messages.success(request, AlreadyAnswered().message)
    response: HttpResponse
    if "HX-Request" in request.headers:
        response = HttpResponseClientRedirect(kept.location) if kept.location else HttpResponseClientRefresh()
    elif kept.location:
        response = HttpResponseRedirect(kept.location)
    else:
        response = render(request, "already_saved.html")
    for cookie in kept.body["cookies"]:
        response.cookies.load(cookie)
    return response
