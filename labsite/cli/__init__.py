"""The `labsite` command.

Each subcommand is a module here with `add_arguments(parser)` and `run(arguments) -> int`. Only the
one that is asked for is imported, so that `evaluate` never waits for Django.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from labsite import __version__

_COMMANDS = {
    "demo": "serve an example lab",
    "serve": "serve your own lab",
    "worker": "do simulations, long certificates, mail and backups for a site that has REDIS_URL set",
    "evaluate": "work out a calculation document, without a lab",
    "token": "print a new API token",
    "password": "give someone a new password, and unlock their sign-in",
    "verify": "check the audit trail, the files, the readings and every certificate",
    "validate": "run the published examples and write the software validation report",
    "backup": "write the whole lab to one archive",
    "restore": "bring an archive back into an empty lab",
}


class CommandError(Exception):
    """Ends a command with its message on standard error, and status 2."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `labsite` command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="labsite", description="Uncertainty budgets and calibration certificates."
    )
    parser.add_argument("--version", action="version", version=f"labsite {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            module = import_module(f"labsite.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words or ["--help"])
    try:
        return int(arguments.run(arguments))
    except CommandError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
