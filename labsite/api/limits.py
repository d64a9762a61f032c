"""How large a request may be, and how often one may come."""

from time import time

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.request import Request

from labsite.api.errors import ProtocolRefusal
from labsite.common import run_folder
from labsite.common.bodies import is_longer

LARGEST_DOCUMENT = 32 * 2**20
_WINDOW_SECONDS = 60


class TooManyRequests(ProtocolRefusal):
    def __init__(self, wait: int) -> None:
        message = _("You have sent more than {limit} requests in a minute. Wait {wait} s, or send batches.")
        super().__init__(429, message.format(limit=settings.API_RATE, wait=wait), code="too_many_requests")
        self.wait = wait


def check_rate(request: Request) -> None:
    """Counts by the clock's minute. The REST framework's throttle would copy every request's time at each one."""
    window, elapsed = divmod(int(time()), _WINDOW_SECONDS)
    if 0 < settings.API_RATE < _count_request(request.user.pk, window):
        raise TooManyRequests(_WINDOW_SECONDS - elapsed)


def _count_request(user: object, window: int) -> int:
    """Return the user's requests in this window, to all of the server's processes."""
    try:
        with run_folder.locked(f"requests-{user}") as file:
            file.seek(0)
            counted_window, _space, counted = file.read().partition(" ")
            count = int(counted) + 1 if counted_window == str(window) and counted.isdecimal() else 1
            file.truncate(0)
            file.write(f"{window} {count}")
    except OSError:
        return 0  # A full disk must not keep anyone from reading.
    return count


def check_length(request: Request, limit: int) -> None:
    """Before a byte of the body is read."""
    # Django would take such a body for an empty one.
    if not request.META.get("CONTENT_LENGTH") and "Transfer-Encoding" in request.headers:
        raise ProtocolRefusal(411, _("Send the body with a Content-Length header."), code="length_required")
    if is_longer(request, limit):
        message = _("The request is larger than {size} MiB. Send it in parts.")
        raise ProtocolRefusal(413, message.format(size=limit // 2**20), code="too_large")
