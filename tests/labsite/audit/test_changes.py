import re

import lxml.html

from labsite.audit import trail
from labsite.audit.changes import Names, changes
from labsite.equipment.services import save_instrument
from labsite.runs.services import update_run
from tests import factories


def told(entry):
    return {each.field: (each.before, each.after) for each in changes(entry, Names.for_entries([entry]))}


def test_a_linked_record_keeps_the_name_that_it_had(technician):
    run = factories.example_run()
    named = str(run.instrument)
    run.instrument.name = "Renamed"
    save_instrument(actor=technician, instrument=run.instrument)
    creation = told(trail.history(run).last())
    assert (creation["Instrument"], creation["Measured by"]) == (("", named), ("", "Technician"))


def test_only_the_settings_that_changed_are_told(technician):
    run = factories.example_run(with_readings=False)
    section = run.first_section
    section.settings["preloads"] = 7
    references = {link.role: link.reference for link in run.first_section.references.all()}
    update_run(actor=technician, run=run, section=section, revision=run.revision, references=references)
    assert told(trail.history(run).first()) == {"Preloads": ("3", "7")}


def test_digests_are_on_an_entrys_page_and_not_in_the_history(signed_in, technician):
    run = factories.example_run()
    client = signed_in(technician)
    page = lxml.html.fromstring(client.get(run.get_absolute_url()).text)
    history = page.get_element_by_id("history").text_content()
    assert "nominal" in history
    assert not re.search(r"No\. \d|[{}]|[0-9a-f]{64}", history)
    entered = trail.history(run).first()
    assert entered.after["rows"] in client.get(f"/audit/{entered.pk}/").text
