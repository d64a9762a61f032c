"""`labsite demo`: an example lab on SQLite, with no other service."""

import argparse
import os
import sys

from labsite.cli import CommandError, serve
from labsite.cli.startup import open_lab
from labsite.data_folder import default_folder

# No other setting is taken, so that one which is added later cannot lead the demo to a real lab.
_HARMLESS = ("LABSITE_DATA", "LABSITE_HOSTS", "LABSITE_TIME_ZONE", "LABSITE_API_RATE", "LABSITE_JOB_LEASE")

add_arguments = serve.add_arguments


def use_demo_settings() -> None:
    """Whatever is set up for the real lab, the demo does not touch it."""
    # Beside a database server, the folder is the real lab's too: it holds its secret key and its backups.
    if os.environ.get("DATABASE_URL") or not os.environ.get("LABSITE_DATA"):
        os.environ["LABSITE_DATA"] = str(default_folder("demo"))
    for name in list(os.environ):
        if name.startswith(("LABSITE_", "CELERY_", "DATABASE_URL", "REDIS_URL")) and name not in _HARMLESS:
            del os.environ[name]


def run(arguments: argparse.Namespace) -> int:
    """Load the example lab if it is not there yet, and serve it."""
    use_demo_settings()
    open_lab(migrate=False)
    _refuse_a_real_lab()
    open_lab()
    from labsite.example.lab import load_example_lab, renew_passwords
    from labsite.lab.models import Lab

    site = serve.Site(arguments)
    if not Lab.current().is_example:
        print("Loading the example lab.", file=sys.stderr, flush=True)
        load_example_lab(
            site.address, lambda run: print(f"  {run.instrument.name}", file=sys.stderr, flush=True)
        )
    passwords = renew_passwords()
    site.announce()
    print("Sign in with one of these. The passwords are new at each start.")
    for username, password in passwords.items():
        print(f"  {username:<12}{password}")
    site.serve()


def _refuse_a_real_lab() -> None:
    """Before any migration, so it reads only what every release has stored."""
    from django.conf import settings
    from django.db import connection

    from labsite.accounts.models import User
    from labsite.lab.models import Lab

    if not {Lab._meta.db_table, User._meta.db_table} <= set(connection.introspection.table_names()):
        return
    if not Lab.objects.filter(is_example=True).exists() and (Lab.objects.exists() or User.objects.exists()):
        raise CommandError(
            f"{settings.DATA_FOLDER} holds a real lab, and the demo never loads into one. "
            "Unset LABSITE_DATA, or set it to another folder."
        )
