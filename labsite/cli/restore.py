"""`labsite restore`: an archive back into an empty lab."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from labsite.cli import CommandError
from labsite.cli.startup import open_lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite restore`."""
    parser.add_argument(
        "file", metavar="FILE", help="an archive from `labsite backup`, or - for standard input"
    )


def run(arguments: argparse.Namespace) -> int:
    """Load an archive into an empty lab."""
    open_lab(migrate=False)
    from labsite.operations.archive import ArchiveError
    from labsite.operations.restore import restore_backup

    try:
        with _standard_input() if arguments.file == "-" else Path(arguments.file).open("rb") as source:
            manifest = restore_backup(source)
    except ArchiveError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(f"Cannot read {arguments.file}: {error.strerror}.") from None
    records = sum(table.rows for table in manifest.tables.values())
    print(f"Restored {records} records, as they were at {manifest.created_at:%Y-%m-%d %H:%M:%S} UTC.")
    print("Check them with `labsite verify`.")
    print(
        "No certificate is issued until an administrator signs in and confirms the last number that was issued."
    )
    print("Certificates that were withdrawn or replaced after that time must be withdrawn again.")
    return 0


@contextmanager
def _standard_input() -> Iterator[IO[bytes]]:
    """Copied, because a ZIP file is read from its end."""
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
        yield copy
