import os
from pathlib import Path

import pytest
from django.utils.module_loading import import_string

from labsite.background import broker
from labsite.background.models import leased_models
from labsite.background.sweeper import sweeping
from labsite.common import run_folder
from tests.background import take_tasks
from tests.waiting import wait_until


def test_every_task_names_a_function(settings):
    tasks = [model.task for model in leased_models()]
    assert len(tasks) == 4
    assert all(callable(import_string(name)) for name in [*tasks, *settings.CHORES])


def test_a_worker_sends_the_chores_when_it_starts(transactional_db, settings):
    with sweeping():
        wait_until(lambda: broker.backlog() == len(settings.CHORES), seconds=20)
    assert take_tasks() == [(chore, []) for chore in settings.CHORES]


def test_a_message_that_is_half_written_is_never_taken(monkeypatch):
    seen = []

    def fill_the_disk(path, text, **options):
        path.write_bytes(text[:20].encode())
        seen.append(take_tasks())
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(broker.BrokerDown):
        broker.publish_chores()
    assert seen == [[]]
    assert [file for file in run_folder.path("broker").iterdir() if file.suffix != ".exchange"] == []
