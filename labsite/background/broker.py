"""What Labsite asks of the broker. Celery is slow to import, so it is imported late."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Now

logger = logging.getLogger(__name__)
_AT_ONCE = 5000


class BrokerDown(Exception):
    pass


@contextmanager
def connect() -> Iterator[Any]:
    """A fresh connection, because a pooled one may have outlived its broker."""
    from kombu.exceptions import KombuError

    from labsite.celery import app

    with app.connection_for_write() as connection:
        try:
            connection.ensure_connection(max_retries=0)
            yield connection
        except (KombuError, OSError, *connection.connection_errors, *connection.channel_errors) as error:
            raise BrokerDown(str(error)) from error


def publish(work: QuerySet[Any]) -> None:
    """Send a task for each row of a `Leased` model. What cannot be sent now is left to the sweeper."""
    keys = list(work.order_by("pk").values_list("pk", flat=True)[:_AT_ONCE])
    if not keys:
        return
    from labsite.celery import app

    try:
        with connect() as connection:
            for key in keys:
                app.send_task(work.model.task, [key], connection=connection, ignore_result=True)
    except BrokerDown as error:
        logger.warning("Work waits for the broker: %s", error)
    else:
        work.model._default_manager.filter(pk__in=keys).update(published_at=Now())


def publish_chores() -> None:
    """Send a task for each of the settings' `CHORES`."""
    from labsite.celery import app

    with connect() as connection:
        for chore in settings.CHORES:
            app.send_task(chore, connection=connection, ignore_result=True)


def answering_workers() -> list[str]:
    """The name, as NAME@HOST, of each worker on Redis that answers within a second."""
    from labsite.celery import app

    with connect() as connection:
        return [name for reply in app.control.ping(timeout=1, connection=connection) for name in reply]


def backlog() -> int:
    """How many tasks wait: in the broker, or in the worker that asks."""
    from celery.worker import state

    from labsite.celery import QUEUE

    with connect() as connection:
        queued = connection.default_channel.queue_declare(QUEUE).message_count
    return int(queued) + max(len(state.reserved_requests) - len(state.active_requests), 0)
