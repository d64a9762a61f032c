"""The commands as a user runs them, each in its own process."""

import os
import re
import signal
import stat
import subprocess
import sys
import urllib.request
from contextlib import contextmanager
from pathlib import Path

LABSITE = str(Path(sys.executable).with_name("labsite"))


def environment(folder):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return {**inherited, "LABSITE_DATA": str(folder)}


def labsite(folder, *arguments):
    return subprocess.run(
        [LABSITE, *arguments], env=environment(folder), capture_output=True, text=True, timeout=120
    )


@contextmanager
def serving(folder, command):
    """Gives all that it printed on starting."""
    arguments = [LABSITE, command, "--port", "0"]
    with subprocess.Popen(arguments, env=environment(folder), stdout=subprocess.PIPE, text=True) as server:
        try:
            lines = []
            while (line := server.stdout.readline()) and "Ctrl+C" not in line:
                lines.append(line)
            yield "".join(lines)
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0


def test_the_demo_serves_an_example_lab_that_verifies(tmp_path):
    folder = tmp_path / "demo"
    with serving(folder, "demo") as printed:
        address = re.search(r"http://127\.0\.0\.1:\d+/", printed)[0]
        assert re.findall(r"^  (\w+) +\w{16}$", printed, re.MULTILINE) == ["technician", "manager", "admin"]
        token = labsite(folder, "token", "technician").stdout.strip()
        request = urllib.request.Request(
            f"{address}api/v1/runs/", headers={"Authorization": f"Bearer {token}"}
        )
        states = re.findall(r'"state": ?"(\w+)"', urllib.request.urlopen(request).read().decode())
    assert sorted(states) == ["approved", "approved", "approved", "draft", "submitted"]
    assert labsite(folder, "verify").returncode == 0
    for name in ("secret-key", "labsite.sqlite3"):
        assert stat.S_IMODE((folder / name).stat().st_mode) == 0o600


def test_the_demo_never_loads_into_a_real_lab(tmp_path):
    with serving(tmp_path, "serve") as printed:
        assert "/setup/?code=" in printed
    demo = labsite(tmp_path, "demo", "--port", "0")
    assert (demo.returncode, "holds a real lab" in demo.stderr) == (2, True)
    token = labsite(tmp_path, "token", "technician")
    assert (token.returncode, token.stdout, "no users yet" in token.stderr) == (2, "", True)
