"""A spreadsheet's rows as the values of a model's fields."""

import re
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal, explain
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.equipment.importing.dates import AmbiguousDate, Order, order_of, parse_date
from uncertainty.errors import DocumentError
from uncertainty.tables import read_cells
from uncertainty.tables.decimal_marks import Cells, Exact, decide_mark, is_number, plain_numbers
from uncertainty.tables.types import DecimalMark

MOST_ROWS = 5000
_TITLE_ROWS = 30

_EXACT_BELOW = 1e15
_COUNTRIES = {
    "turkiye": "TR",
    "turkey": "TR",
    "turkei": "TR",
    "germany": "DE",
    "deutschland": "DE",
    "almanya": "DE",
}


@dataclass
class RecordSheet:
    rows: dict[int, dict[str, Any]] = field(default_factory=dict)
    """By the row's number in the spreadsheet. Empty cells are left out."""
    faults: list[tuple[int, str]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    asks_decimal_mark: bool = False
    asks_date_order: bool = False


def label_of(model: type[models.Model], name: str) -> str:
    return str(model._meta.get_field(name).verbose_name)  # type: ignore[union-attr]


def read_sheet(
    upload: Upload,
    model: type[models.Model],
    aliases: dict[str, str],
    required: list[str],
    *,
    decimal_mark: DecimalMark | None,
    date_order: Order | None,
) -> RecordSheet:
    """`aliases` has, for each field, other headers for it between commas."""
    cells = read_cells(upload.content, filename=upload.name)
    at, positions = _find_header(cells, model, aliases, required)
    body = {number: row for number, row in enumerate(cells[at + 1 :], at + 2) if any(row)}
    if len(body) > MOST_ROWS:
        raise Refusal(
            _("The file has more than {limit} rows. Split it.").format(limit=MOST_ROWS), code="too_large"
        )
    sheet = RecordSheet({number: {} for number in body})
    sheet.left_out = [
        header for index, header in enumerate(cells[at]) if header and index not in positions.values()
    ]
    columns = {
        name: {number: _unescaped(row[index]) for number, row in body.items() if row[index]}
        for name, index in positions.items()
    }
    kinds = {name: model._meta.get_field(name) for name in columns}
    numeric = [
        name for name, kind in kinds.items() if isinstance(kind, models.FloatField | models.IntegerField)
    ]
    _read_numbers(sheet, model, {name: columns.pop(name) for name in numeric}, decimal_mark)
    for name, texts in columns.items():
        if isinstance(kinds[name], models.DateField):
            _read_dates(sheet, name, texts, date_order or order_of(texts.values()))
            continue
        for number, text in texts.items():
            cell = cells[number - 1][positions[name]]
            if isinstance(cell, Exact) and is_number(cell) and float(cell) >= _EXACT_BELOW:
                message = _(
                    "{column}: a spreadsheet keeps only 15 digits of a number. Format the cell as text, and type it again."
                )
                sheet.faults.append((number, message.format(column=label_of(model, name))))
            sheet.rows[number][name] = _COUNTRIES.get(fold(text), text.upper()) if name == "country" else text
    return sheet


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", fold(header))


def _find_header(
    cells: list[list[str]], model: type[models.Model], aliases: dict[str, str], required: list[str]
) -> tuple[int, dict[str, int]]:
    """The header's row, and where each field stands in it. An export's own headers count, in any language."""
    names = {_key(alias): name for name, others in aliases.items() for alias in [name, *others.split(",")]}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            names |= {_key(label_of(model, name)): name for name in aliases}
    names.pop("", None)
    for at, row in enumerate(cells[:_TITLE_ROWS]):
        positions: dict[str, int] = {}
        for index, header in enumerate(row):
            if _key(header) in names:
                positions.setdefault(names[_key(header)], index)
        if positions.keys() >= set(required):
            return at, positions
    message = _("No row of headers was found. It needs at least these: {headers}.")
    raise Refusal(
        message.format(headers=", ".join(label_of(model, name) for name in required)), code="missing_column"
    )


def _unescaped(text: str) -> str:
    """A CSV export puts an apostrophe before what a spreadsheet would take for a formula."""
    return re.sub(r"^'(?=[=+\-@])", "", text).replace("\0", "").strip()


def _read_numbers(
    sheet: RecordSheet,
    model: type[models.Model],
    columns: dict[str, dict[int, str]],
    stated: DecimalMark | None,
) -> None:
    readable = {}
    for name, texts in columns.items():
        numbers = {number: text for number, text in texts.items() if is_number(text)}
        readable[name] = Cells(label_of(model, name), list(numbers.values()), list(numbers))
        for number in texts.keys() - numbers.keys():
            message = _("{column}: “{text}” is not a number. Write it without a unit.")
            sheet.faults.append(
                (number, message.format(column=label_of(model, name), text=texts[number][:40]))
            )
    try:
        mark = decide_mark(list(readable.values()), [], None, stated).mark
        for name, cells in readable.items():
            for number, text in zip(cells.lines, plain_numbers(cells, mark), strict=True):
                sheet.rows[number][name] = float(text)
    except DocumentError as error:
        if error.code != "ambiguous_decimal_mark":
            raise Refusal(explain(error), code=error.code) from None
        sheet.asks_decimal_mark = True


def _read_dates(sheet: RecordSheet, name: str, texts: dict[int, str], order: Order | None) -> None:
    for number, text in texts.items():
        try:
            sheet.rows[number][name] = parse_date(text, order)
        except AmbiguousDate:
            sheet.asks_date_order = True
        except ValueError:
            message = _("“{text}” is not a date. Write it as 2026-03-25 or 25.03.2026.")
            sheet.faults.append((number, message.format(text=text[:40])))
