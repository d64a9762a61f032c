"""What must hold whichever of the three web processes gets a request. Each request has a new connection."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import lxml.html
import pytest

from tests.factories import PASSWORD
from tests.services.clients import Rig, session
from tests.waiting import wait_until

pytestmark = pytest.mark.services

AT_ONCE = 12


def serve_with_all_processes(lab):
    server, address = lab.serve()

    def all_are_ready():
        web = set(server.children()) & set(lab.running("labsite.cli.gunicorn_server"))
        return len(web) == 3 and all(waits_for_requests(pid) for pid in web)

    wait_until(all_are_ready)
    return address


def waits_for_requests(pid):
    return "poll" in Path(f"/proc/{pid}/wchan").read_text()


def at_once(calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


def form_at(client, address, field):
    (form,) = lxml.html.fromstring(client.get(address).text).xpath(f"//form[.//input[@name='{field}']]")
    return dict(form.form_values())


def sent(client, address, fields):
    return partial(session().post, address, fields, cookies=client.cookies, allow_redirects=False)


def test_only_one_becomes_the_first_administrator(empty_lab):
    address, client = f"{serve_with_all_processes(empty_lab)}/setup/", session()
    form = form_at(client, address, "username") | dict.fromkeys(["password", "password_again"], PASSWORD)
    forms = [form | {"full_name": "Administrator", "username": f"admin{each}"} for each in range(6)]
    answers = at_once([sent(client, address, each) for each in forms])
    assert sum("sessionid" in answer.cookies for answer in answers) == 1
    assert max(answer.status_code for answer in answers) < 500


def test_a_form_takes_effect_once_and_the_rate_is_that_of_all_processes(sqlite_lab, seed):
    sqlite_lab.environment["LABSITE_API_RATE"] = "10"
    address, client = serve_with_all_processes(sqlite_lab), session()
    sign_in = form_at(client, f"{address}/sign-in/", "password")
    client.post(f"{address}/sign-in/", sign_in | {"username": "technician", "password": PASSWORD})
    page = f"{address}/customers/new/"
    form = form_at(client, page, "name") | {"name": "Sent often"}
    answers = at_once([sent(client, page, form) for _ in range(AT_ONCE)])
    assert len({answer.headers["Location"] for answer in answers}) == 1
    assert Rig(address, seed.token).get("customers/?search=often")["count"] == 1

    minute = time.time() // 60
    headers = {"Authorization": f"Bearer {seed.token}"}
    answers = at_once([partial(session().get, f"{address}/api/v1/jobs/", headers=headers) for _ in range(60)])
    minutes = time.time() // 60 - minute + 1
    assert 9 <= sum(answer.status_code == 200 for answer in answers) <= 10 * minutes
