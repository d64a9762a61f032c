"""A large file of readings is imported by another process, on the page as in the API.

Python's threads take turns, and a million rows would keep every other request waiting.
"""

import logging
import threading
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import Resolver404, resolve
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from labsite.api.authentication import BearerAuthentication
from labsite.api.errors import ProtocolRefusal, fault_of
from labsite.common import children
from labsite.common.errors import Refusal
from labsite.common.middleware import View
from labsite.common.views import refusal_page

_LARGE_BYTES = 2**18
_ROUTES = ("api:run-readings", "run-import")

_logger = logging.getLogger(__name__)
_idle: list[Connection] = []


def imported_apart(get_response: View) -> View:
    """The importer takes the request through the whole site again, so every rule holds there as here."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (_is_large_import(request) and _is_signed_in(request)):
            return get_response(request)
        environ = {name: value for name, value in request.META.items() if isinstance(value, str)}
        try:
            body, importer = request.body, _importer()
            importer.send((environ, body))
            status, headers, cookies, content = importer.recv()
        except Refusal as refusal:
            return _refused(request, refusal)
        except (EOFError, OSError):
            _logger.exception("A large import has failed.")
            message = _(
                "The import was cut short, perhaps for lack of memory. It is stored whole or not at all: "
                "look at the run's readings before you send it again, or in parts."
            )
            return _refused(request, ProtocolRefusal(500, message, code="server_error"))
        _idle.append(importer)
        response = HttpResponse(content, status=status, headers=headers)
        response.cookies = cookies
        del response["Content-Length"]  # The middleware above may yet change it.
        return response

    return middleware


def _is_large_import(request: HttpRequest) -> bool:
    length = request.META.get("CONTENT_LENGTH") or ""
    # The importer's own requests lack the mark, and so do those of Django's test client.
    if not (request.META.get("labsite.served") and length.isdecimal()):
        return False
    with suppress(Resolver404):
        is_large = _LARGE_BYTES <= float(length) <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        return is_large and resolve(request.path_info).view_name in _ROUTES
    return False


def _is_signed_in(request: HttpRequest) -> bool:
    """A stranger is refused here, and starts no process."""
    with suppress(AuthenticationFailed):
        return bool(BearerAuthentication().authenticate(Request(request))) or request.user.is_authenticated
    return False


def _importer() -> Connection:
    """One that has answered a call, and so waits for a request. An idle one may have ended."""
    with suppress(IndexError, EOFError, OSError):
        return _called(_idle.pop())
    importer, its_end = Pipe()
    with its_end:
        process = children.start("labsite.api.importer", its_end.fileno(), pass_fds=[its_end.fileno()])
    threading.Thread(target=process.wait, daemon=True).start()
    return _called(importer)


def _called(importer: Connection) -> Connection:
    importer.send(None)
    importer.recv()
    return importer


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({**fault_of(refusal), "others": []}, status=refusal.status)
    return refusal_page(request, refusal.message, refusal.status)
