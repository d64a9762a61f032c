"""Keeps Python's search for reference cycles short. While it searches, no other thread runs."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_MODULES = 20


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes very many lasting objects, which Python would search again and again in vain."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def spare_libraries() -> None:
    """From now on, what imports leave behind is not searched again. All of it would take 0.2 s each time.

    A cycle that exists at such a moment is never freed, so this happens only after many imports.
    """
    known = 0

    def after_search(phase: str, search: dict[str, int]) -> None:
        nonlocal known
        if phase == "stop" and len(sys.modules) >= known + _MANY_MODULES:
            known = len(sys.modules)
            gc.freeze()

    gc.callbacks.append(after_search)
