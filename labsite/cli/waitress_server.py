"""Waitress, made to hold many idle connections, and to store no body that the site would refuse."""

import socket
from typing import Any, cast

from django.conf import settings
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.utilities import Error

from labsite.common import disk
from labsite.wsgi import application


class _DiskFull(Error):
    code, reason = 507, "Insufficient Storage"


class _Request(HTTPRequestParser):
    """Waitress reads a whole body first. A request with too large a one goes to the site without it."""

    def __init__(self, channel: "_Channel") -> None:
        super().__init__(channel.adj)
        self.channel = channel

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.content_length <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return
        headers = cast("dict[str, str]", self.headers)
        if self.expect_continue:
            headers["CONNECTION"] = "close"
        else:
            # Most clients send everything before they read. If the connection closed, they would see no answer.
            headers.pop("CONNECTION", None)
            self.channel.unwanted = self.content_length
        self.body_rcv, self.content_length, self.expect_continue = None, 0, False

    def received(self, data: bytes) -> int:
        if dropped := min(self.channel.unwanted, len(data)):
            self.channel.unwanted -= dropped
            return dropped
        if self.error:  # The rest of a body that the disk has no room for.
            dropped = min(self.content_length - self.body_bytes_received, len(data))
        else:
            try:
                return super().received(data)
            except OSError as error:
                if not disk.is_the_cause(error):
                    raise
                self.error = _DiskFull(disk.explanation())
                dropped = len(data)
        self.body_bytes_received += dropped
        self.completed = self.body_bytes_received >= self.content_length
        return dropped


class _Channel(HTTPChannel):
    unwanted = 0
    """Bytes of a refused body that are still to come."""

    def parser_class(self, adjustments: object) -> _Request:  # type: ignore[override]
        return _Request(self)


def waitress_server(listener: socket.socket, *, threads: int, connections: int) -> Any:
    server: Any = create_server(
        application,
        sockets=[listener],
        threads=threads,
        ident="Labsite",
        # The settings decide whether a proxy's headers are believed.
        clear_untrusted_proxy_headers=False,
        connection_limit=connections,
        asyncore_use_poll=True,  # select() takes no more than 1024 files.
        max_request_body_size=settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1,  # For a body in chunks.
        outbuf_overflow=2**28,  # An answer is in memory already, and must not depend on room on the disk.
    )
    server.channel_class = _Channel
    return server
