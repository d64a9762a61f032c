"""What several sections of a certificate share, so that the paper says it once."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from certificates.content import CertificateContent, ReferenceContent
from certificates.outcomes import Outcome, within
from labsite.presentation.stated import StatementView
from uncertainty.calibration.force import DIRECTIONS
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message, numeral, say
from uncertainty.stated import digits
from uncertainty.stated.tables import SAID_ONCE, StatedTable, joined, quantity


def without_repeats(outcomes: Sequence[Outcome]) -> tuple[list[StatedTable], list[StatementView]]:
    """Return the facts about the item that the outcomes share, and each outcome's results without them.

    A standard's limits follow the last results that they hold for, and a note on the method the first.
    """
    shared = _shared_facts(outcomes)
    statements = [outcome.stated.statement for outcome in outcomes]
    said: list[Message] = []
    results = []
    for number, statement in enumerate(statements, 1):
        tables = []
        for table in statement.tables:
            above = [column for each in shared if each.title == table.title for column in each.columns]
            columns = [column for column in table.columns if column not in above]
            notes = [note for note in table.notes if note not in said]
            said += [note for note in notes if note.code == SAID_ONCE]
            if columns:
                tables.append(replace(table, columns=columns, notes=notes))
        come_later = any(later.rules == statement.rules for later in statements[number:])
        results.append(
            StatementView(replace(statement, tables=tables, rules=() if come_later else statement.rules))
        )
    return shared, results


def _shared_facts(outcomes: Sequence[Outcome]) -> list[StatedTable]:
    """Of each procedure that gave several outcomes, the facts about the item that all of them state alike."""
    by_procedure: dict[str, list[list[StatedTable]]] = {}
    for outcome in outcomes:
        tables = [table for table in outcome.stated.statement.tables if table.describes_item]
        by_procedure.setdefault(outcome.calculation.calibration.key, []).append(tables)
    shared = []
    for first, *others in by_procedure.values():
        stated = [[column for table in tables for column in table.columns] for tables in others]
        for table in first if others else ():
            columns = [column for column in table.columns if all(column in each for each in stated)]
            if columns:
                shared.append(replace(table, columns=columns))
    return shared


def references_differ(content: CertificateContent) -> bool:
    """Tell whether a section did without one of the references, so that each has to name its own."""
    sections = {stage.section for stage in content.stages}
    return any({use.section for use in uses} != sections for uses in content.uses_of_references)


def cited_references(content: CertificateContent) -> list[tuple[ReferenceContent, list[Message]]]:
    """Return each certificate of a reference, with the directions in which it was used and their ISO 376 classes."""
    cited = []
    for uses in content.uses_of_references:
        directions: dict[str, list[str]] = {}
        classes: dict[str, Message | None] = {}
        for use in uses:
            found = _classes(use.data)
            classes[str(found)] = found
            directions.setdefault(str(found), []).append(use.data.direction)
        lines = []
        for key, found in classes.items():
            named = joined([DIRECTIONS[each] for each in dict.fromkeys(directions[key]) if each])
            lines.append(within(named, found) if named and found else named or found)
        cited.append((uses[-1], [line for line in lines if line]))
    return cited


def _classes(data: ReferenceData) -> Message | None:
    """A certificate with a table has a class at each force. Each is named with the force from which it holds."""
    points = sorted(data.points, key=lambda point: abs(point.at))
    runs = groupby(points, key=lambda point: point.iso376_class or data.iso376_class)
    starts = [(name, next(alike).at) for name, alike in runs if name]
    if len(starts) > 1:
        parts = [
            say("{name} from {force}", name=numeral(name), force=quantity(digits.trimmed(abs(at)), data.unit))
            for name, at in starts
        ]
        return say("ISO 376 class {name}", name=joined(parts) or "")
    name = starts[0][0] if starts else data.iso376_class
    return say("ISO 376 class {name}", name=numeral(name)) if name else None
