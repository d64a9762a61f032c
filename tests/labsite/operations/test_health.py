from django.db import OperationalError

from labsite.audit.models import Head


def test_anyone_may_ask_a_healthy_site(client, worker):
    answer = client.get("/health/")
    assert answer.status_code == 200
    assert answer.json() == {"status": "ok", "database": "ok", "broker": "ok", "workers": 1}


def test_a_site_without_workers_is_degraded_but_up(client, db):
    answer = client.get("/health/")
    assert (answer.status_code, answer.json()["status"], answer.json()["workers"]) == (200, "degraded", 0)


def test_a_site_without_its_database_is_down(client, db, monkeypatch):
    def unreachable():
        raise OperationalError("connection to secret-host refused")

    monkeypatch.setattr(Head.objects, "exists", unreachable)
    answer = client.get("/health/")
    assert (answer.status_code, answer.json()["database"]) == (503, "down")
    assert "secret-host" not in answer.text
