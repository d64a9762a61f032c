"""A balance's three tables of readings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from uncertainty.calibration.records import ReadingTable, Row
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.balance.document import MAX_ROWS
from uncertainty.tables.faults import check_computable, check_filled, check_rows, empty_cell, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

REPEATABILITY, ECCENTRICITY, ERRORS = "repeatability", "eccentricity", ""
TITLES = {
    REPEATABILITY: say("Repeatability"),
    ECCENTRICITY: say("Eccentricity"),
    ERRORS: say("Errors of indication"),
}
POSITIONS = say("Position 1 is the centre, 2 front left, 3 back left, 4 back right and 5 front right.")


_ADVICE = {
    REPEATABILITY: say(
        "One row for each time that the load is put on, five times or more. "
        "An empty load is the one above it, and another load begins another test."
    ),
    ECCENTRICITY: say("One row for each position, all with the same load. {positions}", positions=POSITIONS),
    ERRORS: say(
        "Name each load's weights as their set does, joined by +, or 0 for no load. "
        "Where two sets have the same name, put the set's number before it, as in 2:100 g."
    ),
}


def table(unit: str, key: str) -> ReadingTable:
    indication = Column("indication", unit, say("Indication"), is_screened=False)
    if key == ERRORS:
        weights = Column("weights", "", say("Weights"), is_text=True, names_row=True)
        return ReadingTable([weights, indication], [], ["0", *[""] * 9], _ADVICE[key], TITLES[key])
    # From a single row, each new one takes the load of the one above.
    load = Column("load", unit, say("Load"), names_row=True, is_screened=False)
    return ReadingTable([load, indication], [], [""], _ADVICE[key], TITLES[key], place=key)


def _read(readings: Any, unit: str, key: str) -> dict[str, Any]:
    found = read_rows(readings, table(unit, key).columns)
    check_rows(len(found["indication"]), MAX_ROWS)
    check_filled(found["indication"], "indication")
    check_computable(found["indication"])
    return found


def loads(readings: Any, unit: str) -> list[tuple[str, float]]:
    """The names of each load's weights, as they were typed, and its indication."""
    found = _read(readings, unit, ERRORS)
    if "" in found["weights"]:
        raise empty_cell(found["weights"].index("") + 1, "weights")
    return list(zip(found["weights"], found["indication"].tolist(), strict=True))


def loadings(rows: Sequence[Row], unit: str, key: str) -> list[dict[str, Any]]:
    """The tests in the table of repeatability or of eccentricity, as a document has them."""
    with _faults_in(key):
        found = _read(_without_spare_row(rows), unit, key)
        check_filled(found["load"][:1], "load")
        tests: dict[int, dict[str, Any]] = {}
        first = 0
        for row, (load, indication) in enumerate(zip(found["load"], found["indication"], strict=True), 1):
            if load <= 0:
                message = say("Row {row}, column load: the load must be above zero.", row=row)
                raise refusal(message, row=row, column="load")
            if load > 0 and (not tests or load != tests[first]["load"]):
                if tests and key == ECCENTRICITY:
                    message = say("Row {row}, column load: every position takes the same load.", row=row)
                    raise refusal(message, code="second_load", row=row, column="load")
                first = row
                tests[first] = {"load": float(load), "readings": []}
            tests[first]["readings"].append(float(indication))
        for row, test in tests.items():
            if len(test["readings"]) < 2:
                message = say(
                    "Row {row}, column load: this load has only one reading. Add the others.", row=row
                )
                raise refusal(message, code="too_few_readings", row=row, column="load")
    return list(tests.values())


def _without_spare_row(rows: Sequence[Row]) -> list[Row]:
    """Enter after the last reading adds a row, which has only the load of the one above."""
    last = {key: cell for row in rows[-1:] for key, cell in row.items() if cell is not None}
    is_spare = len(rows) > 1 and len(last) == 1 and last.items() <= rows[-2].items()
    return list(rows[:-1] if is_spare and next(iter(last)).startswith("load") else rows)


@contextmanager
def _faults_in(key: str) -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        error.field = key
        raise
