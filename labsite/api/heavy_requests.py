"""A request that handles very many readings is answered by a second process, on the pages as in the API.

Python's threads take turns, and a million rows would keep every other request waiting.
Without Redis, a task that the second process sends is lost, and the sweeper sends it again within seconds.
"""

import logging
import threading
from contextlib import nullcontext, suppress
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
from labsite.calibrations.models import ReadingBatch
from labsite.common import children
from labsite.common.errors import Refusal
from labsite.common.middleware import View
from labsite.common.views import refusal_page

_LARGE_BYTES = 2**18
_IMPORTS = ("api:run-readings", "run-import")
_MANY_ROWS = 100_000
_WHOLE_RUNS = ("run-detail", "run-chart", "review-run", "review-draft")

_logger = logging.getLogger(__name__)
_idle: list[Connection] = []
# A page asks for its charts all at once. In turn, they go to the process that has just computed the run.
_one_chart_at_a_time = threading.Lock()


def answered_apart(get_response: View) -> View:
    """The second process takes the request through the whole site again, so every rule holds there as here."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (_is_heavy(request) and _is_signed_in(request)):
            return get_response(request)
        with _one_chart_at_a_time if request.path_info.endswith(".svg") else nullcontext():
            return _answer(request)

    return middleware


def _answer(request: HttpRequest) -> HttpResponse:
    environ = {name: value for name, value in request.META.items() if isinstance(value, str)}
    try:
        body, pipe = request.body, _ready_process()
        pipe.send((environ, body))
        status, headers, cookies, content = pipe.recv()
    except Refusal as refusal:
        return _refused(request, refusal)
    except (EOFError, OSError):
        _logger.exception("The second process has failed.")
        message = _(
            "The work was cut short, perhaps for lack of memory. A change is stored whole or not at all: "
            "look at the run before you try again."
        )
        return _refused(request, ProtocolRefusal(500, message, code="server_error"))
    _idle.append(pipe)
    response = HttpResponse(content, status=status, headers=headers)
    response.cookies = cookies
    del response["Content-Length"]  # The middleware above may yet change it.
    return response


def _is_heavy(request: HttpRequest) -> bool:
    # The second process's own requests lack the mark, and so do those of Django's test client.
    if not request.META.get("labsite.served"):
        return False
    try:
        route, length = resolve(request.path_info), int(request.META.get("CONTENT_LENGTH") or 0)
    except (Resolver404, ValueError):
        return False
    if route.view_name in _WHOLE_RUNS:
        return ReadingBatch.objects.filter(run__id=route.kwargs["pk"], total_rows__gt=_MANY_ROWS).exists()
    return route.view_name in _IMPORTS and _LARGE_BYTES <= length <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _is_signed_in(request: HttpRequest) -> bool:
    """A stranger is refused here, and starts no process."""
    with suppress(AuthenticationFailed):
        return bool(BearerAuthentication().authenticate(Request(request))) or request.user.is_authenticated
    return False


def _ready_process() -> Connection:
    """One that has answered a call, and so waits for a request. An idle one may have ended."""
    with suppress(IndexError, EOFError, OSError):
        return _called(_idle.pop())
    pipe, its_end = Pipe()
    with its_end:
        process = children.start("labsite.api.second_process", its_end.fileno(), pass_fds=[its_end.fileno()])
    threading.Thread(target=process.wait, daemon=True).start()
    return _called(pipe)


def _called(pipe: Connection) -> Connection:
    pipe.send(None)
    pipe.recv()
    return pipe


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({**fault_of(refusal), "others": []}, status=refusal.status)
    return refusal_page(request, refusal.message, refusal.status)
