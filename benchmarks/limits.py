"""The slowest answer or refusal that `evaluate/` gives, for documents that are costly in twenty ways.

    .venv/bin/python -m benchmarks.limits

Each kind grows until it is refused twice, on a real `labsite serve`. Beside the slowest request stands what Python's
json module takes only to read the same request and write the same answer. Linux only, since memory is read from /proc.
"""

import argparse
import json
import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks import machine
from labsite.cli.startup import open_lab
from tests.paths import ROOT
from tests.services.clients import session
from tests.services.processes import Installation
from tests.waiting import wait_until

_SIZES = sorted({round(1.6**power) for power in range(31)})


def measure(kind: Callable[[int], Any], address: str, token: str, process: Path) -> str:
    (process / "clear_refs").write_text("5")
    largest, refusals, slowest, peer = 0, 0, 0.0, 0.0
    for size in _SIZES:
        body = json.dumps(kind(size))
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        headers["Idempotency-Key"] = f"{kind.__name__}-{size}"
        start = time.perf_counter()
        answer = session().post(f"{address}/api/v1/evaluate/", body, headers=headers)
        seconds = time.perf_counter() - start
        found = answer.json()
        if seconds > slowest:
            start = time.perf_counter()
            json.dumps([json.loads(body), found])
            slowest, peer = seconds, time.perf_counter() - start
        assert answer.status_code in (200, 400, 413), answer.text
        if found.get("code") in ("limit", "too_large"):
            if (refusals := refusals + 1) == 2:
                break
        elif answer.ok:
            largest = size
    peak = int(re.findall(r"VmHWM:\s*(\d+)", (process / "status").read_text())[0]) // 1024
    return f"| {kind.__name__} | {largest} | {slowest:.2f} | {peer:.2f} | {peak} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kinds", nargs="*", help="names from tests/heavy_documents.py; all by default")
    wanted = parser.parse_args().kinds
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder), LABSITE_API_RATE="0", PYTHONPATH=str(ROOT)) as lab,
    ):
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= lab.environment
        open_lab()
        from labsite.accounts.models import Role
        from labsite.accounts.services import create_token
        from tests import factories, heavy_documents

        factories.make_lab()
        token = create_token(actor=None, user=factories.person(Role.READER), name="Reader")
        server, address = lab.serve("--processes", "1")
        server.wait_for("Stop it with")
        # Gunicorn's main process only watches over the web process and the worker.
        (web,) = wait_until(lambda: set(server.children()) - set(lab.running("labsite.background.child")))
        print(machine.description())
        print("| Kind | Largest answered | Slowest, s | JSON alone, s | Server, MiB |\n|---|--:|--:|--:|--:|")
        for kind in heavy_documents.KINDS:
            if not wanted or kind.__name__ in wanted:
                print(measure(kind, address, token, Path(f"/proc/{web}")), flush=True)


if __name__ == "__main__":
    main()
