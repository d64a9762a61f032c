"""The process that `heavy_requests` starts. It answers one request after another, until none comes."""

import gc
import sys
from contextlib import suppress
from io import BytesIO
from multiprocessing.connection import Connection
from typing import Any

from django import db
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.core.wsgi import get_wsgi_application

from labsite.common import children

_IDLE_SECONDS = 300


def _answer(site: WSGIHandler, environ: dict[str, Any], body: bytes) -> tuple[object, ...]:
    response: Any = site.get_response(WSGIRequest({**environ, "wsgi.input": BytesIO(body)}))
    response.close()
    db.connections.close_all()
    return response.status_code, dict(response.headers), response.cookies, response.content


def main() -> None:
    children.ignore_signals()
    children.end_with_parent()
    gc.disable()  # Its search is put off until the answer has gone, so it never holds the lock.
    site = get_wsgi_application()
    settings.ALLOWED_HOSTS = ["*"]  # The server has checked the name.
    with suppress(EOFError, ConnectionError), Connection(int(sys.argv[1])) as server:
        while server.poll(_IDLE_SECONDS):
            server.send(server.recv())
            server.send(_answer(site, *server.recv()))
            gc.collect()


if __name__ == "__main__":
    main()
