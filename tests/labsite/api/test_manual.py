"""The manual's commands and the rig script, against a live server."""

import io
import os
import re
import runpy
import shutil
import subprocess
import urllib.request

import pytest

from tests import factories
from tests.labsite.api.client import operations
from tests.paths import CASES, ROOT

MANUAL = (ROOT / "docs" / "api.md").read_text()


@pytest.fixture
def environment(live_server, api, monkeypatch):
    for name, value in {"LABSITE_URL": live_server.url, "LABSITE_TOKEN": api.token, "no_proxy": "*"}.items():
        monkeypatch.setenv(name, value)


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="curl or jq is not installed")
def test_the_manuals_commands_print_what_it_says(worker, environment, without_printing, tmp_path):
    certificate = factories.issued_certificate()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL))
    finished = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=ROOT,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (finished.returncode, finished.stderr) == (0, "")
    printed = [line for line in finished.stdout.splitlines() if not line.endswith("waits for review.")]
    assert printed == re.findall(r"^# (.*)", script, re.MULTILINE)
    assert (tmp_path / "certificate.pdf").read_bytes() == certificate.pdf.read()


def test_the_rig_adds_nothing_twice_when_answers_are_lost(environment, api, run, monkeypatch, capsys):
    urlopen, calls = urllib.request.urlopen, []

    def lose_every_other_answer(request, timeout):
        response = urlopen(request, timeout=timeout)
        calls.append(request)
        if len(calls) % 2:
            response.close()
            raise ConnectionResetError
        return response

    monkeypatch.setattr("urllib.request.urlopen", lose_every_other_answer)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    monkeypatch.setattr("sys.stdin", io.StringIO((CASES / "force-10kN.csv").read_text()))
    calibrate = runpy.run_path(str(ROOT / "examples" / "rig.py"))["calibrate"]
    calibrate(run.instrument.serial_number, run.first_section.references.get().reference.serial_number, "25")

    assert capsys.readouterr().out.startswith("E = (0.140 ± 0.082) %, class 0.5")
    submitted, _draft = api.get("runs/")["results"]
    assert (submitted["state"], api.get(f"runs/{submitted['id']}/readings/")["count"]) == ("submitted", 12)


def test_the_manual_lists_every_route():
    listed = re.findall(r"`([\w/-]+/)`", MANUAL.partition("## Routes")[2].partition("\n## ")[0])
    routes = {re.sub(r"\{\w+\}", "ID", path.replace("{number}", "N")) for _method, path, _ in operations()}
    assert {f"/api/v1/{address}" for address in listed} == routes
