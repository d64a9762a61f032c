"""Results that a released version got wrong, so that `verify` can tell them from tampering."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from uncertainty.messages import Message, say
from uncertainty.rounding import Mode, round_significant
from uncertainty.units import is_lab_spelling

Stage = Mapping[str, Any]
"""A `document`, its `result` and what is `certified`, as JSON."""

_JUDGED = ("verdict", "probability", "tur", "guard_band", "acceptance*", "false_*")
_STATED = ("rounded*", "statement", "stated_interval*", *(f"conformity.{key}" for key in _JUDGED))
_CALCULATED = ("*_uncertainty", "coverage_*", "raised_to_cmc", "method", "is_too_narrow", "interval*")
_MODES: tuple[Mode, ...] = ("nearest", "up")


def moved_by_uncertainty(figure: str) -> tuple[str, ...]:
    """The patterns of all that follows from the uncertainty of the figures at `figure`: not a value or a limit."""
    return tuple(f"{figure}.{key}" for key in (*_CALCULATED, *_STATED))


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
    where: Callable[[str, Stage, Stage], bool] = lambda path, issued, now: True
    """Whether the fault is at this one of its `moves`, for a fault that only some figures of a stage have."""

    def reaches(self, release: str) -> bool:
        return _numbers(release) <= _numbers(self.release)

    def explains(self, path: str, issued: Stage, now: Stage) -> bool:
        return any(fnmatchcase(path, pattern) for pattern in self.moves) and self.where(path, issued, now)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".")[:3]]


def lines_of(stage: Stage) -> list[Mapping[str, Any]]:
    certified = stage.get("certified") or {}
    lines = [*certified.get("lines", []), *certified.get("decreasing", []), certified.get("declared")]
    return [line for line in lines if line]


def _is_above_95_percent(issued: Stage, now: Stage) -> bool:
    return any(line["raised_to_cmc"] and line["coverage_probability"] > 0.9546 for line in lines_of(now))


def figure_at(path: str, stage: Stage) -> Mapping[str, Any]:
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


def _was_too_narrow(path: str, issued: Stage, now: Stage) -> bool:
    """The line had the fixed k times its standard uncertainty, where it now has t."""
    old, new = figure_at(path, issued), figure_at(path, now)
    if not old or not new:
        return False
    # A declared range has the U of one of its steps, and the least probability of all.
    lines = now["certified"]["lines"] if path.startswith("certified.declared.") else [new]
    if not any(line["is_widened"] for line in lines):
        return False
    least = 0.0 if new["raised_to_cmc"] else (old["coverage_factor"] or 0.0) * new["standard_uncertainty"]
    return bool(old["expanded_uncertainty"] >= least * (1 - 1e-9)) and states_itself(old)


def _lost_by_rounding(path: str, issued: Stage, now: Stage) -> bool:
    """Only with one digit can the nearest be over 5 % smaller."""
    if (issued["document"].get("rounding") or {}).get("digits") != 1:
        return False
    # A level is printed to the place of its own U.
    if path.endswith(".level_text"):
        return True
    old = figure_at(path, issued)
    if not old or not states_itself(old):
        return False
    return bool(float(round_significant(old["expanded_uncertainty"], 1)) < 0.95 * old["expanded_uncertainty"])


def _gains_a_digit(path: str, issued: Stage, now: Stage) -> bool:
    """The stated value is the old one to more places, beside the same U."""
    was, stated = (figure_at(path, stage).get("rounded") for stage in (issued, now))
    if not was or not stated or was["expanded_uncertainty"] != stated["expanded_uncertainty"]:
        return False
    old, new = Decimal(was["value"]), Decimal(stated["value"])
    return len(str(new)) > len(str(old)) and 2 * abs(new - old) <= last_place(old)


def last_place(number: Decimal) -> Decimal:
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
        where=_gains_a_digit,
    ),
    Correction(
        "fixed_k",
        "1.1.0",
        say(
            "With fewer than 20 effective degrees of freedom, a fixed k covers too little. Student’s t takes its place."
        ),
        moved_by_uncertainty("certified.*"),
        where=_was_too_narrow,
    ),
    Correction(
        "rounded_down",
        "1.1.0",
        say("Rounding took over 5 % from U, which is now rounded up."),
        tuple(
            f"{figure}.{key}"
            for figure in ("certified.*", "result.points.*")
            for key in (*_STATED, "raised_to_cmc", "level_text")
        ),
        where=_lost_by_rounding,
    ),
)
"""Those that concern every procedure. Each procedure lists its own as `corrections`."""


def added_deviation(name: str, release: str, why: Message, *codes: str) -> Correction:
    """The correction of a release that did not state the deviations with these codes."""

    def applies(issued: Stage, now: Stage) -> bool:
        old, new = ([each.get("code") for each in stage["result"]["deviations"]] for stage in (issued, now))
        return any(new.count(code) > old.count(code) for code in codes)

    return Correction(name, release, why, ("result.deviations.length",), applies)


UNNAMED_IN_SCOPE = Correction(
    "unnamed_in_scope",
    "1.1.0",
    say("A result was accredited through a line of the scope for other instruments, or for later days."),
)
"""It rests on the lab's records and not on a stage, so `verify` looks for it apart."""
