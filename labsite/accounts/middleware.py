from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django_htmx.http import HttpResponseClientRefresh

from labsite.accounts.models import User
from labsite.common.middleware import View


class SignInMiddleware(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        """htmx would put the sign-in page inside another page. The editor keeps its work, and says so itself."""
        if "HX-Request" in request.headers and request.headers.get("HX-Trigger") != "editor":
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)


def user_language(get_response: View) -> View:
    """A person's own choice of language goes before their browser's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User):
            translation.activate(request.user.language)
        return get_response(request)

    return middleware
