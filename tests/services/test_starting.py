import re
import signal
import stat
import sys

import pytest

from tests.paths import ROOT
from tests.services.clients import Rig, health, session
from tests.services.processes import Installation
from tests.waiting import wait_until

pytestmark = pytest.mark.services


def test_a_first_start_leads_to_the_set_up_and_stops_cleanly(tmp_path):
    with Installation(tmp_path) as lab:
        server, address = lab.serve()
        server.wait_for("Stop it with")
        assert f"Data folder: {tmp_path / 'data'}\n" in server.output
        setup = re.search(r"Set up the lab at (\S+\?code=\w+)", server.output)[1]
        assert session().get(address).url == setup.partition("?")[0]
        wait_until(lambda: health(address)["status"] == "ok")
        assert (tmp_path / "data" / "secret-key").stat().st_mode & 0o077 == 0
        assert server.stop(signal.SIGINT) == 0
        assert "Traceback" not in server.output


def test_the_demo_serves_an_example_lab_that_verifies(tmp_path):
    with Installation(tmp_path) as lab:
        demo = lab.start("labsite", "demo", "--port", "0")
        demo.wait_for("Stop it with")
        address = re.search(r"(http://127\.0\.0\.1:\d+)/", demo.output)[1]
        people = re.findall(r"^  (\w+) +\w{16}$", demo.output, re.MULTILINE)
        assert people == ["technician", "manager", "admin"]
        rig = Rig(address, lab.run("labsite", "token", "technician").decode().strip())
        states = sorted(run["state"] for run in rig.everything("runs/"))
        assert states == [*["approved"] * 8, "draft", *["recorded"] * 12, *["submitted"] * 8]
        assert "  Hand-held multimeter" in demo.output
        assert demo.stop(signal.SIGINT) == 0
        lab.run("labsite", "verify")
    for name in ("secret-key", "labsite.sqlite3"):
        assert stat.S_IMODE((tmp_path / "data" / name).stat().st_mode) == 0o600


def test_the_demo_never_loads_into_a_real_lab(tmp_path):
    with Installation(tmp_path) as lab:
        server, _ = lab.serve()
        server.wait_for("Stop it with")
        assert server.stop(signal.SIGINT) == 0
        demo = lab.attempt("labsite", "demo", "--port", "0")
        assert (demo.returncode, b"holds a real lab" in demo.stderr) == (2, True)
        token = lab.attempt("labsite", "token", "technician")
        assert (token.returncode, token.stdout, b"no users yet" in token.stderr) == (2, b"", True)


def test_the_deployment_check_is_clean_behind_a_tls_proxy(tmp_path):
    with Installation(tmp_path, LABSITE_URL="https://lab.example.org") as lab:
        assert b"no issues (0 silenced)" in lab.run(sys.executable, ROOT / "manage.py", "check", "--deploy")
