"""Request bodies. What no record could hold is refused here, once for every route."""

import json
import math
from collections.abc import Callable, Mapping
from typing import IO, Any, NoReturn

from django.utils.translation import gettext as _
from rest_framework.parsers import BaseParser

from labsite.common.errors import Refusal
from labsite.common.uploads import Upload
from uncertainty.documents.parsing import check_structure, parse_document, unique_keys
from uncertainty.limits import MAX_CELLS, MAX_DEPTH, MAX_NUMBER_LENGTH, MAX_ROWS
from uncertainty.messages import shorten

Context = Mapping[str, Any] | None

MAX_JSON_VALUES = MAX_CELLS + MAX_ROWS

_TABLE_FILES = {
    "text/csv": "readings.csv",
    "text/tab-separated-values": "readings.tsv",
    "text/plain": "readings.txt",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "readings.xlsx",
    "application/vnd.ms-excel": "readings.xls",
    "application/vnd.oasis.opendocument.spreadsheet": "readings.ods",
}


class Digits(str):
    """A JSON number as it was written. 1.000 says more of a reading than 1.0 does."""

    __slots__ = ()


def _not_a_number(text: str) -> NoReturn:
    message = _("{text} is not a number that can be used. Send a finite one, of at most {limit} characters.")
    raise Refusal(message.format(text=shorten(text), limit=MAX_NUMBER_LENGTH), code="not_a_number")


def _finite(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if len(text) > MAX_NUMBER_LENGTH or not math.isfinite(float(text)):
            _not_a_number(text)
        return convert(text)

    return number


def _check_count(text: str, limit: int) -> None:
    """Parsed, a value takes up to fifty times the memory of its text. Each follows a comma or a bracket."""
    if sum(map(text.count, ",[{")) > limit:
        message = _("The JSON has more than {limit} values. Send it in parts.")
        raise Refusal(message.format(limit=limit), code="too_large")


def _refuse_nul(node: Any, path: tuple[str, ...] = ()) -> None:
    """PostgreSQL cannot store the character."""
    if isinstance(node, str) and "\0" in node:
        raise Refusal(_("A text holds a NUL character. Remove it."), field=".".join(map(shorten, path)))
    if isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            _refuse_nul(key, path)
            _refuse_nul(value, (*path, str(key)))


class JsonParser(BaseParser):
    media_type = "application/json"
    most_values = MAX_JSON_VALUES
    number_hooks: dict[str, Any] = {
        "parse_float": _finite(float),
        "parse_int": _finite(int),
        "parse_constant": _not_a_number,
    }

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: Context = None) -> Any:
        try:
            text = stream.read().decode("utf-8-sig")
            _check_count(text, self.most_values)
            data = json.loads(text, object_pairs_hook=unique_keys, **self.number_hooks)
        except UnicodeDecodeError:
            raise Refusal(_("The body is not in UTF-8. Send it in that encoding."), code="syntax") from None
        except json.JSONDecodeError as error:
            message = _(
                "The JSON cannot be read at line {line}, column {column}. Check its commas, brackets and quotation marks."
            )
            raise Refusal(message.format(line=error.lineno, column=error.colno), code="syntax") from None
        except RecursionError:
            message = _("Lists and objects are nested more than {limit} deep. Flatten them.")
            raise Refusal(message.format(limit=MAX_DEPTH), code="too_deep") from None
        check_structure(data)
        if "\\u0000" in text:
            _refuse_nul(data)
        return data


class ReadingsJsonParser(JsonParser):
    """Leaves numbers as written. One that cannot be used is then refused with its row and column."""

    number_hooks = dict.fromkeys(JsonParser.number_hooks, Digits)


class TomlParser(BaseParser):
    media_type = "application/toml"

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: Context = None) -> Any:
        document = parse_document(stream.read())
        _refuse_nul(document)
        return document


class TableFileParser(BaseParser):
    """The body is the file itself."""

    def __init__(self, media_type: str) -> None:
        self.media_type = media_type

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: Context = None) -> Any:
        return Upload(_TABLE_FILES[self.media_type], stream.read())


def table_file_parsers() -> list[BaseParser]:
    """Return a parser for each media type in which readings may be posted as a file."""
    return [TableFileParser(media_type) for media_type in _TABLE_FILES]
