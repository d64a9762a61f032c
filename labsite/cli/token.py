"""`labsite token USER`: a new API token, and nothing else, on standard output."""

import argparse
from datetime import date

from labsite.cli import CommandError
from labsite.cli.people import add_person_arguments, open_person


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite token`."""
    add_person_arguments(parser)
    parser.add_argument("--name", default="Command line", help="what will use it")
    parser.add_argument("--expires", type=date.fromisoformat, metavar="YYYY-MM-DD", help="its last valid day")


def run(arguments: argparse.Namespace) -> int:
    """Make an API token for a person, and print it."""
    user = open_person(arguments)
    from labsite.accounts.services import create_token
    from labsite.common.errors import BAD_INPUT, explain

    try:
        print(create_token(actor=None, user=user, name=arguments.name, expires_on=arguments.expires))
    except BAD_INPUT as error:
        raise CommandError(explain(error)) from None
    return 0
