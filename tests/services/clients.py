"""A rig with a token, and a person with a browser's session."""

from hashlib import sha256

import lxml.html
import requests

from tests.waiting import wait_until

_TIMEOUT = 180


def session():
    client = requests.Session()
    client.trust_env = False  # No proxy of the machine's stands between a test and its own server.
    return client


def health(address):
    return session().get(f"{address}/health/", timeout=_TIMEOUT).json()


class Rig:
    def __init__(self, address, token, headers=()):
        self._address = f"{address}/api/v1/"
        self._session = session()
        self._session.headers.update(headers, Authorization=f"Bearer {token}")

    def send(self, method, path, body=None):
        answer = self._session.request(
            method, self._address + path, json=body, allow_redirects=False, timeout=_TIMEOUT
        )
        assert answer.status_code < 300, (answer.status_code, answer.text)
        return answer

    def get(self, path):
        return self.send("GET", path).json()

    def post(self, path, body=None):
        return self.send("POST", path, body).json()

    def everything(self, path):
        page = self.get(path)
        return page["results"] + (
            self.everything(page["next"].removeprefix(self._address)) if page["next"] else []
        )

    def start_job(self, document):
        return self.post("evaluate/", document)["id"]

    def wait_for_progress(self, job):
        wait_until(lambda: 0 < self.get(f"jobs/{job}/")["progress"] < 1)

    def wait_for_end(self, job):
        wait_until(lambda: self.get(f"jobs/{job}/")["finished_at"], seconds=_TIMEOUT)
        return self.get(f"jobs/{job}/")


class Person:
    def __init__(self, address, username, password):
        self._address, self._password = address, password
        self._session = session()
        self._send_password("/sign-in/", username=username)

    def approve(self, run):
        self._send_password(f"/review/{run}/", acknowledged="on")

    def progress_of(self, run):
        """The percentage on the page of a certificate that a worker issues, or None once that has ended."""
        page = self._session.get(
            f"{self._address}/review/{run}/issue/", allow_redirects=False, timeout=_TIMEOUT
        )
        if page.status_code == 302:
            return None
        return int(lxml.html.fromstring(page.text).xpath("//progress/@value")[0])

    def get(self, path):
        answer = self._session.get(self._address + path, timeout=_TIMEOUT)
        answer.raise_for_status()
        return answer

    def import_file(self, run, content, *, then_look=True, **typed):
        address = f"{self._address}/runs/{run}/import/"
        page = lxml.html.fromstring(self._session.get(address, timeout=_TIMEOUT).text)
        (form,) = page.xpath("//form[.//input[@name='base']]")
        fields = dict(form.form_values()) | typed | {"digest": sha256(content).hexdigest(), "save": ""}
        answer = self._session.post(address, fields, files={"file": ("log.csv", content)}, timeout=_TIMEOUT)
        answer.raise_for_status()
        goal = answer.headers.get("HX-Redirect")
        return self.get(goal) if goal and then_look else answer

    def upload(self, path, content, **typed):
        """Choose a file on the page of a list."""
        (token, *_others) = lxml.html.fromstring(self.get(path).text).xpath(
            "//*[@name='csrfmiddlewaretoken']/@value"
        )
        fields, files = {"csrfmiddlewaretoken": token, **typed}, {"file": ("list", content)}
        answer = self._session.post(self._address + path, fields, files=files, timeout=_TIMEOUT)
        answer.raise_for_status()
        return answer

    def _send_password(self, path, **typed):
        self.send_form(path, "password", password=self._password, **typed)

    def send_form(self, path, field, **typed):
        """The form on that page that has that field."""
        page = self._session.get(self._address + path, timeout=_TIMEOUT)
        (form,) = lxml.html.fromstring(page.text, base_url=page.url).xpath(
            f"//form[.//input[@name='{field}']]"
        )
        fields = dict(form.form_values()) | typed
        answer = self._session.post(form.action or page.url, fields, allow_redirects=False, timeout=_TIMEOUT)
        assert answer.status_code == 302, (answer.status_code, answer.text)
