"""A column of labels. Rows are grouped by them, so a slip in one would make a point of its own."""

from collections.abc import Iterator

from uncertainty.messages import Message, say, shorten
from uncertainty.tables.decimal_marks import Cells, is_number, rough_value
from uncertainty.tables.faults import refusal
from uncertainty.tables.grid import FAILED_READING
from uncertainty.tables.headers import name_key
from uncertainty.tables.types import DecimalMark
from uncertainty.text.numbers import MINUS_SIGNS


def plain_labels(cells: Cells, mark: DecimalMark | None) -> list[str]:
    """Return a column's labels. 0,915 is spelt 0.915, so that a table gives one result in every dialect."""
    spelt = {text: _plain(str(text), mark) for text in dict.fromkeys(cells.texts)}
    if failed := next(filter(FAILED_READING.fullmatch, spelt), None):
        cell = cells.at(cells.texts.index(failed))
        message = say(
            "Row {row} (line {line}), column {column}: “{text}” is not a label. Enter the label.",
            row=cell.row,
            line=cell.line,
            column=cell.column,
            text=shorten(cell.text),
        )
        raise refusal(message, row=cell.row, column=cell.column)
    return [spelt[text] for text in cells.texts]


def label_notices(cells: Cells, encoding: str) -> Iterator[Message]:
    """Warn of labels that a code page may have garbled, and of two that differ only in spelling."""
    labels = dict.fromkeys(cells.texts)
    accented = next((label for label in labels if not label.isascii()), None)
    if accented and encoding.startswith("windows"):
        yield say(
            "The file was taken to be in {encoding}. If “{text}” looks wrong, save it as UTF-8.",
            encoding=encoding.title(),
            text=shorten(accented),
        )
    seen: dict[str | float, str] = {}
    for label in labels:
        first = seen.setdefault(_likeness(label), label)
        if first != label:
            yield say(
                "The labels “{first}” and “{second}” were kept apart. If they are one, spell them alike.",
                first=shorten(first),
                second=shorten(label),
            )
            return


def _plain(label: str, mark: DecimalMark | None) -> str:
    if not is_number(label):
        return label
    has_decimal_comma = mark != "." and label.count(",") == 1 and "." not in label
    return (label.replace(",", ".") if has_decimal_comma else label).translate(MINUS_SIGNS)


def _likeness(label: str) -> str | float:
    if is_number(label):
        return rough_value(label)
    # Folding takes out hyphens, which in "-5 °C" are a sign.
    folded = name_key(label.replace("-", "−"))
    return rough_value(folded) if is_number(folded) else folded
