"""A stated table as people read it, with its certified lines spread over plain columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from uncertainty.calibration.certifying import LEAST_USUAL_COVERAGE
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.results.budget import Conformity
from uncertainty.stated import digits
from uncertainty.stated.limits import acceptance_of, limits_of, stated_limits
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


def as_numbers(table: StatedTable) -> StatedTable:
    """Return the table for a spreadsheet, where a value and its U are always numbers in columns of their own."""
    columns = [replace(column, with_statements=False) for column in table.columns]
    return printed(replace(table, columns=columns, is_facts=False))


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
    if column.with_statements:
        symbol = lines[0].statement.partition(" ")[0]
        yield part(column.name, f"{symbol} = {column.symbol} ± U", "", lambda line: Written(line.statement))
    else:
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
    if len(set(map(digits.about, covered))) > 1 or min(covered) < LEAST_USUAL_COVERAGE:
        yield part(say("Coverage probability"), "p", "%", _probability)
    if any(line.conformity for line in lines):
        yield part(say("Limits"), "", unit, _limits)
        if any(map(_acceptance, lines)):
            yield part(say("Acceptance limits"), "", unit, _acceptance)
        yield part(say("Verdict"), "", "", lambda line: worst_verdict([line]))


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


def _limits(line: CertifiedLine) -> Message | None:
    judged = stated_limits(line)
    return limits_of(judged) if judged else None


def _acceptance(line: CertifiedLine) -> Message | None:
    accepted = acceptance_of(line)
    return limits_of(accepted) if accepted else None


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
