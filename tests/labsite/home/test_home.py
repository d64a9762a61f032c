from datetime import timedelta

from django.utils import timezone

from labsite.equipment.services import save_instrument
from labsite.runs import services
from tests import factories


def tasks(client, part="to_do"):
    return {group.title: [task.url for task in group.tasks] for group in client.get("/").context[part]}


def test_each_role_sees_its_own_work(signed_in, technician, manager, reader):
    draft, waiting, returned = factories.example_run(), factories.submitted_run(), factories.submitted_run()
    services.return_run(actor=manager, run=returned, comment="Check the zero.")
    assert tasks(signed_in(technician)) == {
        "Returned to you": [returned.get_absolute_url()],
        "Your runs to finish": [draft.get_absolute_url()],
    }
    assert "Check the zero." in signed_in(technician).get("/").text
    assert tasks(signed_in(technician), "coming")["Your runs in review"] == [waiting.get_absolute_url()]
    assert tasks(signed_in(manager)) == {"Waiting for review": [f"/review/{waiting.pk}/"]}
    assert "Nothing needs doing today." in signed_in(reader).get("/").text


def test_an_instrument_is_coming_up_until_its_day(signed_in, technician, reader):
    instrument, client = factories.example_run().instrument, signed_in(reader)
    for days, part in ((61, None), (60, "coming"), (1, "coming"), (0, "to_do"), (-400, "to_do")):
        instrument.due_on = timezone.localdate() + timedelta(days=days)
        save_instrument(actor=technician, instrument=instrument)
        page = client.get("/").context
        groups = {
            name: group for name in ("to_do", "coming") for group in page[name] if "recall" in group.url
        }
        assert list(groups) == ([part] if part else [])
        assert not part or instrument.serial_number in client.get(groups[part].url).text


def test_a_visitor_chooses_the_language_and_keeps_it_on_signing_in(client, technician):
    assert 'href="?next=%2Fruns%2F&amp;language=tr"' in client.get("/sign-in/?next=/runs/").text
    assert '<html lang="en">' in client.get("/sign-in/?language=xx").text
    assert '<html lang="tr">' in client.get("/verify/unknown/?language=tr").text
    assert '<html lang="tr">' in client.get("/sign-in/").text
    client.post("/sign-in/?language=tr", {"username": "technician", "password": factories.PASSWORD})
    technician.refresh_from_db()
    assert technician.language == "tr"


def test_the_audit_trail_filters_by_person_and_by_the_lab_s_days(signed_in, technician, manager, settings):
    factories.example_run()
    client = signed_in(manager)

    def names(**query):
        return {row[2]["value"] for row in client.get("/audit/", query).context["table"]["rows"]}

    assert names(person=technician.pk) == {"Technician"} != names()
    # At any hour, the day differs from UTC's in one of these zones.
    for settings.TIME_ZONE in ("Pacific/Kiritimati", "Etc/GMT+12"):
        today, day = timezone.localdate(), timedelta(days=1)
        assert names(first_day=today, last_day=today, person=technician.pk) == {"Technician"}
        assert names(first_day=today + day) == names(last_day=today - day) == set()
    assert names(first_day="0001-01-01", last_day="9999-12-31") == names()
