"""What a correction of a released version is, and the means to tell which certificates it concerns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from uncertainty.figures.rounding import Mode, round_significant
from uncertainty.messages import Message

StageData = Mapping[str, Any]
"""A `document`, its `result` and what is `certified`, as JSON."""

_JUDGED = ("verdict", "probability", "tur", "guard_band", "acceptance*", "false_*")
STATED_KEYS = ("rounded*", "statement", "stated_interval*", *(f"conformity.{key}" for key in _JUDGED))
_CALCULATED = ("*_uncertainty", "coverage_*", "raised_to_cmc", "method", "is_too_narrow", "interval*")
_MODES: tuple[Mode, ...] = ("nearest", "up")


def moved_by_uncertainty(figure: str) -> tuple[str, ...]:
    """The patterns of all that follows from the uncertainty of the figures at `figure`: not a value or a limit."""
    return tuple(f"{figure}.{key}" for key in (*_CALCULATED, *STATED_KEYS))


@dataclass(frozen=True, eq=False)
class Correction:
    """A fault of earlier releases that has been mended, and how `verify` tells the certificates that have it."""

    name: str
    release: str
    """The last one that had the fault."""
    why: Message
    moves: tuple[str, ...] = ()
    """Patterns of the paths into a stage that it may change, such as `certified.lines.*.accredited`.
    With neither these nor an obstacle, it excuses nothing, and is listed wherever it applies."""
    applies: Callable[[StageData, StageData], bool] = lambda issued, now: True
    """Whether the stage as issued has the fault. It keeps the excuse as narrow as the fault.
    `now` is empty where the document is refused."""
    obstacle: str = ""
    """The code of the obstacle that such a run meets today."""
    refusals: tuple[str, ...] = ()
    """The codes with which such a document may be refused today."""
    where: Callable[[str, StageData, StageData], bool] = lambda path, issued, now: True
    """Whether the fault is at this one of its `moves`, for a fault that only some figures of a stage have."""

    def reaches(self, release: str) -> bool:
        """Tell whether this release still had the fault."""
        return _numbers(release) <= _numbers(self.release)

    def explains(self, path: str, issued: StageData, now: StageData) -> bool:
        """Tell whether it accounts for a difference at this path between a stage as issued and as now."""
        return any(fnmatchcase(path, pattern) for pattern in self.moves) and self.where(path, issued, now)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".")[:3]]


def lines_of(stage: StageData) -> list[Mapping[str, Any]]:
    """Return a stage's certified lines: increasing, decreasing and declared."""
    certified = stage.get("certified") or {}
    lines = [*certified.get("lines", []), *certified.get("decreasing", []), certified.get("declared")]
    return [line for line in lines if line]


def figure_at(path: str, stage: StageData) -> Mapping[str, Any]:
    """The certified line, or the output, that a path leads into. It is empty where there is none."""
    part: Any = stage
    for key in path.split("."):
        if isinstance(part, list):
            part = part[int(key)] if key.isdigit() and int(key) < len(part) else None
        elif isinstance(part, Mapping):
            part = part.get(key)
        if isinstance(part, Mapping) and "rounded" in part:
            return part
    return {}


def states_itself(figure: Mapping[str, Any]) -> bool:
    """Whether a figure's printed value and U are its own, rounded. Its statement must have the same digits."""
    value, expanded = figure["rounded"]["value"], figure["rounded"]["expanded_uncertainty"]
    if f"({value} ± {expanded})" not in figure["statement"]:
        return False
    U = figure["expanded_uncertainty"]
    roundings = [round_significant(U, digits, mode) for digits in range(1, 7) for mode in _MODES]
    places = [float(last_place(rounded)) for rounded in roundings if f"{rounded:f}" == expanded]
    return any(abs(float(value) - figure["value"]) <= 0.501 * place for place in places)


def last_place(number: Decimal) -> Decimal:
    """Return one unit in a number's last place: 0.01 for 1.25."""
    return Decimal(1).scaleb(int(number.as_tuple().exponent))


def added_deviation(name: str, release: str, why: Message, *codes: str) -> Correction:
    """The correction of a release that did not state the deviations with these codes."""

    def applies(issued: StageData, now: StageData) -> bool:
        old, new = ([each.get("code") for each in stage["result"]["deviations"]] for stage in (issued, now))
        return any(new.count(code) > old.count(code) for code in codes)

    return Correction(name, release, why, ("result.deviations.length",), applies)
