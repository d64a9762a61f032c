"""A box of calipers: the manager's table of waiting runs, and the issue of all their certificates.

    .venv/bin/python -m benchmarks.batch

It makes a scratch lab on SQLite. The issue is timed from the request that approves all runs until the worker's task
has stored the last certificate. Its peer is WeasyPrint alone, on the same pages with the same attachments.
Each caliper has its own readings, so no result or chart is found in a cache.
"""

import argparse
import os
import re
import tempfile
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

from benchmarks import machine
from labsite.cli.startup import open_lab


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds on the clock, and those of the processor."""
    clock, processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - clock, time.process_time() - processor


def row(name: str, seconds: tuple[float, float]) -> None:
    print(f"| {name} | {seconds[0]:.2f} | {seconds[1]:.2f} |", flush=True)


def load_rest(client: Any, pages: list[str]) -> None:
    """Fetch the table's further rows, as the browser does."""
    while further := re.search(r'hx-get="(/review/rows/.*?)"', pages[-1]):
        pages.append(client.get(further[1]).text)


def measure(count: int) -> None:
    from django.core.cache import caches
    from django.test import Client

    from certificates.issuing import queue
    from certificates.models import Certificate
    from labsite.accounts.models import Role
    from labsite.common import pdf
    from tests import factories
    from tests.certificates.steps import edit

    edit(factories.make_lab(), public_url="https://lab.example.org")
    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(factories.person(Role.MANAGER), "django.contrib.auth.backends.ModelBackend")
    first, *_others = factories.waiting_calipers(count + 1)

    def approve_and_issue(table: str) -> None:
        tickets = re.findall(r'name="ticket" value="(.*?)"', table)
        client.post("/review/", {"ticket": tickets, "password": factories.PASSWORD})
        queue.work(0)

    # One certificate first, so that neither side pays for imports.
    approve_and_issue(client.get(f"/review/?instrument={first.instrument_id}").text)
    caches["results"].clear()

    print("| | Clock, s | Processor, s |\n|---|--:|--:|")
    pages: list[str] = []
    row("The table: the page with its first rows", timed(lambda: pages.append(client.get("/review/").text)))
    row(f"The table: the rest of {count} rows", timed(lambda: load_rest(client, pages)))

    caches["results"].clear()  # A worker is another process.
    with mock.patch.object(pdf, "typeset", wraps=pdf.typeset) as typeset:
        whole = timed(lambda: approve_and_issue("".join(pages)))
    assert Certificate.objects.count() - 1 == typeset.call_count == count
    # Afterwards and not in turns, since the peer would then pay for collecting the issue's garbage.
    alone = timed(lambda: [pdf.typeset(*call.args, **call.kwargs) for call in typeset.call_args_list])
    row(f"Approving and issuing {count} certificates", whole)
    row("Peer: WeasyPrint alone", alone)
    row("Ratio", (whole[0] / alone[0], whole[1] / alone[1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    count = parser.parse_args().runs
    print(machine.description())
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LABSITE_DATA"] = folder
        for name in ("DATABASE_URL", "REDIS_URL", "LABSITE_URL", "LABSITE_SMTP_URL"):
            os.environ.pop(name, None)
        open_lab()
        measure(count)


if __name__ == "__main__":
    main()
