from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from labsite.accounts import services
from labsite.accounts.models import Role, Token, User
from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.common.errors import Conflict, Refusal
from tests.factories import PASSWORD


def sign_in(client, username, password):
    return client.post("/sign-in/", {"username": username, "password": password})


def test_five_wrong_passwords_lock_out_until_an_administrator_unlocks(client, technician, admin):
    for _ in range(5):
        sign_in(client, "technician", "wrong")
    locked = sign_in(client, "technician", PASSWORD)
    assert locked.status_code == 429
    assert "Sign-in is locked" in locked.text

    services.unlock(actor=admin, user=technician)
    assert sign_in(client, "technician", PASSWORD).status_code == 302


def test_someone_who_left_loses_session_and_token_but_stays_in_the_records(signed_in, technician, admin):
    client = signed_in(technician)
    secret = services.create_token(actor=technician, user=technician, name="Rig")
    technician.is_active = False
    services.save_user(actor=admin, user=technician)

    assert client.get("/").status_code == 302
    assert sign_in(client, "technician", PASSWORD).status_code == 200
    assert services.valid_token(secret) is None
    assert trail.history(technician).filter(action="changed").first().after["is_active"] is False
    with pytest.raises(TypeError):
        technician.delete()


def test_the_last_administrator_stays(admin):
    admin.role = Role.MANAGER
    with pytest.raises(Conflict, match="no administrator"):
        services.save_user(actor=User.objects.get(pk=admin.pk), user=admin)


def test_only_an_administrator_sets_another_s_password(manager, technician):
    with pytest.raises(PermissionDenied):
        services.set_password(actor=manager, user=technician, password="another long password")


def test_a_short_password_is_refused_beside_its_field(admin):
    with pytest.raises(ValidationError) as refusal:
        services.save_user(actor=admin, user=User(username="new", full_name="New"), password="short")
    assert list(refusal.value.message_dict) == ["password"]


def test_a_password_changes_only_with_the_present_one(signed_in, technician):
    client = signed_in(technician)
    new = {"password": "another long password"}
    assert "not your password" in client.post("/account/password/", {"current": "wrong", **new}).text
    assert client.post("/account/password/", {"current": PASSWORD, **new}).status_code == 302
    assert client.get("/").status_code == 200
    assert User.objects.get(pk=technician.pk).check_password(new["password"])


def test_no_secret_is_stored(technician):
    secret = services.create_token(actor=technician, user=technician, name="Rig")
    stored = str([list(Token.objects.values()), list(Entry.objects.values())])
    assert services.valid_token(secret).user == technician
    assert secret not in stored
    assert technician.password not in stored


def test_a_token_ends_when_revoked_or_after_its_last_day(technician):
    today = timezone.localdate()
    revoked, expiring = (
        services.create_token(actor=technician, user=technician, name=name, expires_on=today) for name in "ab"
    )
    services.revoke_token(actor=technician, token=services.valid_token(revoked))
    assert services.valid_token(revoked) is None
    assert services.valid_token(expiring)

    Token.objects.update(expires_on=today - timedelta(days=1))
    assert services.valid_token(expiring) is None
    with pytest.raises(Refusal, match="has passed"):
        services.create_token(
            actor=technician, user=technician, name="c", expires_on=today - timedelta(days=1)
        )


def test_the_language_button_leads_back_only_within_the_site(signed_in, reader):
    client = signed_in(reader)
    assert client.post("/account/language/", {"language": "tr", "next": "/runs/"}).url == "/runs/"
    assert '<html lang="tr">' in client.get("/runs/").text
    assert client.post("/account/language/", {"language": "en", "next": "//example.org/"}).url == "/"


def test_asking_for_the_password_again_locks_after_five_failures_in_a_row(signed_in, technician):
    client = signed_in(technician)

    def confirm(password):
        return client.post("/account/password/", {"current": password, "password": "short"}).status_code

    assert [confirm(password) for password in ["a slip"] * 4 + [PASSWORD] + ["a slip"] * 4] == [200] * 9
    assert "slip" not in AccessAttempt.objects.get().post_data
    assert [confirm("a slip"), confirm(PASSWORD)] == [429, 429]
    assert services.is_locked_out(technician)
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert not services.is_locked_out(technician)


def test_an_edit_does_not_bring_back_a_password_that_was_changed_meanwhile(admin, technician):
    opened = User.objects.get(pk=technician.pk)
    services.set_password(actor=technician, user=technician, password="another long password")
    services.save_user(actor=admin, user=opened)
    assert User.objects.get(pk=technician.pk).check_password("another long password")


def test_an_ended_session_does_not_put_the_sign_in_page_inside_another(lab, client):
    assert client.post("/customers/import/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    from_editor = client.post("/budgets/new/", headers={"HX-Request": "true", "HX-Trigger": "editor"})
    assert from_editor.status_code == 302
