import pytest

from tests import factories
from tests.api.client import Api


@pytest.fixture
def api(technician):
    return Api(technician)


@pytest.fixture
def run(technician):
    """The 10 kN machine's run, without readings."""
    return factories.example_run(with_readings=False)


@pytest.fixture
def readings(run):
    return f"runs/{run.pk}/readings/"
