"""Drives the system's Chromium against a live server."""

import os
import shutil
import threading
import time
from pathlib import Path

import pytest
from django.core.signals import request_finished, request_started
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from labsite.accounts.models import User
from tests.waiting import wait_until

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# htmx logs the last two when a newer request replaces one. A request that fails logs another error beside them.
_HARMLESS = ("ERR_INTERNET_DISCONNECTED", "htmx:sendAbort", "htmx:afterRequest")


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, _NAMES)), _MAC_CHROME)
    if not Path(path).exists():
        pytest.skip("Chromium is not installed")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django takes for async code.
        patch.setitem(os.environ, "DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        chromium = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def _answered(live_server, transactional_db):
    """Waits for the requests that a closed page left behind. On PostgreSQL they deadlock with the tables' flush."""
    serving = set()

    def begin(**_):
        serving.add(threading.current_thread())

    def end(**_):
        serving.discard(threading.current_thread())

    request_started.connect(begin)
    request_finished.connect(end)
    yield
    time.sleep(0.05)  # For one that is sent but not yet begun.
    wait_until(lambda: not any(each.is_alive() for each in serving - {threading.current_thread()}))
    request_started.disconnect(begin)
    request_finished.disconnect(end)


@pytest.fixture
def page(browser, live_server, _answered):
    """Fails its test on a console error, other than a harmless one, or on a request that leaves the site."""
    expect.set_options(timeout=30_000)  # The other tests share the machine.
    context = browser.new_context(base_url=live_server.url, viewport={"width": 1366, "height": 900})
    faults = []
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    own = (live_server.url, "data:", "blob:")
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield context.new_page()
    context.close()
    assert [fault for fault in faults if not any(words in fault for words in _HARMLESS)] == []


@pytest.fixture
def sign_in(page, live_server):
    """Gives the browser that user's session, and leaves it on an empty page."""

    def as_user(username):
        # The last page may still be asking for charts or progress, whose answers would set cookies again.
        page.goto("about:blank")
        client = Client()
        client.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
        page.context.clear_cookies()
        page.context.add_cookies(
            [
                {"name": name, "value": each.value, "url": live_server.url}
                for name, each in client.cookies.items()
            ]
        )

    return as_user
