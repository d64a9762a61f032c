import pytest

from labsite.operations.proxy import client_address
from tests import factories


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.7", "127.0.0.1"),
        (1, "192.0.2.7", "192.0.2.7"),
        (1, "192.0.2.99, 192.0.2.7", "192.0.2.7"),
        (2, "192.0.2.99, 2001:db8::7, 192.0.2.1", "2001:db8::7"),
        (2, "192.0.2.7", "127.0.0.1"),
        (1, "192.0.2.99:1, 192.0.2.7:50123", "192.0.2.7"),
        (1, "[2001:db8::7]:50123", "2001:db8::7"),
        (1, "[2001:db8::7]", "2001:db8::7"),
        (1, "2001:db8::7:443", "2001:db8::7:443"),
        (1, "unknown", "127.0.0.1"),
    ],
)
def test_only_what_the_proxies_wrote_is_believed(rf, settings, proxies, forwarded, expected):
    settings.PROXY_COUNT = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == expected


def test_a_lockout_behind_a_proxy_shuts_out_only_the_client_that_failed(client, technician, settings):
    settings.PROXY_COUNT = 1

    def sign_in(password, address):
        form = {"username": "technician", "password": password}
        return client.post("/sign-in/", form, headers={"X-Forwarded-For": address}).status_code

    for _ in range(settings.AXES_FAILURE_LIMIT):
        sign_in("wrong", "192.0.2.7")
    assert sign_in(factories.PASSWORD, "192.0.2.7") == 429
    assert sign_in(factories.PASSWORD, "192.0.2.8") == 302
