"""What holds for every route: who may ask, the limits, and the one shape of errors."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from labsite.accounts.models import Role, Token
from labsite.accounts.services import revoke_token, save_user
from labsite.api.parsers import MAX_JSON_VALUES
from labsite.equipment.models import Customer
from tests import factories
from tests.labsite.api.client import Api, operations, place_of, token_of

CUSTOMER = {"name": "Example Steel"}


def every_address():
    return [(method, re.sub(r"\{\w+\}", "1", path)) for method, path, _operation in operations()]


def test_every_route_needs_a_user(client, lab):
    for method, path in [*every_address(), ("get", "/api/v1/"), ("get", "/api/v1/schema/")]:
        response = client.generic(method.upper(), path)
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer"), path
        assert response.json()["code"] == "not_authenticated"
    assert client.get("/api/v1/docs/")["Location"] == "/sign-in/?next=/api/v1/docs/"


def test_a_reader_reads_everything_and_changes_nothing(reader):
    api = Api(reader)
    for method, path in every_address():
        if path.endswith(("/evaluate/", "/repeatability/")):
            api.post(path, {}, 400)
        elif method != "get":
            assert api.send(method, path, {}, status=403).json()["code"] == "permission_denied"
        else:
            api.send(method, path, status=404 if "/1/" in path else 200)


def test_a_token_ends_when_it_expires_is_revoked_or_its_owner_leaves(admin, technician, monkeypatch):
    today = timezone.localdate()
    expiring, revoked, kept = (
        Api(technician, token_of(technician, expires_on=day)) for day in (today, None, None)
    )
    for api in (expiring, revoked, kept):
        api.get("runs/")
    revoke_token(actor=technician, token=Token.objects.all()[1])
    monkeypatch.setattr(timezone, "localdate", lambda: today + timedelta(days=1))
    assert [api.get("runs/", 401)["code"] for api in (expiring, revoked)] == ["invalid_token"] * 2
    kept.get("runs/")
    technician.is_active = False
    save_user(actor=admin, user=technician)
    kept.get("runs/", 401)
    Api(technician, "labsite_ünknown").get("runs/", 401)


def test_a_session_serves_too_and_needs_its_csrf_token_to_write(technician):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(technician, "django.contrib.auth.backends.ModelBackend")
    assert browser.get("/api/v1/docs/").status_code == browser.get("/api/v1/runs/").status_code == 200
    refused = browser.post("/api/v1/customers/", CUSTOMER, "application/json")
    assert (refused.status_code, refused.json()["code"]) == (403, "permission_denied")
    headers = {"X-CSRFToken": browser.cookies["csrftoken"].value}
    assert (
        browser.post("/api/v1/customers/", CUSTOMER, "application/json", headers=headers).status_code == 201
    )


BAD_REQUESTS = [
    ("get", "nothing/", {}, 404, "not_found"),
    ("post", "runs", {}, 404, "not_found"),
    ("get", "runs/abc/", {}, 404, "not_found"),
    ("get", "runs/%00/%0A", {}, 404, "not_found"),
    ("get", f"runs/{10**30}/readings/", {}, 404, "not_found"),
    ("get", f"runs/{'9' * 5000}/", {}, 404, "not_found"),
    ("get", "runs/?page=2", {}, 404, "not_found"),
    ("delete", "runs/1/", {}, 405, "method_not_allowed"),
    ("options", "runs/", {}, 405, "method_not_allowed"),
    ("patch", "customers/1/", {}, 400, "required"),
    ("get", "references/?in_service=maybe", {}, 400, "invalid_choice"),
    ("query", "runs/", {}, 405, "method_not_allowed"),
    ("get", "runs/", {"headers": {"Accept": "text/csv"}}, 406, "not_acceptable"),
    ("post", "runs/", {"headers": {"Transfer-Encoding": "chunked"}}, 411, "length_required"),
    ("post", "runs/", {"body": "a=1", "media_type": "text/html"}, 415, "unsupported_media_type"),
    ("post", "runs/", {"body": "{}", "media_type": "*/*"}, 415, "unsupported_media_type"),
    ("post", "runs/1/readings/", {"body": "x", "media_type": "multipart/form-data"}, 400, "syntax"),
    ("get", "instruments/?serial=1", {}, 400, "unknown_key"),
    ("get", "instruments/?search=a&search=b", {}, 400, "invalid"),
    ("get", "instruments/?search=%00", {}, 400, "null_characters_not_allowed"),
    ("get", "instruments/?serial_number=", {}, 400, "required"),
    ("get", f"instruments/?customer={10**30}", {}, 400, "max_value"),
    ("get", "runs/?page_size=0", {}, 400, "min_value"),
    ("get", "runs/?state=lost", {}, 400, "invalid_choice"),
]


def test_an_error_has_the_one_shape(api):
    for method, path, options, status, code in BAD_REQUESTS:
        assert api.send(method, path, status=status, **options).json()["code"] == code, path


@pytest.mark.parametrize("path", ["customers/", "evaluate/", "budgets/"])
def test_a_body_that_no_record_could_hold_is_refused(api, path):
    for body, code in [
        ('{"name": ', "syntax"),
        (b'{"name": "\xff"}', "syntax"),
        ('{"name": "a", "name": "b"}', "syntax"),
        ('{"name": "\\ud800"}', "syntax"),
        ('{"\\udc00": 1}', "syntax"),
        ('{"name": "a\\u0000"}', "invalid"),
        ('{"name": NaN}', "not_a_number"),
        ('{"name": -1e999}', "not_a_number"),
        ('{"name": 1' + "0" * 5000 + "}", "not_a_number"),
        ("[" * 40 + "]" * 40, "too_deep"),
        ("[" * 100_000, "too_deep"),
        ("null", "invalid"),
        ("[1]", "invalid"),
        ('"text"', "invalid"),
    ]:
        assert api.post(path, body, 400)["code"] == code, body[:40]


@pytest.mark.parametrize("path", ["evaluate/", "budgets/"])
def test_a_document_of_too_many_values_is_refused(api, path):
    assert api.post(path, "[" + "0," * MAX_JSON_VALUES + "0]", 400)["code"] == "too_large"


def test_every_faulty_field_is_named(api):
    error = api.post("customers/", {"email": "nobody", "country": "Turkey"}, 400)
    assert place_of(error)[:2] == ("required", "name")
    assert {other["field"] for other in error["others"]} == {"email", "country"}
    assert "Did you mean name?" in api.post("customers/", {"nmae": "A"}, 400)["message"]
    assert api.post("customers/", {"id": 7, **CUSTOMER}, 400)["code"] == "read_only"


def test_a_charset_that_is_no_encoding_is_ignored(api):
    api.post("customers/", CUSTOMER, media_type="application/json; charset=hex")


def test_a_large_body_is_refused_unread(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 2**20
    assert api.post("customers/", {"name": "x" * 2**20}, 413)["code"] == "too_large"
    assert not Customer.objects.exists()


def test_the_rate_is_limited_for_each_user_and_minute(api, settings, monkeypatch):
    settings.API_RATE = 2
    monkeypatch.setattr("labsite.api.limits.time", lambda: 6045)
    api.get("runs/")
    api.get("jobs/")
    assert api.send("get", "runs/", status=429)["Retry-After"] == "15"
    Api(factories.person(Role.MANAGER)).get("runs/")
    monkeypatch.setattr("labsite.api.limits.time", lambda: 6060)
    api.get("runs/")


def test_a_fault_of_labsite_has_the_shape_too_and_tells_nothing(api, monkeypatch, caplog):
    monkeypatch.setattr("labsite.equipment.services.save_customer", lambda **_: {}["secret"])
    response = api.client.post("/api/v1/customers/", CUSTOMER, "application/json")
    assert (response.status_code, response.json()["code"]) == (500, "server_error")
    assert "secret" not in response.text
    assert "secret" in caplog.text


@pytest.mark.django_db(transaction=True)
def test_a_parameter_in_an_unknown_encoding_is_ignored(api, rf):
    from labsite.wsgi import application

    environ = rf.post("/api/v1/customers/", CUSTOMER, "application/json").environ
    environ |= {"CONTENT_TYPE": "application/json; a*=zz'x'%41", "HTTP_AUTHORIZATION": f"Bearer {api.token}"}
    statuses = []
    application(environ, lambda status, headers: statuses.append(status)).close()
    assert statuses == ["201 Created"]
