"""A typed cell such as `1.000`, whose mark may be a decimal mark or may group thousands."""

from collections.abc import Iterator

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labsite.runs.readings import CellRefusal, as_number
from uncertainty.messages import with_decimal_mark
from uncertainty.tables.types import Table
from uncertainty.text.numbers import may_be_grouped

_NEAR = 0.2
_HUNDRED = 100


def doubtful_cells(table: Table, first_row: int = 1) -> Iterator[CellRefusal]:
    """Yield a refusal for each such cell whose mark is not that of the table's other numbers."""
    numeric = [at for at, column in enumerate(table.columns) if not column.is_text]
    by_column = {at: [row[at] for row in table.rows if as_number(row[at]) is not None] for at in numeric}
    cells = [text for texts in by_column.values() for text in texts]
    own = with_decimal_mark(".", get_language() or "en")
    shown = {mark for mark in ".," if any(mark in text and not may_be_grouped(text) for text in cells)}
    usual = next(iter(shown)) if len(shown) == 1 else own
    other = "," if usual == "." else "."
    is_mixed = any(usual in text for text in cells)
    for at, texts in by_column.items():
        has_usual = any(usual in text for text in texts)
        has_hundreds = any(text.isdecimal() and int(text) >= _HUNDRED for text in texts)
        if not (is_mixed or has_hundreds):
            continue
        for number, row in enumerate(table.rows, first_row):
            # A gauge's cable types its own mark, beside nominal values that have the user's.
            if (
                other in row[at]
                and may_be_grouped(row[at])
                and (has_usual or not _is_borne_out(row, at, numeric))
            ):
                yield _refusal(row[at], usual, number, table.columns[at].name)


def check_marks(table: Table, first_row: int = 1) -> None:
    """Refuse the first doubtful cell."""
    for refusal in doubtful_cells(table, first_row):
        raise refusal


def _is_borne_out(row: list[str], at: int, numeric: list[int]) -> bool:
    """Tell whether another number of the row, which has but one reading, is near the cell's decimal reading."""
    value = float(as_number(row[at]) or 0)
    others = (as_number(row[place]) for place in numeric if not may_be_grouped(row[place]))
    return any(other is not None and abs(float(other) - value) <= _NEAR * abs(value) for other in others)


def _refusal(text: str, usual: str, row: int, column: str) -> CellRefusal:
    message = _("Row {row}, column {column}: “{text}” can be read in two ways. Write {whole} or {decimal}.")
    whole, decimal = (text.replace(",", mark).replace(".", mark) for mark in ("", usual))
    words = message.format(row=row, column=column, text=text, whole=whole, decimal=decimal)
    return CellRefusal(words, code="ambiguous_decimal_mark", row=row, column=column)
