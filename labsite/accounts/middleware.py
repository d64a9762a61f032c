from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from labsite.accounts.models import User
from labsite.accounts.services import set_language
from labsite.common import bodies
from labsite.common.middleware import View
from labsite.common.views import refusal_page

_OPEN_TO_A_GIVEN_PASSWORD = ("password-change", "language-change", "sign-out")


class SignInMiddleware(LoginRequiredMiddleware):
    def process_request(self, request: HttpRequest) -> Any:
        """A stranger's long body is never parsed, as the check of its CSRF token would."""
        if not bodies.is_longer(request, settings.LARGEST_BODY_OF_A_STRANGER) or isinstance(
            request.user, User
        ):
            return None
        view = bodies.view_for(request)
        if bodies.is_left_to(view):
            return None
        if view and getattr(view, "login_required", True):
            return self.handle_no_permission(request, view)
        return refusal_page(request, _("This form is too long. Go back, and shorten what you typed."), 413)

    def process_view(self, request: HttpRequest, view_func: Any, view_args: Any, view_kwargs: Any) -> Any:
        """A password that someone else set opens only the page that changes it."""
        route = request.resolver_match
        if route and isinstance(request.user, User) and request.user.must_change_password:
            if not getattr(view_func, "login_required", True):
                # The API then asks for a token.
                request.user = AnonymousUser()
            elif route.view_name not in _OPEN_TO_A_GIVEN_PASSWORD:
                is_htmx = "HX-Request" in request.headers
                return HttpResponseClientRefresh() if is_htmx else redirect("password-change")
        return super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        """htmx would put the sign-in page inside another page. The editor keeps its work, and says so itself."""
        if "HX-Request" in request.headers and request.headers.get("HX-Trigger") != "editor":
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)


def user_language(get_response: View) -> View:
    """A person's own choice of language goes before their browser's. A visitor chooses with `?language=`."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User):
            translation.activate(request.user.language)
            return get_response(request)
        chosen = request.GET.get("language", "")
        if chosen not in dict(settings.LANGUAGES):
            return get_response(request)
        translation.activate(chosen)
        response = get_response(request)
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, chosen, secure=request.is_secure(), samesite="Lax")
        signed_in: object = request.user
        if isinstance(signed_in, User):
            set_language(user=signed_in, language=chosen)
        return response

    return middleware
