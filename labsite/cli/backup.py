"""`labsite backup`: the whole lab in one archive."""

import argparse
import sys
from datetime import datetime
from pathlib import Path

from labsite.cli import CommandError
from labsite.cli.demo import use_demo_settings
from labsite.cli.people import has_only_the_demo
from labsite.cli.startup import open_lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite backup`."""
    parser.add_argument(
        "file",
        nargs="?",
        default=".",
        metavar="FILE",
        help="a new file, a folder in which to name one by the time (default: this one), or - for standard output",
    )
    parser.add_argument("--demo", action="store_true", help="the example lab")


def run(arguments: argparse.Namespace) -> int:
    """Write the lab to an archive."""
    if arguments.demo or has_only_the_demo():
        use_demo_settings()
        print("This is a backup of the example lab.", file=sys.stderr)
    open_lab(migrate=False)
    from labsite.operations.archive import ArchiveError
    from labsite.operations.backup import write_backup, write_checked_backup
    from labsite.operations.drafts import new_private_file

    path = None if arguments.file == "-" else Path(arguments.file)
    if path and (path.is_dir() or arguments.file.endswith("/")):
        path /= f"labsite-{datetime.now():%Y%m%d-%H%M%S}.zip"
    try:
        if path is None:
            write_backup(sys.stdout.buffer)
        elif path.exists() and (not path.is_file() or path.stat().st_size):
            raise CommandError(f"{path} exists already. Choose another name.")
        else:
            with new_private_file(path) as descriptor, open(descriptor, "r+b", closefd=False) as file:
                write_checked_backup(file)
    except ArchiveError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(f"Cannot write {path or 'the archive'}: {error.strerror}.") from None
    if path:
        print(path)
    return 0
