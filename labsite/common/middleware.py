"""What holds for every response."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from labsite.common import bodies
from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.views import refusal_page
from uncertainty.text.bidi import isolated_html

View = Callable[[HttpRequest], HttpResponse]

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: View) -> View:
    """Return the middleware that gives every page the content security policy."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # Under a policy, browsers' own PDF viewers show a blank page.
        if response.get("Content-Type") != "application/pdf":
            response.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware


def not_cached(get_response: View) -> View:
    """So that Back shows nothing to the next person at a shared tablet. Static files are served before this."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        add_never_cache_headers(response)
        return response

    return middleware


def isolated_text(get_response: View) -> View:
    """Once for the whole page, so that no template can forget it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_page = response.get("Content-Type", "").startswith("text/html")
        # A file that someone stored is served as it is.
        if is_page and not response.streaming and "Content-Disposition" not in response:
            response.content = isolated_html(response.content.decode())
        return response

    return middleware


class RefusalMiddleware(MiddlewareMixin):
    """Explains a refusal that no form was there to show."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        """Before a byte of the body is read. The API refuses in its own shape."""
        if request.content_type == "multipart/form-data":
            limit = settings.LARGEST_UPLOAD
            message = _("The file is larger than {size} MiB. Split it, or make it smaller.")
        else:
            limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
            message = _("The form is larger than {size} MiB. Put long tables in a file, and import that.")
        if bodies.is_longer(request, limit) and not bodies.is_left_to(bodies.view_for(request)):
            return refusal_page(request, message.format(size=limit // 2**20), 413)
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, BAD_INPUT):
            return None
        return refusal_page(
            request, explain(exception), exception.status if isinstance(exception, Refusal) else 400
        )
