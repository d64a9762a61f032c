import pytest

from labsite.calibrations.jobs import broker
from labsite.celery import QUEUE


@pytest.fixture
def take_tasks():
    """Empties the broker, and gives the identifiers that it held."""

    def take():
        keys = []
        with broker.connect() as connection:
            connection.default_channel.queue_declare(QUEUE)
            while message := connection.default_channel.basic_get(QUEUE, no_ack=True):
                keys += message.payload[0]
        return keys

    take()
    return take
