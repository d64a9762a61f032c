"""Real servers for tests and benchmarks: each on a free loopback port, and stopped by whoever started it."""

import os
import re
import signal
import socket
import subprocess
import sys
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.waiting import wait_until

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def new_database(server_url):
    """The address of an empty PostgreSQL database on that server."""
    name = f"labsite_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Process:
    """With a process group of its own, so that its children go with it. A server's worker ends by itself."""

    def __init__(self, command, folder, environment):
        self._log = folder / f"{uuid.uuid4().hex}.log"
        with self._log.open("wb") as log:
            self._popen = subprocess.Popen(
                list(map(str, command)), cwd=folder, env=environment, stdout=log, stderr=log, process_group=0
            )

    @property
    def pid(self):
        return self._popen.pid

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, pattern):
        def found():
            has_ended = self._popen.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not has_ended, self.output
            return match

        return wait_until(found, seconds=180)

    def children(self):
        listed = subprocess.run(["pgrep", "-P", str(self._popen.pid)], capture_output=True, text=True)
        return [int(pid) for pid in listed.stdout.split()]

    def stop(self, number=signal.SIGTERM):
        """Returns its exit status."""
        self._popen.send_signal(number)
        return self._popen.wait(60)

    def kill(self):
        if self._popen.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.wait()


class Installation(ExitStack):
    """One lab's folder and settings, and the processes that run on them."""

    def __init__(self, folder, **settings):
        super().__init__()
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.processes = []
        own = ("LABSITE_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.environment |= {
            "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
            "LABSITE_DATA": str(folder / "data"),
        }
        self.environment |= settings

    def start(self, *command, **settings):
        process = Process(command, self.folder, self.environment | settings)
        self.processes.append(process)
        self.callback(process.kill)
        return process

    def attempt(self, *command, stdin=None, **settings):
        return subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=self.environment | settings,
            input=stdin,
            capture_output=True,
            timeout=1200,
        )

    def run(self, *command, **options):
        """Returns what it printed, as bytes."""
        done = self.attempt(*command, **options)
        assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
        return done.stdout

    def serve(self, *options):
        """The server's process and its address."""
        process = self.start("labsite", "serve", "--port", "0", *options)
        return process, process.wait_for(r"Labsite is at (\S+)/\n")[1]

    def running(self, module):
        """The ids of the processes that run that module in this folder, whoever started them. Linux only."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_one = module.encode() in (process / "cmdline").read_bytes()
                if is_one and (process / "cwd").resolve() == self.folder.resolve():
                    found.append(int(process.name))
        return found

    @property
    def has_redis(self):
        return "REDIS_URL" in self.environment

    def start_site(self, processes=1):
        """The server, its address, and what does the background work: its own child, or a worker on Redis."""
        server, address = self.serve("--processes", processes)
        if not self.has_redis:
            return server, address, server
        self.redis = self.start_redis()
        return server, address, self.start_worker()

    def choose_redis_port(self):
        return self.environment.setdefault("REDIS_URL", f"redis://127.0.0.1:{free_port()}/0")

    def start_redis(self):
        """Empty, and on the same port each time."""
        address = self.choose_redis_port()
        process = self.start(
            "redis-server", "--bind", "127.0.0.1", "--port", urlsplit(address).port, "--save", ""
        )
        process.wait_for("Ready to accept connections")
        return process

    def start_worker(self):
        process = self.start("labsite", "worker", "--threads", "1")
        process.wait_for("The worker is ready")
        return process
