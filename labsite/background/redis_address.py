"""The address of Redis, as Kombu must be given it."""

from urllib.parse import parse_qsl, urlencode, urlsplit


def with_certificate_checks(address: str) -> str:
    """Make a `rediss://` address check the server's certificate and name, unless it says otherwise.

    Left to itself, Kombu accepts any certificate, and so gives the password to whoever answers.
    """
    parts = urlsplit(address)
    if parts.scheme != "rediss":
        return address
    options = dict(parse_qsl(parts.query))
    if options.setdefault("ssl_cert_reqs", "required") not in ("none", "CERT_NONE"):
        options.setdefault("ssl_check_hostname", "true")
    return parts._replace(query=urlencode(options)).geturl()
