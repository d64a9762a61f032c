"""Finding a procedure."""

from labsite.accounts.models import Role
from labsite.lab.models import Lab
from labsite.procedures.services import install_library
from tests import factories
from tests.certificates.steps import edit


def headings(client, query=""):
    choices = client.get(f"/runs/new/{query}").context["form"].fields["procedure"].choices
    return {heading: " ".join(str(label) for _key, label in group) for heading, group in choices}


def test_procedures_are_offered_by_field_with_the_instruments_last_one_first(technician, signed_in):
    install_library()
    run = factories.example_run("caliper")
    offered = headings(signed_in(technician), f"?instrument={run.instrument_id}")
    first, *_middle, last = offered.items()
    assert first[0] == "Last used for this instrument" and "Caliper" in first[1]
    assert last[0] == "Textbook examples" and "End gauge" in last[1]
    assert "Gauge block" in offered["Length"] and "Caliper" not in offered["Length"]
    assert "DC current" in offered["Electricity"] and "ISO 7500-1" in offered["Force"]


def test_a_lab_hides_a_field_with_its_procedures_and_settings(lab, signed_in):
    install_library()
    factories.example_run()
    client = signed_in(factories.person(Role.ADMINISTRATOR, "admin"))
    pages = {"/budgets/": "Cup anemometer", "/lab/edit/": "minimum_r", "/lab/scope/new/": 'name="direction"'}
    assert all(words in client.get(page).text for page, words in pages.items())
    edit(Lab.current(), unused_fields=["air speed", "force"])
    assert not any(words in client.get(page).text for page, words in pages.items())
    assert not {"Air speed", "Force"} & headings(client).keys() and "Mass" in headings(client)


def test_textbook_examples_stand_apart(reader, signed_in):
    install_library()
    procedures, textbook = (signed_in(reader).get(page).text for page in ("/budgets/", "/budgets/textbook/"))
    assert "End gauge" in textbook and "End gauge" not in procedures
    assert "Caliper against" in procedures and "Caliper against" not in textbook
