"""The trail never says that someone created or changed a record that they only used."""

import pytest

from labsite.audit.models import Entry
from labsite.equipment.models import Reference
from labsite.runs.copies import copy_for_replacement
from labsite.runs.services import update_run
from tests import factories
from tests.labsite.orders.steps import certify, ordered_run, text_of


@pytest.fixture
def site(signed_in, technician):
    _order, run = ordered_run()
    (link,) = factories.example_run("pressure", with_readings=False).first_section.references.all()
    update_run(actor=technician, run=run, revision=run.revision, references={link.role: link.reference})
    copy_for_replacement(actor=technician, run=certify(run).run, reason="A wrong address")
    return signed_in(technician)


def test_each_kind_of_link_reads_truly_in_the_list_and_on_its_page(site):
    for record_type, action, words in [
        ("calibrations.runreference", "created", "Chosen for a run"),
        ("calibrations.runreference", "changed", "Chosen in place of another"),
        ("calibrations.runreference", "copied", "Kept for a replacement"),
        ("certificates.link", "created", "Cited on a certificate"),
        ("orders.itemrun", "created", "Added to an order"),
        ("equipment.reference", "created", "Created"),
    ]:
        entry = Entry.objects.filter(record_type=record_type, action=action).first()
        assert words in text_of(site.get(f"/audit/{entry.pk}/")).split("Record")[0].split("Who")[1]
        subject = {"subject_type": entry.subject_type, "subject_id": entry.subject_id, "sort": "4"}
        rows = site.get("/audit/", subject).context["table"]["rows"]
        assert [row[3]["value"] for row in rows if row[0]["value"] == entry.pk] == [words]

    run = Entry.objects.get(record_type="orders.itemrun").after["run"]
    assert "Chosen in place of another Reference standard" in text_of(site.get(f"/runs/{run}/"))


def test_the_filter_follows_the_words(site):
    def listed(action):
        rows = site.get(
            "/audit/", {"action": action, "search": Reference.objects.first().serial_number}
        ).context["table"]["rows"]
        return {Entry.objects.get(pk=row[0]["value"]).record_type for row in rows}

    assert listed("chosen") == {"calibrations.runreference"}
    assert not listed("created") & {"calibrations.runreference", "certificates.link"}
    assert "equipment.reference" in listed("created")
