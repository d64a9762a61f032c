"""Calculation documents as TOML or JSON text. Nothing here opens a file."""

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_DEPTH
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.decoding import check_file_size, decode

_TOML_PLACE = re.compile(r"at line (\d+), column (\d+)")
_DECIMAL_COMMA = re.compile(r"=\s*[+-]?\d+,\d")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
# tomllib takes time in the square of a dotted key's length.
_KEY_AND_DOT = r"""(?:[\w-]++|"[^"\n]{0,200}+"|'[^'\n]{0,200}+')[ \t]*+\.[ \t]*+"""
_LONG_DOTTED_KEY = re.compile(rf"(?m)(?:^|[{{,])[ \t\[]*+(?:{_KEY_AND_DOT}){{{MAX_DEPTH}}}")


def parse_document(data: bytes, filename: str = "") -> dict[str, Any]:
    """A document from a TOML or JSON file's bytes, in any encoding that Notepad writes."""
    check_file_size(len(data))
    text, _ = decode(data)
    is_json = text.lstrip().startswith("{") or (filename.lower().endswith(".json") and text.strip())
    try:
        document = _parse_json(text) if is_json else _parse_toml(text)
    except RecursionError:
        raise _too_deep() from None
    except DocumentError:
        raise
    except ValueError:
        raise _syntax(say("The document holds a number with too many digits. Shorten it.")) from None
    if not isinstance(document, dict) or not document:
        raise _syntax(say("The file holds no calculation document. It must be a table of keys and values."))
    check_structure(document)
    return document


def to_toml(document: Mapping[str, Any]) -> str:
    """Return a document as TOML. That has no null, so a key whose value is None is left out."""
    return tomli_w.dumps(_without_nulls(document))


def check_structure(data: Any) -> None:
    """Refuse parsed JSON or TOML that is nested too deeply, or whose text is not valid Unicode."""
    level = [data]
    for _ in range(MAX_DEPTH + 1):
        below: list[Any] = []
        for node in level:
            if isinstance(node, dict):
                below += node.values()
                below += (key for key in node if not key.isascii())
            elif isinstance(node, list):
                below += node
            elif isinstance(node, str) and _HALF_A_CHARACTER.search(node):
                raise _syntax(
                    say("The text “{text}” holds a broken character. Type it again.", text=shorten(node))
                )
        if not below:
            return
        level = below
    raise _too_deep()


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except json.JSONDecodeError as error:
        nearby = error.doc[max(0, error.pos - 20) : error.pos + 20].strip()
        message = say(
            "The JSON cannot be read at line {line}, column {column}, near “{text}”. "
            "Check its commas, brackets and quotation marks.",
            line=error.lineno,
            column=error.colno,
            text=shorten(nearby),
        )
        raise _syntax(message) from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's pairs as a dict, or refuse a key that is given twice. It is a `json` hook."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise _syntax(say("The key {key} is given twice. Remove one.", key=shorten(key)))
        table[key] = value
    return table


def _parse_toml(text: str) -> dict[str, Any]:
    if _LONG_DOTTED_KEY.search(text):
        raise _too_deep()
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax(_toml_fault(text, str(error))) from None


def _toml_fault(text: str, fault: str) -> Message:
    lines = text.rstrip("\n").split("\n")
    place = _TOML_PLACE.search(fault)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    if fault.startswith(("Cannot overwrite", "Cannot declare", "Duplicate", "Cannot mutate")):
        mend = say("A key or a table is given twice. Remove one.")
    elif _DECIMAL_COMMA.search(line):
        mend = say("Numbers in a document take a decimal point, not a comma.")
    elif "\u00a0" in line:
        mend = say("It has no-break spaces, as text from a web page may. Type the spaces again.")
    elif "\\" in line:
        mend = say("Write a path with / in place of each backslash.")
    elif any(mark in line for mark in "“”„‘’"):
        mend = say("Use straight quotation marks, not curly ones.")
    elif not line.split("=")[0].isascii():
        mend = say("Put a name with letters other than A to Z in quotation marks.")
    else:
        mend = say("Check its quotation marks, commas and brackets.")
    return say(
        "The TOML cannot be read at line {line}, “{text}”. {mend}", line=number, text=shorten(line), mend=mend
    )


def _without_nulls(node: Any) -> Any:
    if isinstance(node, Mapping):
        return {key: _without_nulls(value) for key, value in node.items() if value is not None}
    if isinstance(node, list | tuple):
        return [_without_nulls(item) for item in node]
    return node


def _syntax(message: Message) -> DocumentError:
    return DocumentError(message, code="syntax")


def _too_deep() -> DocumentError:
    message = say("Lists and tables are nested more than {limit} deep. Flatten them.", limit=MAX_DEPTH)
    return DocumentError(message, code="too_deep")
