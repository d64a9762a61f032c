import json
import os
import sys
from types import SimpleNamespace

import pytest

from tests.paths import ROOT
from tests.restoring import restore_in
from tests.services.needs import require, require_program
from tests.services.processes import Installation, new_database


@pytest.fixture(scope="session")
def seed(tmp_path_factory):
    """An archive of a lab on SQLite, with its `token`, its `draft`, its `submitted` runs and a `long` one."""
    with Installation(tmp_path_factory.mktemp("seed")) as lab:
        known = json.loads(lab.run(sys.executable, "-m", "tests.services.seed", PYTHONPATH=str(ROOT)))
        lab.run("labsite", "backup", "seed.zip")
    return SimpleNamespace(archive=lab.folder / "seed.zip", **known)


@pytest.fixture
def postgresql():
    """The address of an empty database."""
    server = os.environ.get("LABSITE_TEST_DATABASE_URL")
    require(server, "LABSITE_TEST_DATABASE_URL does not name a PostgreSQL server")
    with new_database(server) as address:
        yield address


@pytest.fixture
def empty_lab(tmp_path):
    with Installation(tmp_path, LABSITE_JOB_LEASE="3", LABSITE_API_RATE="0") as lab:
        yield lab
    for process in lab.processes:
        print(process.output)  # Shown where the test failed.


@pytest.fixture
def sqlite_lab(empty_lab, seed):
    restore_in(empty_lab, seed.archive)
    return empty_lab


@pytest.fixture
def postgresql_lab(postgresql, empty_lab, seed):
    """With the address of a Redis that is not yet started."""
    require_program("redis-server")
    empty_lab.environment["DATABASE_URL"] = postgresql
    empty_lab.choose_redis_port()
    restore_in(empty_lab, seed.archive)
    return empty_lab


@pytest.fixture(params=["sqlite", "postgresql"])
def either_lab(request):
    return request.getfixturevalue(f"{request.param}_lab")


@pytest.fixture(params=["sqlite-folder", "sqlite-redis", "postgresql-folder", "postgresql-redis"])
def any_lab(request):
    """On either database, with either broker."""
    database, broker = request.param.split("-")
    lab = request.getfixturevalue(f"{database}_lab")
    if broker == "redis":
        require_program("redis-server")
        lab.choose_redis_port()
    else:
        lab.environment.pop("REDIS_URL", None)
    return lab
