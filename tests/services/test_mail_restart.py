import socket

import pytest

from tests.factories import PASSWORD
from tests.mail_server import mail_server
from tests.services.clients import Person
from tests.services.processes import free_port
from tests.waiting import wait_until

pytestmark = pytest.mark.services


def test_a_mail_outlives_the_process_that_was_sending_it(any_lab):
    lab, port = any_lab, free_port()
    lab.environment |= {
        "LABSITE_SMTP_URL": f"smtp+plain://127.0.0.1:{port}",
        "LABSITE_MAIL_FROM": "lab@example.org",
    }
    _, address, sending = lab.start_site()

    with socket.create_server(("127.0.0.1", port)) as silent:
        silent.settimeout(90)
        Person(address, "technician", PASSWORD).send_form(
            "/mail/trial/", "subject", recipients="manager@example.org"
        )
        with silent.accept()[0]:
            sending.kill()

    with mail_server(port) as mailbox:
        if lab.has_redis:
            lab.redis.kill()
            lab.start_redis()
            lab.start_worker()
        else:
            lab.start_site()
        assert wait_until(lambda: mailbox.recipients) == [["manager@example.org"]]
