"""How large a request may be, and how often one may come."""

from time import time

from django.conf import settings
from django.core.cache import cache
from django.utils.translation import gettext as _
from rest_framework.request import Request

from labsite.api.errors import ProtocolRefusal

_WINDOW_SECONDS = 60


class TooManyRequests(ProtocolRefusal):
    def __init__(self, wait: int) -> None:
        message = _("You have sent more than {limit} requests in a minute. Wait {wait} s, or send batches.")
        super().__init__(429, message.format(limit=settings.API_RATE, wait=wait), code="too_many_requests")
        self.wait = wait


def check_rate(request: Request) -> None:
    """Counts by the clock's minute. The REST framework's throttle would copy every request's time at each one."""
    window, elapsed = divmod(int(time()), _WINDOW_SECONDS)
    key = f"api-rate:{request.user.pk}:{window}"
    cache.add(key, 0, 2 * _WINDOW_SECONDS)
    if 0 < settings.API_RATE < cache.incr(key):
        raise TooManyRequests(_WINDOW_SECONDS - elapsed)


def check_length(request: Request, limit: int) -> None:
    """Before a byte of the body is read."""
    length = request.META.get("CONTENT_LENGTH") or ""
    # Django would take such a body for an empty one.
    if not length and "Transfer-Encoding" in request.headers:
        raise ProtocolRefusal(411, _("Send the body with a Content-Length header."), code="length_required")
    if length.isdecimal() and float(length) > limit:
        message = _("The request is larger than {size} MiB. Send it in parts.")
        raise ProtocolRefusal(413, message.format(size=limit // 2**20), code="too_large")
