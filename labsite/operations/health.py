"""The health route, for a monitor or a container's health check."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from labsite.audit.models import Head
from labsite.background import broker
from labsite.background.child import WORKER_LOCK
from labsite.common import disk, run_folder

_REMEMBERED_SECONDS = 2


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Only the database is vital. Without a broker or workers the site works on, and simulations wait."""
    database = _database()
    # Remembered, because anyone may ask and a ping takes a while.
    found = cache.get("health")
    if found is None:
        found = _broker_and_workers()
        cache.set("health", found, _REMEMBERED_SECONDS)
    broker_state, workers = found
    report = {
        "status": "down" if database != "ok" else "ok" if workers else "degraded",
        "database": database,
        "broker": broker_state,
        "workers": workers,
    }
    return JsonResponse(report, status=200 if database == "ok" else 503)


def _database() -> str:
    try:
        Head.objects.exists()
    except Error as error:
        return "full" if disk.is_the_cause(error) else "down"
    return "full" if disk.is_full() else "ok"


def _broker_and_workers() -> tuple[str, int]:
    if not settings.REDIS_URL:
        return "ok", int(run_folder.is_locked(WORKER_LOCK))
    try:
        return "ok", len(broker.answering_workers())
    except broker.BrokerDown:
        return "down", 0
