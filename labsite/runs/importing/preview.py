"""What was understood of a file, before anything is saved."""

from dataclasses import dataclass, replace
from typing import Unpack

from labsite.common.errors import explain, in_words
from labsite.common.uploads import Upload
from labsite.runs.readings import in_column_unit
from uncertainty.calibration.outliers import find_outliers
from uncertainty.errors import DocumentError
from uncertainty.tables import Column, Survey, Table, read_table, survey
from uncertainty.tables.reader import Choices

_SHOWN_ROWS = 12
_SHOWN_OUTLIERS = 10


@dataclass(frozen=True)
class Preview:
    survey: Survey
    table: Table | None = None
    """All of it, as it would be stored."""
    first_rows: Table | None = None
    """In the procedure's units."""
    warnings: tuple[str, ...] = ()
    fault: str = ""
    fault_code: str = ""


def preview_file(
    accepted: list[Column], upload: Upload, *, takes_step: bool, **choices: Unpack[Choices]
) -> Preview:
    """Raises DocumentError only for a file that cannot be opened."""
    choices["filename"] = upload.name
    found = survey(upload.content, accepted, **choices)
    if takes_step and found.step:
        accepted = [replace(column, interval=found.step) for column in accepted]
    try:
        table = read_table(upload.content, accepted, **choices)
        first_rows = converted(replace(table, rows=table.rows[:_SHOWN_ROWS]), accepted)
    except DocumentError as error:
        return Preview(found, fault=explain(error), fault_code=error.code)
    outliers = [outlier.message for outlier in find_outliers(table)[:_SHOWN_OUTLIERS]]
    return Preview(found, table, first_rows, tuple(map(in_words, [*table.remarks, *outliers])))


def converted(table: Table, wanted: list[Column]) -> Table:
    """In the units of the wanted columns of the same names."""
    by_name = {column.name: column for column in wanted}
    cells = [
        in_column_unit([row[at] for row in table.rows], column.unit, by_name[column.name])
        for at, column in enumerate(table.columns)
    ]
    columns = [by_name[column.name] for column in table.columns]
    return replace(table, columns=columns, rows=[list(row) for row in zip(*cells, strict=True)])
