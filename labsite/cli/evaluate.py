"""`labsite evaluate`: a calculation document's result, with no database and no server."""

import argparse
import io
import os
import sys
import warnings

from labsite.cli import CommandError
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.procedures.report import text_report
from uncertainty.tables.types import DecimalMark

_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite evaluate`."""
    parser.add_argument("file", metavar="FILE", help="a calculation document in TOML or JSON")
    parser.add_argument(
        "--readings", metavar="TABLE", help="a CSV, text or workbook table, in place of the document's own"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--decimal-mark", choices=_MARKS, help="the table's, where it cannot be told")
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet that holds the readings")
    parser.add_argument(
        "--table", type=int, metavar="N", help="which of a file's tables; 0 reads them as one"
    )


def run(arguments: argparse.Namespace) -> int:
    """Work out a document, and print its result."""
    # openpyxl warns of styles and extensions that it skips, which hold no readings.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        document = load_document(
            arguments.file,
            readings=arguments.readings,
            decimal_mark=_MARKS.get(arguments.decimal_mark),
            sheet=arguments.sheet,
            table_number=arguments.table,
        )
        result = evaluate(document)
    except DocumentError as error:
        raise CommandError(f"{arguments.file}: {error.message}") from None
    _print(result.model_dump_json(indent=2) if arguments.json else text_report(document, result))
    return 0


def _print(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would flush again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
