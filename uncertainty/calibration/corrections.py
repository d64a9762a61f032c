"""Results that a released version got wrong, so that `verify` can tell them from tampering."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from uncertainty.messages import Message

Stage = Mapping[str, Any]
"""A `document`, its `result` and what is `certified`, as JSON."""


@dataclass(frozen=True, eq=False)
class Correction:
    name: str
    release: str
    """The last one that had the fault."""
    why: Message
    moves: tuple[str, ...] = ()
    """Patterns of the paths into a stage that it may change, such as `certified.lines.*.accredited`."""
    applies: Callable[[Stage, Stage], bool] = lambda issued, now: True
    """Whether the stage as issued has the fault. It keeps the excuse as narrow as the fault."""
    obstacle: str = ""
    """The code of the obstacle that such a run meets today."""

    def reaches(self, release: str) -> bool:
        return _numbers(release) <= _numbers(self.release)

    def explains(self, path: str) -> bool:
        return any(fnmatchcase(path, pattern) for pattern in self.moves)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".")[:3]]


CORRECTIONS: tuple[Correction, ...] = ()
"""Those that concern every procedure. Each procedure lists its own as `corrections`."""
