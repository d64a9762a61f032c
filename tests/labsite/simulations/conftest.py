import pytest

from tests import background


@pytest.fixture
def take_tasks():
    """Empties the broker, and gives the keys that it held."""
    return lambda: [key for _name, keys in background.take_tasks() for key in keys]
