"""Runs one of the tasks below, and kills its own process just before a statement that matches a pattern.

Its arguments are the pattern, the task's name, and the task's arguments.
"""

import os
import re
import signal
import sys
from unittest.mock import patch

from django.core.management import call_command
from django.db.backends.signals import connection_created

from labsite.cli import main
from labsite.cli.startup import open_lab


def labsite(*arguments):
    assert main(list(arguments)) == 0


def daily_backup():
    open_lab()
    from labsite.operations.daily import back_up_if_due

    back_up_if_due()


def migrate_as_1_1_0_did():
    open_lab(migrate=False)
    call_command("migrate", verbosity=0, skip_checks=True)


def load_without_upgrading(archive):
    """Leaves the lab as the release that made the archive had it."""
    open_lab(migrate=False)
    from labsite.operations import hold, migrating

    steps = iter([migrating.migrate_to, lambda targets: None])
    with patch.object(hold, "begin"), patch.object(migrating, "migrate_to", lambda to: next(steps)(to)):
        labsite("restore", archive)


def die_at_the_pattern(execute, sql, params, many, context):
    if re.search(pattern, f"{sql} {'' if many else params}"):
        os.kill(os.getpid(), signal.SIGKILL)
    return execute(sql, params, many, context)


def watch(connection, **_):
    connection.execute_wrappers.append(die_at_the_pattern)


pattern, task, *arguments = sys.argv[1:]
connection_created.connect(watch)
globals()[task](*arguments)
