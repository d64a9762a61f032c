"""Who is asking, where a proxy stands in front of the site."""

import ipaddress

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends the address that it saw. What stands before theirs is the client's own claim."""
    peer: str | None = request.META.get("REMOTE_ADDR")
    if not settings.PROXY_COUNT:
        return peer
    try:
        seen = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")[-settings.PROXY_COUNT]
        return str(ipaddress.ip_address(seen.strip()))
    except (IndexError, ValueError):
        return peer
