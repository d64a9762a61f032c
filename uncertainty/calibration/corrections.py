"""Results that a released version got wrong, so that `verify` can tell them from tampering."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from uncertainty.messages import Message, say
from uncertainty.units import is_lab_spelling

Stage = Mapping[str, Any]
"""A `document`, its `result` and what is `certified`, as JSON."""


@dataclass(frozen=True, eq=False)
class Correction:
    name: str
    release: str
    """The last one that had the fault."""
    why: Message
    moves: tuple[str, ...] = ()
    """Patterns of the paths into a stage that it may change, such as `certified.lines.*.accredited`.
    With neither these nor an obstacle, it excuses nothing, and is listed wherever it applies."""
    applies: Callable[[Stage, Stage], bool] = lambda issued, now: True
    """Whether the stage as issued has the fault. It keeps the excuse as narrow as the fault.
    `now` is empty where the document is refused."""
    obstacle: str = ""
    """The code of the obstacle that such a run meets today."""
    refusals: tuple[str, ...] = ()
    """The codes with which such a document may be refused today."""

    def reaches(self, release: str) -> bool:
        return _numbers(release) <= _numbers(self.release)

    def explains(self, path: str) -> bool:
        return any(fnmatchcase(path, pattern) for pattern in self.moves)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".")[:3]]


def lines_of(stage: Stage) -> list[Mapping[str, Any]]:
    certified = stage.get("certified") or {}
    lines = [*certified.get("lines", []), *certified.get("decreasing", []), certified.get("declared")]
    return [line for line in lines if line]


def _is_above_95_percent(issued: Stage, now: Stage) -> bool:
    return any(line["raised_to_cmc"] and line["coverage_probability"] > 0.9546 for line in lines_of(now))


def _gains_a_digit(issued: Stage, now: Stage) -> bool:
    """Each stated value is the old one, or the same to more places, beside the same U."""
    pairs = list(zip(lines_of(issued), lines_of(now), strict=False))
    if any(
        old["rounded"]["expanded_uncertainty"] != new["rounded"]["expanded_uncertainty"] for old, new in pairs
    ):
        return False
    values = [(Decimal(old["rounded"]["value"]), Decimal(new["rounded"]["value"])) for old, new in pairs]
    return all(
        new == old or (len(str(new)) > len(str(old)) and 2 * abs(new - old) <= _last_place(old))
        for old, new in values
    )


def _last_place(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.as_tuple().exponent))


def _is_undecided(issued: Stage, now: Stage) -> bool:
    return any((line["conformity"] or {}).get("verdict") == "undecided" for line in lines_of(now))


def _units_in(part: Any) -> Iterator[str]:
    if isinstance(part, Mapping):
        if isinstance(part.get("unit"), str):
            yield part["unit"]
        for key in ("inputs", "outputs", "unknowns"):
            yield from _units_in(list((part.get(key) or {}).values()))
        yield from _units_in(part.get("components"))
    elif isinstance(part, list):
        for each in part:
            yield from _units_in(each)


def _has_lab_spelling(issued: Stage, now: Stage) -> bool:
    document = issued["document"]
    return document.get("check_units", True) and any(map(is_lab_spelling, _units_in(document)))


CORRECTIONS = (
    Correction(
        "unit_spelling",
        "1.0.0",
        say("A unit was read otherwise than labs mean it, and the XML has it that way."),
        applies=_has_lab_spelling,
        refusals=("unknown_unit", "incompatible_units", "dimensions", "reference"),
    ),
    Correction(
        "rpm_without_an_angle",
        "1.0.0",
        say("A result in rpm came from a model without an angle, and may be 2π times too small."),
        applies=lambda issued, now: not now,
        refusals=("turns",),
    ),
    Correction(
        "cmc_at_higher_probability",
        "1.0.0",
        say("A CMC holds at 95 %, and is scaled up before it is compared with a U at a higher probability."),
        ("certified.lines.*",),
        _is_above_95_percent,
    ),
    Correction(
        "pass_with_large_uncertainty",
        "1.0.0",
        say("No pass is stated where the uncertainty is larger than the tolerance."),
        ("certified.*.conformity.verdict",),
        _is_undecided,
    ),
    Correction(
        "deciding_digit",
        "1.0.0",
        say("A value is stated with the digit that decides whether it meets a limit."),
        ("certified.*.rounded.value", "certified.*.statement"),
        _gains_a_digit,
    ),
)
"""Those that concern every procedure. Each procedure lists its own as `corrections`."""
