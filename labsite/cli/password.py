"""`labsite password USER`: the way back in for an administrator who has lost theirs."""

import argparse

from labsite.cli.people import add_person_arguments, open_person

add_arguments = add_person_arguments


def run(arguments: argparse.Namespace) -> int:
    """Give a person a new password, and print it."""
    user = open_person(arguments)
    from labsite.accounts.services import renew_password

    print(renew_password(user=user))
    return 0
