"""`labsite verify`: whether the records are as they were made, and every certificate computes as issued."""

import argparse
import logging
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from labsite.cli import CommandError
from labsite.cli.demo import use_demo_settings
from labsite.cli.people import has_only_the_demo
from labsite.cli.startup import open_lab

if TYPE_CHECKING:
    from certificates.recomputation import Corrected


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite verify`."""
    parser.add_argument(
        "--against",
        action="append",
        default=[],
        type=Path,
        metavar="PDF",
        help="also check that the lab's records still lead to this copy of a certificate; may be repeated",
    )
    parser.add_argument("--demo", action="store_true", help="the example lab")


def run(arguments: argparse.Namespace) -> int:
    """Check the whole lab, and print its faults and the certificates that corrections concern."""
    try:
        copies = {path: path.read_bytes() for path in arguments.against}
    except OSError as error:
        raise CommandError(f"Cannot read {error.filename}: {error.strerror}.") from None
    if arguments.demo or has_only_the_demo():
        use_demo_settings()
    open_lab(migrate=False)
    _require_current_lab()
    from certificates.models import Certificate
    from certificates.verification import copy_faults, lab_faults
    from labsite.audit.models import Head, StoredFile
    from labsite.operations.backup import unchanging_view

    # A broken seal is reported below, and needs no traceback from the library as well.
    logging.getLogger("pyhanko").setLevel(logging.CRITICAL)
    count = 0
    moved: dict[str, Corrected] = {}
    with unchanging_view():
        of_copies = (f"{path}: {fault}" for path, pdf in copies.items() for fault in copy_faults(pdf))
        for fault in chain(lab_faults(moved.__setitem__), of_copies):
            print(fault, flush=True)
            count += 1
        _list_corrected(moved)
        _list_restores()
        end = Head.objects.first() or Head()
        print(
            f"Checked: audit entries {end.sequence}, files {StoredFile.objects.count()}, "
            f"certificates {Certificate.objects.count()}."
        )
    print(f"The audit trail ends at {end.hash}")
    print(f"FAILED. Differences found: {count}." if count else _passed(len(moved)))
    return 1 if count else 0


def _list_corrected(moved: "dict[str, Corrected]") -> None:
    for correction in dict.fromkeys(each for found in moved.values() for each in found.corrections):
        print(f"Corrected since release {correction.release}: {correction.name}. {correction.why}")
        for number, found in moved.items():
            if correction in found.corrections:
                print(f"  Certificate {number}", *found.changes, sep="\n    ")


def _list_restores() -> None:
    from labsite.lab.models import LostNumbers, Restoration

    for numbers in LostNumbers.objects.select_related("restoration"):
        print(f"Recorded as lost in the restore from the backup of {numbers.restoration}: {numbers}")
    if Restoration.waiting().exists():
        print("The lab was restored. Issuing waits until an administrator confirms the last number.")


def _passed(moved: int) -> str:
    if not moved:
        return "No difference was found."
    return f"No other difference was found. Certificates that a correction concerns: {moved}. Decide which to replace."


def _require_current_lab() -> None:
    """To pass an empty folder would hide a wrong LABSITE_DATA, and to migrate would change the lab."""
    from django.conf import settings
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        where = settings.DATA_FOLDER if connection.vendor == "sqlite" else "this database"
        raise CommandError(f"There is no lab in {where}. Set LABSITE_DATA or DATABASE_URL to the lab's.")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError(
            "An earlier release made this lab. Start it once with this release, then verify it."
        )
