"""A sign that stands apart from its digits, as balances print it. A dash alone may also be an empty cell."""

import re
from collections.abc import Sequence

from uncertainty.messages import say, shorten
from uncertainty.tables.faults import refusal
from uncertainty.tables.grid import LONE_SIGNS, TEXT, kind, starts_like_number
from uncertainty.tables.headers import name_key
from uncertainty.tables.matching import FileColumn

_APART = re.compile(r"(?<![^ \t])([+\-−–])( +)(?=[.,]?\d)")
_DIRECTION = re.compile("dir|richtung|yön")
_SIGN_HEADERS = ("sign", "pol", "polarity", "+/", "±", "vorzeichen", "vz", "işaret", "isaret")


def has_signs_apart(rows: Sequence[list[str]], header_width: int | None) -> bool:
    """Tell whether, in rows that were split at spaces, a lone sign belongs to the number after it."""
    places = [(row, at) for row in rows if (at := _lone_sign(row)) is not None]
    if not places:
        return False
    if any(row[at] == "+" for row, at in places):
        return True
    # In `1 - 10.01` and `10:00 - 10.01`, the dash may only part the two.
    if len(places) == len(rows) and all(at and kind(row[at - 1]) != TEXT for row, at in places):
        return False
    widths = [len(row) for row in rows if _lone_sign(row) is None]
    if header_width is not None and all(len(row) > header_width for row, _ in places):
        return True
    if widths:
        return all(len(row) > max(widths) for row, _ in places)
    return header_width is None


def with_signs_joined(lines: Sequence[str]) -> list[str]:
    """Move each lone sign up to its digits, so that the columns stay aligned."""
    return [_APART.sub(r"\2\1", line) for line in lines]


def _lone_sign(row: list[str]) -> int | None:
    return next(
        (at for at in range(len(row) - 1) if row[at] in LONE_SIGNS and starts_like_number(row[at + 1])), None
    )


def sign_column(
    columns: Sequence[FileColumn], at: int, rows: Sequence[list[str]], *, is_spaced: bool
) -> list[str]:
    """Return the signs that stand in a column of their own before a column of readings, or none.

    Dashes that may as well be empty cells are refused.
    """
    if not at or columns[at - 1].match or columns[at - 1].is_dismissed:
        return []
    before = columns[at - 1]
    if not set(before.sample) <= {"", *LONE_SIGNS}:
        return []
    signs = [row[at - 1] if at <= len(row) else "" for row in rows]
    if not any(signs) or not set(signs) <= {"", *LONE_SIGNS}:
        return []
    is_named = name_key(before.header) in _SIGN_HEADERS
    if is_named or (not before.header and ("+" in signs or "" in signs)):
        return signs
    # Between spaces, its header may be the first word of the readings' own.
    may_be_signs = (
        not before.header or is_spaced or ("+" in signs and not _DIRECTION.match(name_key(before.header)))
    )
    if not may_be_signs or set(signs) <= {"", "+"}:
        return []
    message = say(
        "The dashes before column “{column}” may be minus signs or empty cells. "
        "Write each sign next to its digits, or remove the dashes.",
        column=shorten(columns[at].key),
    )
    raise refusal(message, code="sign_apart", column=columns[at].key)
