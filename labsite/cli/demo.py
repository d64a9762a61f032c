"""`labsite demo`: an example lab on SQLite, with no other service."""

import argparse
import os
import sys

from labsite.cli import CommandError
from labsite.cli.serve import add_address_arguments, serve_site
from labsite.cli.startup import open_lab
from labsite.data_folder import default_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_address_arguments(parser)


def use_demo_settings() -> None:
    """Whatever is set up for the real lab, the demo does not touch it."""
    for name in ("DATABASE_URL", "REDIS_URL", "LABSITE_URL"):
        os.environ.pop(name, None)
    os.environ["LABSITE_DATA"] = os.environ.get("LABSITE_DATA") or str(default_folder("demo"))


def run(arguments: argparse.Namespace) -> int:
    use_demo_settings()
    open_lab()
    from django.conf import settings

    from labsite.accounts.models import User
    from labsite.example.lab import load_example_lab, renew_passwords
    from labsite.lab.models import Lab

    lab = Lab.current()
    if not lab.is_example and (lab.pk or User.objects.exists()):
        raise CommandError(
            f"{settings.DATA_FOLDER} holds a real lab, and the demo never loads into one. "
            "Unset LABSITE_DATA, or set it to another folder."
        )

    def get_ready(address: str) -> None:
        if not lab.is_example:
            print("Loading the example lab.", file=sys.stderr, flush=True)
            load_example_lab(
                address.rstrip("/"),
                lambda run: print(f"  {run.instrument.name}", file=sys.stderr, flush=True),
            )
        passwords = renew_passwords()
        print(f"Data folder: {settings.DATA_FOLDER}")
        print(f"Labsite is at {address}")
        print("Sign in with one of these. The passwords are new at each start.")
        for username, password in passwords.items():
            print(f"  {username:<12}{password}")
        print("Stop it with Ctrl+C.", flush=True)

    return serve_site(arguments.host, arguments.port, get_ready)
