"""Processes that do heavy work for the server, and end when it does."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from typing import Any


def start(
    module: str, argument: object, *, environment: Mapping[str, str] | None = None, **options: Any
) -> "subprocess.Popen[bytes]":
    """It finds the same code as this process, whatever lies in the working folder."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, str(argument)],
        stdin=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **(environment or {})},
        **options,
    )


def ignore_signals() -> None:
    """In the child. Its parent decides what a shutdown means for the work."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def end_with_parent() -> None:
    """In the child, once it has read all that comes on its input."""

    def wait() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
