"""A result as plain text for the command line: statements first, their derivation beneath."""

import textwrap
from collections.abc import Mapping
from typing import Any

from uncertainty.procedures.registry import procedure_of
from uncertainty.results import Result
from uncertainty.text.bidi import isolated

_WIDTH = 100


def text_report(document: Mapping[str, Any], result: Result) -> str:
    """Return a result with its title and warnings, as `labsite evaluate` prints it."""
    lines = [result.title, "=" * min(len(result.title), _WIDTH), ""] if result.title else []
    lines += procedure_of(document).report(document, result)
    if result.warnings:
        lines += ["", "Warnings"]
        for warning in result.warnings:
            lines += textwrap.wrap(warning, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
    # A title or a label must not be able to send the terminal a command.
    printable = ("".join(char if char.isprintable() else " " for char in line).rstrip() for line in lines)
    return isolated("\n".join(printable))
