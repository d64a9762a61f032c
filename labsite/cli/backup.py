"""`labsite backup`: the whole lab in one archive."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import IO

from labsite.cli import CommandError
from labsite.cli.demo import use_demo_settings
from labsite.cli.people import has_only_the_demo
from labsite.cli.startup import open_lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        default=".",
        metavar="FILE",
        help="a new file, a folder in which to name one by the time (default: this one), or - for standard output",
    )
    parser.add_argument("--demo", action="store_true", help="the example lab")


def run(arguments: argparse.Namespace) -> int:
    if arguments.demo or has_only_the_demo():
        use_demo_settings()
        print("This is a backup of the example lab.", file=sys.stderr)
    open_lab(migrate=False)
    from labsite.operations.archive import ArchiveError
    from labsite.operations.backup import write_backup

    path = None if arguments.file == "-" else Path(arguments.file)
    if path and (path.is_dir() or arguments.file.endswith("/")):
        path /= f"labsite-{datetime.now():%Y%m%d-%H%M%S}.zip"
    try:
        with _new_private_file(path) if path else nullcontext(sys.stdout.buffer) as target:
            write_backup(target)
    except ArchiveError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(f"Cannot write {path or 'the archive'}: {error.strerror}.") from None
    if path:
        print(path)
    return 0


@contextmanager
def _new_private_file(path: Path) -> Iterator[IO[bytes]]:
    """It holds the seal's key and the password hashes. It gets its name only once it is whole."""
    if path.exists() and (not path.is_file() or path.stat().st_size):
        raise CommandError(f"{path} exists already. Choose another name.")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".labsite-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
