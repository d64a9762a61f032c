import gc

import pytest

from labsite.accounts.models import Role
from tests import factories


def pytest_collection_finish():
    """The collector would otherwise walk through every imported module thousands of times."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def lab(db):
    """A lab with its details, its seal and `admin`."""
    return factories.make_lab()


@pytest.fixture
def admin(lab):
    return factories.person(Role.ADMINISTRATOR)


@pytest.fixture
def manager(lab):
    return factories.person(Role.MANAGER)


@pytest.fixture
def technician(lab):
    return factories.person(Role.TECHNICIAN)


@pytest.fixture
def reader(lab):
    return factories.person(Role.READER)


@pytest.fixture
def signed_in(client):
    """`signed_in(user)` is the test client with that user's session."""

    def sign_in(user):
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return sign_in


@pytest.fixture
def worker(transactional_db):
    """Does what is sent to the broker, as the worker of `labsite serve` does."""
    from tests.background import working

    with working():
        yield


@pytest.fixture
def without_heartbeat(monkeypatch):
    """For a task that runs inside the test's transaction, behind whose lock its heartbeat would wait."""
    monkeypatch.setattr("labsite.background.leases.BEAT_SECONDS", 3600)


@pytest.fixture(autouse=True)
def _english_and_empty_caches():
    from django.conf import settings
    from django.core.cache import caches
    from django.utils import translation

    yield
    translation.deactivate()
    for cache in caches.all(initialized_only=True):
        cache.clear()
    for file in (settings.DATA_FOLDER / "run").rglob("*"):
        if file.is_file():
            file.unlink()
