"""The Celery application: on Redis where REDIS_URL is set, and otherwise within this process."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")

QUEUE = "labsite.simulations"
SIMULATE_POINT = "labsite.simulate_point"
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
    app.conf.update(
        broker_url="memory://localhost/",
        broker_transport_options={"polling_interval": 0.05},
        # With a limit, the polling loop would pause for seconds between tasks.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
    )
app.set_default()
