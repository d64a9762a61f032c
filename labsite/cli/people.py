"""What the commands about one person share."""

import argparse
import os
from typing import TYPE_CHECKING

from labsite.cli import CommandError
from labsite.cli.demo import use_demo_settings
from labsite.cli.startup import open_lab
from labsite.data_folder import default_folder

if TYPE_CHECKING:
    from labsite.accounts.models import User


def add_person_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of a command that concerns one person."""
    parser.add_argument("user", metavar="USER", help="a username")
    parser.add_argument("--demo", action="store_true", help="in the example lab")


def open_person(arguments: argparse.Namespace) -> "User":
    """Open the lab, and return the person whom the arguments name."""
    if arguments.demo or has_only_the_demo():
        use_demo_settings()
    open_lab()
    from django.conf import settings

    from labsite.accounts.models import User

    if user := User.objects.filter(username=arguments.user).first():
        return user
    names = ", ".join(User.objects.filter(is_active=True).values_list("username", flat=True))
    known = f"Its users are: {names}." if names else "It has no users yet. For the example lab, add --demo."
    raise CommandError(f"The lab in {settings.DATA_FOLDER} has no user “{arguments.user}”. {known}")


def has_only_the_demo() -> bool:
    """Return whether no lab is named, and the example lab is the only one on this machine."""
    is_chosen = os.environ.get("LABSITE_DATA") or os.environ.get("DATABASE_URL")
    return not is_chosen and default_folder("demo").exists() and not default_folder("lab").exists()
