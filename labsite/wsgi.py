"""The site as a WSGI application."""

import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.core.wsgi import get_wsgi_application

from labsite.common.bodies import WholeBody

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
_site = get_wsgi_application()


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Pass a request to Django."""
    # Django fails, before any middleware, on an RFC 2231 parameter in an unknown encoding. None is of use here.
    if "*" in (content_type := environ.get("CONTENT_TYPE", "")):
        environ["CONTENT_TYPE"] = ";".join(
            part for part in content_type.split(";") if not part.partition("=")[0].strip().endswith("*")
        )
    environ["wsgi.input"] = WholeBody(environ["wsgi.input"])
    return _site(environ, start_response)
