import re
import signal
import sys

import pytest

from tests.paths import ROOT
from tests.services.clients import health, session
from tests.services.processes import Installation

pytestmark = pytest.mark.services


def test_a_first_start_leads_to_the_set_up_and_stops_cleanly(tmp_path):
    with Installation(tmp_path) as lab:
        server, address = lab.serve()
        server.wait_for("Stop it with")
        assert f"Data folder: {tmp_path / 'data'}\n" in server.output
        setup = re.search(r"Set up the lab at (\S+\?code=\w+)", server.output)[1]
        assert session().get(address).url == setup.partition("?")[0]
        assert health(address)["status"] == "ok"
        assert (tmp_path / "data" / "secret-key").stat().st_mode & 0o077 == 0
        assert server.stop(signal.SIGINT) == 0
        assert "Traceback" not in server.output


def test_the_deployment_check_is_clean_behind_a_tls_proxy(tmp_path):
    with Installation(tmp_path, LABSITE_URL="https://lab.example.org") as lab:
        assert b"no issues (0 silenced)" in lab.run(sys.executable, ROOT / "manage.py", "check", "--deploy")
