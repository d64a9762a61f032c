"""Keeps Python's search for reference cycles short. While it searches, no other thread runs."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_MODULES = 20
_NEVER = 10**9

_putting_off = threading.Lock()
_usual_thresholds: list[tuple[int, int, int]] = []
"""Once for each block that puts full searches off."""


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


@contextmanager
def full_searches_put_off() -> Iterator[None]:
    """For work that keeps many objects for too long to pause the collector. Young cycles are still freed."""
    with _putting_off:
        usual = _usual_thresholds[0] if _usual_thresholds else gc.get_threshold()
        _usual_thresholds.append(usual)
        gc.set_threshold(*usual[:2], _NEVER)
    try:
        yield
    finally:
        with _putting_off:
            _usual_thresholds.pop()
            if not _usual_thresholds:
                gc.set_threshold(*usual)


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
