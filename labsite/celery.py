"""The Celery application. Its broker is Redis where REDIS_URL is set, and otherwise a folder."""

import os

from celery import Celery
from django.conf import settings

from labsite.common import run_folder

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")

QUEUE = "labsite.simulations"
_PATIENCE = 2  # Seconds. A page that starts a job waits no longer for a broker that is down.

# Without Celery's Django fix-up, which would run the system checks and reconnect for every task.
app = Celery("labsite", fixups=[])
app.conf.update(
    task_default_queue=QUEUE,
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_timeout=_PATIENCE,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    # KiB. Python keeps what a long certificate took, so such a process is replaced after its task.
    worker_max_memory_per_child=400 * 1024,
)
if settings.REDIS_URL:
    app.conf.update(
        broker_url=settings.REDIS_URL,
        broker_transport_options={"socket_connect_timeout": _PATIENCE, "socket_timeout": 5 * _PATIENCE},
        # So a busy worker holds back no task that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
else:
    _folder = run_folder.path("broker")
    _folder.mkdir(exist_ok=True)
    app.conf.update(
        broker_url="filesystem://localhost/",
        broker_transport="labsite.background.folder:Transport",
        broker_transport_options={
            "data_folder_in": str(_folder),
            "data_folder_out": str(_folder),
            "control_folder": str(_folder),
            "polling_interval": 0.05,
        },
        # With a limit, the polling loop would pause for seconds between tasks.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
    )
app.set_default()
