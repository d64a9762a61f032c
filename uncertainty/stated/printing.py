"""A stated table as people read it, with its certified lines spread over plain columns."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from uncertainty.calibration.certifying import LEAST_USUAL_COVERAGE
from uncertainty.calibration.types import CertifiedLine
from uncertainty.figures.conformity import meets
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.results.budget import Acceptance, Conformity, CriterionValue
from uncertainty.stated import digits
from uncertainty.stated.tables import Cell, Number, StatedColumn, StatedTable, Verdict, Written

VERDICTS = {
    "pass": Verdict(say("Pass"), "good"),
    "conditional pass": Verdict(say("Conditional pass"), "warn"),
    "undecided": Verdict(say("Not decided"), "warn"),
    "conditional fail": Verdict(say("Conditional fail"), "warn"),
    "fail": Verdict(say("Fail"), "bad"),
}
"""The best first."""

_RAISED = say("* The uncertainty is raised to the laboratory’s calibration and measurement capability (CMC).")
_NOT_ACCREDITED = say("† Not accredited: the result is outside the laboratory’s accredited scope.")


def printed(table: StatedTable, *, with_marks: bool = True) -> StatedTable:
    """Return the table as it is read: each column of certified lines becomes its value, U, k and verdict."""
    spread = _written_out if table.is_facts else _spread
    columns = [part for column in table.columns for part in spread(column, with_marks)]
    notes = [note for column in table.columns for note in _rule_notes(column)]
    if with_marks:
        notes[:0] = mark_notes([line for column in table.columns for line in column.lines])
    return replace(table, columns=columns, notes=[*notes, *table.notes])


def stated_ends(line: CertifiedLine) -> tuple[str, str] | None:
    """Of the interval that is printed in place of ± U, or beside it."""
    return line.rounded_interval if line.is_interval else line.stated_interval


def marks(line: CertifiedLine) -> str:
    """Return a line's signs: * if U is raised to the CMC, and † if it is not accredited."""
    raised = "*" if line.raised_to_cmc else ""
    return raised if line.accredited else f"{raised}†"


def marked(line: CertifiedLine) -> str:
    """The line's statement, with the signs that `mark_notes` explains."""
    return "\N{NO-BREAK SPACE}".join(filter(None, [line.statement, marks(line)]))


def mark_notes(lines: Sequence[CertifiedLine]) -> list[Message]:
    """Return the note for each sign that these lines have."""
    used = "".join(map(marks, lines))
    return [note for mark, note in (("*", _RAISED), ("†", _NOT_ACCREDITED)) if mark in used]


def worst_verdict(lines: Iterable[CertifiedLine]) -> Verdict | None:
    """Return the worst verdict of the lines, or None if none is judged."""
    verdicts = [line.conformity.verdict for line in lines if line.conformity]
    return VERDICTS[max(verdicts, key=list(VERDICTS).index)] if verdicts else None


def deciding_line(lines: Sequence[CertifiedLine]) -> CertifiedLine:
    """The line to show beside the worst verdict: the largest error among those that have that verdict."""
    worst = worst_verdict(lines)
    deciding = [line for line in lines if worst_verdict([line]) == worst]
    return max(deciding, key=lambda line: (abs(line.value), line.expanded_uncertainty))


def decision_rule(rule: Conformity) -> Message:
    """Return the sentence that states a decision rule on a certificate."""
    if rule.rule == "simple":
        return say(
            "Decision rule (ILAC G8): simple acceptance. "
            "A result passes where it lies within the limits, with no guard band."
        )
    if rule.rule == "rss":
        return say(
            "Decision rule (ILAC G8): binary, with a root-sum-square guard band. A result passes where it lies "
            "within √(T² − U²) of the middle of the limits, T being half their distance."
        )
    multiple = numeral(digits.trimmed(rule.guard_band))
    if rule.rule == "binary":
        return say(
            "Decision rule (ILAC G8): binary, with a guard band of {multiple} × U. "
            "A result passes where it lies within the limits by at least the guard band.",
            multiple=multiple,
        )
    return say(
        "Decision rule (ILAC G8): non-binary, with a guard band of {multiple} × U. "
        "A pass or a fail is conditional where the result lies within the guard band of a limit.",
        multiple=multiple,
    )


def _written_out(column: StatedColumn, with_marks: bool) -> Iterator[StatedColumn]:
    if not column.lines:
        yield from _spread(column, with_marks)
    for line in column.lines:
        yield StatedColumn(column.name, [Written(marked(line) if with_marks else line.statement)])
        yield StatedColumn(say("Coverage factor"), [_factor(line)], "k")
        if line.coverage_probability < LEAST_USUAL_COVERAGE:
            yield StatedColumn(say("Coverage probability"), [_probability(line)], "p", "%")


