"""docker-compose.yml without an engine: its own commands, as plain processes on loopback."""

import re
import subprocess

import pytest
import yaml

from tests.paths import ROOT
from tests.services.clients import Rig, health, session
from tests.services.needs import require_program
from tests.services.processes import free_port
from tests.simulations import budget
from tests.waiting import wait_until

pytestmark = pytest.mark.services

SITE = "https://lab.example.org"
DOT_ENV = {"POSTGRES_PASSWORD": "made-up-1", "REDIS_PASSWORD": "made-up-2", "LABSITE_URL": SITE}


def compose_config(lab, variables):
    require_program("docker-compose")
    (lab.folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    command = [
        "docker-compose",
        "--file",
        ROOT / "docker-compose.yml",
        "--env-file",
        lab.folder / ".env",
        "config",
    ]
    environment = {name: value for name, value in lab.environment.items() if name not in DOT_ENV}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("missing", DOT_ENV)
def test_nothing_secret_has_a_default(empty_lab, missing):
    config = compose_config(empty_lab, {name: value for name, value in DOT_ENV.items() if name != missing})
    assert config.returncode != 0
    assert "set it in .env" in config.stderr


def test_the_image_runs_as_a_user_of_its_own_and_copies_all_that_the_wheel_needs():
    dockerfile = (ROOT / "Dockerfile").read_text()
    copied = {name for line in re.findall(r"^COPY (.*) \S+$", dockerfile, re.M) for name in line.split()}
    assert copied == set(re.findall(r"^!(.*)$", (ROOT / ".dockerignore").read_text(), re.M))
    assert copied >= {"pyproject.toml", "README.md", "uncertainty", "labsite", "certificates", "templates"}
    assert re.findall(r"^USER (.*)$", dockerfile, re.M) == ["labsite"]


def test_its_commands_run_a_lab(postgresql, empty_lab, seed):
    require_program("redis-server")
    lab, web_port, redis_port = empty_lab, free_port(), free_port()
    (lab.folder / "backups").mkdir()
    services = yaml.safe_load(compose_config(lab, DOT_ENV).stdout)["services"]
    on_this_machine = {
        services["web"]["environment"]["DATABASE_URL"]: postgresql,
        "@broker:": "@127.0.0.1:",
        "/backups": str(lab.folder / "backups"),
        "0.0.0.0": "127.0.0.1",
        "8000": str(web_port),
        "6379": str(redis_port),
    }

    def moved(text):
        return re.sub(
            "|".join(map(re.escape, on_this_machine)), lambda found: on_this_machine[found[0]], text
        )

    def environment(name):
        return {key: moved(value) for key, value in services[name]["environment"].items()}

    def start(name, *more):
        return lab.start(*map(moved, services[name]["command"]), *more, **environment(name))

    def check_health(name):
        kind, *command = map(moved, services[name]["healthcheck"]["test"])
        lab.run(*(["sh", "-c"] if kind == "CMD-SHELL" else []), *command, **environment(name))

    start("broker", "--bind", "127.0.0.1").wait_for("Ready to accept connections")
    # All at once on an empty database, as Compose starts them.
    web, workers = start("web"), [start("worker") for _ in range(services["worker"]["deploy"]["replicas"])]
    web.wait_for(f"Set up the lab at {SITE}/setup/")
    address = f"http://127.0.0.1:{web_port}"
    wait_until(lambda: health(address) == {"status": "ok", "database": "ok", "broker": "ok", "workers": 2})
    for name in ("broker", "web", "worker"):
        check_health(name)

    # The manual's way of moving a lab in, with everything running.
    lab.run("labsite", "restore", "-", stdin=seed.archive.read_bytes(), **environment("web"))

    host = {"Host": "lab.example.org"}
    proxied = host | {"X-Forwarded-Proto": "https"}
    plain = session().get(f"{address}/sign-in/", headers=host, allow_redirects=False)
    assert plain.headers["Location"] == f"{SITE}/sign-in/"
    page = session().get(f"{address}/sign-in/", headers=proxied, allow_redirects=False)
    assert (page.status_code, page.headers["Server"]) == (200, "gunicorn")
    assert {"Content-Security-Policy", "Strict-Transport-Security"} <= set(page.headers)
    assert "Secure" in page.headers["Set-Cookie"]
    assert (
        session()
        .get(f"{address}/static/labsite/site.css", headers=proxied, allow_redirects=False)
        .status_code
        == 200
    )

    rig = Rig(address, seed.token, proxied)
    assert rig.wait_for_end(rig.start_job(budget()))["state"] == "done"
    assert [process.stop() for process in [web, *workers]] == [0, 0, 0]
    with pytest.raises(AssertionError, match="answer on this machine: 0"):
        check_health("worker")
