"""A request's body counts only if all of it came. The last line of a file that broke off may be a wrong number."""

from wsgiref.types import InputStream

from django.core.exceptions import BadRequest
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal


class _BrokenOff(Refusal, BadRequest):
    """Django answers it with 400 too, where it reads a form before any view does."""

    def __init__(self) -> None:
        super().__init__(
            _("The request broke off before its end, and nothing of it is stored. Send it again."),
            code="incomplete",
        )


class WholeBody:
    """Gunicorn just gives fewer bytes. Django never asks for more than the `Content-Length`."""

    def __init__(self, stream: InputStream) -> None:
        self._stream = stream

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        while len(data) < size:
            if not (more := self._stream.read(size - len(data))):
                raise _BrokenOff
            data += more
        return data

    def readline(self, size: int) -> bytes:
        line = self._stream.readline(size)
        if len(line) < size and not line.endswith(b"\n"):
            raise _BrokenOff
        return line
