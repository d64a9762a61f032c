"""Who is asking, where a proxy stands in front of the site."""

import ipaddress
import re

from django.conf import settings
from django.http import HttpRequest

# Some proxies write 192.0.2.7:50123 or [2001:db8::7]:50123.
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends the address that it saw. What stands before theirs is the client's own claim."""
    peer: str | None = request.META.get("REMOTE_ADDR")
    if not settings.PROXY_COUNT:
        return peer
    try:
        seen = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")[-settings.PROXY_COUNT].strip()
        found = _WITH_PORT.fullmatch(seen)
        return str(ipaddress.ip_address(found[1] or found[2] if found else seen))
    except (IndexError, ValueError):
        return peer
