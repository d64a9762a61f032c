"""Only a person knows what works in their name."""

from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.test import Client
from django.utils import timezone

from labsite.accounts import services
from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.verification import record_faults
from tests.factories import PASSWORD

GIVEN, OWN = "a password from the desk", "one that nobody else knows"


def sign_in(client, username, password):
    return client.post("/sign-in/", {"username": username, "password": password})


def for_a_new_person(admin, manager):
    user = User(username="new", full_name="New", role=Role.MANAGER)
    return services.save_user(actor=admin, user=user, password=GIVEN), GIVEN, admin.pk


def by_an_administrator(admin, manager):
    return services.save_user(actor=admin, user=manager, password=GIVEN), GIVEN, admin.pk


def on_the_command_line(admin, manager):
    return manager, services.renew_password(user=manager), None


@pytest.mark.parametrize("give", [for_a_new_person, by_an_administrator, on_the_command_line])
def test_a_given_password_serves_only_to_choose_another(give, client, admin, manager):
    user, given, giver = give(admin, manager)
    sign_in(client, user.username, given)
    for address in ("/", "/review/1/", "/account/tokens/new/"):
        assert client.post(address, {"name": "Rig"}).url == "/account/password/"
    assert client.get("/", headers={"Authorization": "Bearer x"}).url == "/account/password/"
    assert client.get("/api/v1/runs/").status_code == 401
    assert "Someone else set your password" in client.get("/account/password/").text
    assert "Choose another" in client.post("/account/password/", {"password": given}).text
    # A browser that was left at this page asks for the given one again.
    User.objects.filter(pk=user.pk).update(last_login=F("last_login") - timedelta(minutes=6))
    assert "current" in client.post("/account/password/", {"password": OWN}).context["form"].errors

    assert client.post("/account/password/", {"current": given, "password": OWN}).url == "/"
    assert [client.get(address).status_code for address in ("/", "/api/v1/runs/")] == [200, 200]
    latest = [(entry.action, entry.actor_id) for entry in trail.history(user)[:2]]
    assert latest == [("password_set", user.pk), ("password_given", giver)]
    assert list(record_faults()) == []


def test_a_given_password_can_sign_out_and_stops_no_rig(client, admin, technician):
    secret = services.create_token(actor=technician, user=technician, name="Rig")
    services.set_password(actor=admin, user=technician, password=GIVEN)
    sign_in(client, "technician", GIVEN)
    assert client.get("/api/v1/runs/", headers={"Authorization": f"Bearer {secret}"}).status_code == 200
    client.post("/sign-out/")
    assert client.get("/").url.startswith("/sign-in/")


def test_an_edit_that_was_opened_earlier_does_not_lift_the_duty(admin, technician):
    opened = User.objects.get(pk=technician.pk)
    services.set_password(actor=admin, user=technician, password=GIVEN)
    services.save_user(actor=admin, user=opened)
    assert User.objects.get(pk=technician.pk).must_change_password


def test_an_administrator_s_own_new_password_is_their_own(admin):
    assert not services.save_user(actor=admin, user=admin, password=OWN).must_change_password


def test_an_administrator_makes_no_token_in_another_s_name(admin, technician):
    with pytest.raises(PermissionDenied, match="only that person"):
        services.create_token(actor=admin, user=technician, name="Rig")


@pytest.mark.parametrize("by_release_1_0_0", [False, True])
def test_reactivating_revives_no_sign_in_or_token(by_release_1_0_0, client, admin, technician):
    sign_in(client, "technician", PASSWORD)
    secret = services.create_token(actor=technician, user=technician, name="Rig")
    assert client.get("/").status_code == 200
    technician.is_active = False
    if by_release_1_0_0:
        technician.save()
    else:
        services.save_user(actor=admin, user=technician)
    technician.is_active = True
    services.save_user(actor=admin, user=technician)

    assert client.get("/").status_code == 302
    assert services.valid_token(secret) is None
    afresh = Client()
    sign_in(afresh, "technician", PASSWORD)
    assert afresh.get("/").status_code == 200


@pytest.mark.parametrize("password", [PASSWORD, "wrong"])
def test_trying_during_a_lockout_does_not_prolong_it(password, client, technician):
    def let_pass(minutes):
        attempt = AccessAttempt.objects.get()
        AccessAttempt.objects.update(attempt_time=attempt.attempt_time - timedelta(minutes=minutes))

    for _ in range(5):
        sign_in(client, "technician", "wrong")
    let_pass(14)
    assert sign_in(client, "technician", password).status_code == 429
    assert AccessAttempt.objects.get().attempt_time < timezone.now() - timedelta(minutes=13)
    let_pass(2)
    assert sign_in(client, "technician", PASSWORD).status_code == 302
