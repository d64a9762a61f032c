"""Cells from the clipboard, read by the same reader as a file."""

from dataclasses import replace

from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from labsite.runs.importing.preview import converted
from uncertainty.tables import Column, Table, read_table, survey
from uncertainty.tables.types import DecimalMark

MOST_PASTED_ROWS = 1000


def read_pasted(text: str, columns: list[Column], start: int, decimal_mark: DecimalMark | None) -> Table:
    """By its own header if it has one, and otherwise into the columns from `start` on.

    The table's `lines` say how far below the cursor each row goes, from 0: an empty row keeps its place.
    """
    if text.count("\n") > MOST_PASTED_ROWS:
        message = _("That is more than {limit} rows. Save them as a file, and import it.")
        raise Refusal(message.format(limit=MOST_PASTED_ROWS), code="too_large")
    found = survey(text, columns, decimal_mark=decimal_mark)
    has_header = any(
        match and not header.startswith("#")
        for header, match in zip(found.headers, found.matches, strict=True)
    )
    if not has_header:
        is_from_a_spreadsheet = "\t" in text
        width = (
            max(line.count("\t") for line in text.splitlines()) + 1
            if is_from_a_spreadsheet
            else len(found.headers)
        )
        if start + width > len(columns):
            message = _(
                "That is {pasted} columns, and the grid has {left} from here. Paste further left, or copy fewer."
            )
            raise Refusal(message.format(pasted=width, left=len(columns) - start), code="too_wide")
        separator = "\t" if is_from_a_spreadsheet else found.separator
        text = separator.join(column.name for column in columns[start : start + max(width, 1)]) + "\n" + text
    table = converted(read_table(text, columns, decimal_mark=decimal_mark, partial=True), columns)
    # A log that was pasted newest first has been turned round.
    lines = sorted(table.lines)
    first_line = lines[0] if has_header else 2
    return replace(table, lines=[line - first_line for line in lines])
