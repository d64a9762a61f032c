"""A long document is typeset in a process of its own.

In the server's, it would keep the interpreter from every other request, and never give its memory back.
"""

import os
import pickle
import selectors
import subprocess
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils.translation import gettext as _

from labsite.common import children
from labsite.common.errors import Conflict

Watcher = Callable[[float], None]

_watcher: ContextVar[Watcher] = ContextVar("watcher", default=lambda progress: None)
_LOOK_SECONDS = 0.5


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Within the block it hears how far a long document is, from 0 to 1. What it raises stops the typesetting."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def typeset_apart(markup: str, attachments: Mapping[str, bytes]) -> bytes:
    with TemporaryDirectory(prefix="labsite-") as folder:
        target = Path(folder, "document.pdf")
        child = children.start(
            "labsite.common.typesetter", target, environment={"TMPDIR": folder}, stdout=subprocess.PIPE
        )
        with suppress(BrokenPipeError), child:
            try:
                _follow(child, pickle.dumps((markup, dict(attachments))))
            finally:
                child.kill()
        if child.returncode:
            message = _(
                "The typesetting was cut short, perhaps for lack of memory or disk space. "
                "Free some and try again, or split the results over several documents."
            )
            raise Conflict(message, code="typesetting_failed")
        return target.read_bytes()


def _follow(child: "subprocess.Popen[bytes]", work: bytes) -> None:
    """Each byte that it writes is a percentage."""
    assert child.stdin and child.stdout
    child.stdin.write(work)
    child.stdin.flush()
    said = b"\0"
    with selectors.DefaultSelector() as pipe:
        pipe.register(child.stdout, selectors.EVENT_READ)
        while said:
            _watcher.get()(said[-1] / 100)
            if pipe.select(_LOOK_SECONDS):
                said = os.read(child.stdout.fileno(), 1000)
    child.wait()
