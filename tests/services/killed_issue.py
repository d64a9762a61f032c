"""Issues a run's certificate in a process that is killed after its first write, then its second, and so on.

It fails if a kill leaves anything, and prints the number of kills.
"""

import itertools
import os
import signal
import sys
from unittest.mock import patch

from labsite.cli.startup import open_lab

open_lab()

from django.db import connection  # noqa: E402
from django.utils import timezone  # noqa: E402

from certificates.issuing import approval, issue, rendering  # noqa: E402
from certificates.models import Certificate, Link  # noqa: E402
from certificates.review import draft_review  # noqa: E402
from labsite.accounts.models import User  # noqa: E402
from labsite.audit.models import Entry, StoredFile  # noqa: E402
from labsite.calibrations.models import Run  # noqa: E402


def records():
    found = [model.objects.count() for model in (Certificate, Link, Entry, StoredFile)]
    return found, Run.objects.values_list("state", "frozen", "revision").get(pk=run.pk)


def die_after(count):
    writes = itertools.count(1)

    def execute(proceed, sql, *rest):
        outcome = proceed(sql, *rest)
        if sql.startswith(("INSERT", "UPDATE")) and next(writes) == count:
            os.kill(os.getpid(), signal.SIGKILL)
        return outcome

    return connection.execute_wrapper(execute)


def is_killed_after(count):
    connection.close()
    getattr(connection, "close_pool", lambda: None)()
    if not (child := os.fork()):
        with patch.object(issue, "render_certificate", return_value=typeset), die_after(count):
            issue.issue(checked)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL


run = Run.objects.get(pk=sys.argv[1])
given = approval.Approval(
    User.objects.get(username="manager"), run, draft_review(run).fingerprint, "https://lab.example.org"
)
checked, before = approval.check(given), records()
typeset = rendering.render_certificate(
    checked, rendering.Issuance.of(checked, timezone.now())
)  # Once, as it takes a second.
kills = 0
while is_killed_after(kills + 1):
    kills += 1
    assert records() == before, f"Write {kills} was left behind."
assert Certificate.objects.get().sequence == 1
print(kills)
