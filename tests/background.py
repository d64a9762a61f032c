"""A worker's loop in a thread, so that it sees a test's database and patches. tests/services/ has real workers."""

import threading
from contextlib import contextmanager

from django.db import connection
from django.utils.module_loading import import_string

from labsite.background import broker
from labsite.background.child import WORKER_LOCK
from labsite.background.leases import shutting_down
from labsite.background.sweeper import sweep
from labsite.celery import QUEUE
from labsite.common import run_folder


def take_tasks():
    """Empties the broker, and gives each task's name and arguments."""
    tasks = []
    with broker.connect() as connected:
        while message := connected.default_channel.basic_get(QUEUE, no_ack=True):
            tasks.append((message.headers["task"], message.payload[0]))
    return tasks


@contextmanager
def working():
    ended = threading.Event()

    def work():
        try:
            sweep()
            while not ended.wait(0.05):
                for name, arguments in take_tasks():
                    import_string(name)(*arguments)
        finally:
            connection.close()

    thread = threading.Thread(target=work, daemon=True)
    with run_folder.locked(WORKER_LOCK):
        thread.start()
        try:
            yield
        finally:
            shutting_down.value = True
            ended.set()
            thread.join()
            shutting_down.value = False
