"""The worker that a server without Redis has as its child. It ends with the server, however that ends.

The server imports this module too, and must stay free of Django, so that is imported late.
"""

import os
import signal
import subprocess
import sys
import threading
import time

WORKER_LOCK = "worker.lock"
_PROCESSES = 2  # So that one long simulation does not hold up everything else.
_SECONDS_TO_STOP = 20
_SECONDS_BEFORE_RESTART = 3


class ChildWorker:
    """The server's side: it starts the worker, and starts another if that dies."""

    def __init__(self) -> None:
        self._is_stopped = threading.Event()
        self._process = self._start()
        self._keeper = threading.Thread(target=self._keep_running, daemon=True)
        self._keeper.start()

    def stop(self) -> None:
        """Give the worker time to hand its work back."""
        self._is_stopped.set()
        self._process.terminate()
        self._keeper.join(_SECONDS_TO_STOP)

    def _keep_running(self) -> None:
        self._process.wait()
        while not self._is_stopped.wait(_SECONDS_BEFORE_RESTART):
            print("The worker has ended, and is started again.", file=sys.stderr, flush=True)
            self._process = self._start()
            self._process.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        # In a process group of its own, which Ctrl+C does not reach and which it can end as a whole.
        command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, process_group=0)


def _end_with(server: int) -> None:
    while os.getppid() == server:
        time.sleep(0.2)
    os.killpg(os.getpid(), signal.SIGKILL)


def _main(server: int) -> int:
    threading.Thread(target=_end_with, args=[server], daemon=True).start()
    import django

    django.setup()
    from labsite.background.leases import release
    from labsite.background.models import leased_models
    from labsite.background.worker import run_worker
    from labsite.common import run_folder

    with run_folder.locked(WORKER_LOCK):
        # The lab has no other worker now, so what is held or sent was left by one that has gone.
        for model in leased_models():
            if model.unfinished().exists():
                release(model.unfinished())
        return run_worker(processes=_PROCESSES)


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1])))