def _spread(column: StatedColumn, with_marks: bool) -> Iterator[StatedColumn]:
    lines = column.lines
    if not lines:
        yield column
        if column.standard_uncertainties:
            name, symbol = say("Standard uncertainty"), f"u({column.symbol})"
            yield StatedColumn(name, column.standard_uncertainties, symbol, column.unit)
        if any(each.verdict for each in column.judged):
            limits = [limits_of(each) if each.verdict else None for each in column.judged]
            yield StatedColumn(say("Limits"), limits, unit=column.unit)
            yield StatedColumn(say("Verdict"), [VERDICTS.get(each.verdict or "") for each in column.judged])
        return

    def part(
        name: Message | None, symbol: str, unit: str, of: Callable[[CertifiedLine], Cell]
    ) -> StatedColumn:
        cells = [of(cell) if isinstance(cell, CertifiedLine) else None for cell in column.cells]
        return StatedColumn(name, cells, symbol, unit)

    unit = column.unit
    yield part(column.name, column.symbol, unit, lambda line: _as_stated(line.rounded.value))
    if not all(line.is_interval for line in lines):
        yield part(say("Expanded uncertainty"), "U", unit, _expanded)
    if any(map(stated_ends, lines)):
        yield part(say("Lower end"), "y_low", unit, lambda line: _end(line, 0))
        yield part(say("Upper end"), "y_high", unit, lambda line: _end(line, 1))
    if with_marks and any(map(marks, lines)):
        yield part(None, "", "", lambda line: verbatim(marks(line)))
    is_k_said_once = column.with_statements and all(line.coverage_factor == 2 for line in lines)
    if not is_k_said_once and any(line.coverage_factor for line in lines):
        yield part(say("Coverage factor"), "k", "", _factor)
    covered = {line.coverage_probability for line in lines}
    if len(set(map(digits.percent, covered))) > 1 or min(covered) < LEAST_USUAL_COVERAGE:
        yield part(say("Coverage probability"), "p", "%", _probability)
    if any(line.conformity for line in lines):
        yield part(
            say("Limits"), "", unit, lambda line: limits_of(line.conformity) if line.conformity else None
        )
        if any(map(_acceptance, lines)):
            yield part(say("Acceptance limits"), "", unit, _acceptance)
        yield part(say("Verdict"), "", "", lambda line: worst_verdict([line]))
    if column.with_statements:
        yield part(say("Result"), "", "", lambda line: Written(line.statement))


def _as_stated(text: str) -> Number:
    return Number(float(text), digits.compact(text))


def _expanded(line: CertifiedLine) -> Cell:
    return _as_stated(line.rounded.expanded_uncertainty) if not line.is_interval else None


def _end(line: CertifiedLine, end: int) -> Cell:
    return _as_stated(ends[end]) if (ends := stated_ends(line)) else None


def _factor(line: CertifiedLine) -> Cell:
    return Number(line.coverage_factor, digits.factor(line.coverage_factor)) if line.coverage_factor else None


def _probability(line: CertifiedLine) -> Cell:
    return Number(100 * line.coverage_probability, digits.percent(line.coverage_probability))


def stated_acceptance(judged: Conformity | None, rounded_value: str) -> Acceptance | None:
    """Where there is a guard band. Rounded inwards, a place beyond the value, so they bear its verdict out."""
    if judged is None or judged.acceptance is None or judged.rule == "simple":
        return None
    exact, place = judged.acceptance, -len(rounded_value.partition(".")[2]) - 1
    lower = None if exact.lower is None else float(round_to_place(exact.lower, place, "ceiling"))
    upper = None if exact.upper is None else float(round_to_place(exact.upper, place, "floor"))
    if lower is not None and upper is not None and lower > upper:
        return exact
    return Acceptance(lower=lower, upper=upper)


def _acceptance(line: CertifiedLine) -> Message | None:
    accepted = stated_acceptance(line.conformity, line.rounded.value)
    return limits_of(accepted) if accepted else None


def digits_within(value: float, limits: Sequence[CriterionValue], places: int) -> str:
    """Return a value to `places`, or to as many more as show on which side of each of these limits it lies."""
    ranges = []
    for each in limits:
        low = -math.inf if each.lower is None else each.lower
        high = math.inf if each.upper is None else each.upper
        if meets(value, each.lower, each.upper):
            # One part in 10⁹ beyond a limit counts as on it, and is printed so.
            value = min(max(value, low), high)
        ranges.append((low, high))
    return digits.compact(digits.deciding(value, ranges, places))


def limits_of(judged: Conformity | Acceptance | CriterionValue) -> Message:
    """Return limits as they are printed: ±0.5, ≤ 2, or 1 to 3."""
    lower, upper = judged.lower, judged.upper
    if lower is None or upper is None:
        return numeral(f"≤ {digits.trimmed(upper or 0)}" if lower is None else f"≥ {digits.trimmed(lower)}")
    if lower == -upper:
        return numeral(f"±{digits.trimmed(upper)}")
    return say("{low} to {high}", low=numeral(digits.trimmed(lower)), high=numeral(digits.trimmed(upper)))


def _rule_notes(column: StatedColumn) -> list[Message]:
    judged = [line.conformity for line in column.lines if line.conformity]
    notes = [decision_rule(judged[0])] if judged else []
    if any(each.verdict == "undecided" for each in judged):
        undecided = say(
            "Not decided: the result lies within the limits, but the tolerance is less than {ratio} × U, "
            "so this calibration cannot show conformity.",
            ratio=numeral(digits.trimmed(judged[0].least_tur)),
        )
        notes.append(undecided)
    return notes
