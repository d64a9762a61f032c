"""Made-up lists that were once stored wrongly. Each JSON file in cases/ says what is right."""

import json
from datetime import date
from pathlib import Path

import pytest

from labsite.equipment.models import Customer, Instrument
from labsite.example.records import issue, submit
from tests import factories
from tests.certificates.conftest import blank_pages  # noqa: F401

FOLDER = Path(__file__).parent / "cases"
CASES = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["page"] != "due"])
def test_a_list_is_stored_rightly_or_refused(name, upload, bring_in):
    case = CASES[name]
    kind, content = case["page"], (FOLDER / case["file"]).read_bytes()
    if "first" in case:
        bring_in(kind, (FOLDER / case["first"]).read_bytes())
    if case.get("refuse"):
        page = upload(kind, content)
        assert (page.outcomes[2], page.press_import()) == ("Needs a look", None)
        assert not Customer.objects.exists()
        return
    page = bring_in(kind, content)
    for sheet in case.get("or_says", []):
        if page.fields["sheet"] == sheet:
            sheet = page.form.xpath("//select[@name='sheet']/option[not(@selected)]/@value")[0]
        assert f"Import each in its turn: {sheet}" in page.text
        bring_in(kind, content, {"sheet": sheet})
    records = (Customer if kind == "customers" else Instrument).objects.all()
    found = [{key: str(getattr(record, key)) for key in case["records"][0]} for record in records]
    assert sorted(found, key=str) == sorted(case["records"], key=str)
    assert Customer.objects.get().name == "Acme Tooling"


@pytest.mark.long
@pytest.mark.usefixtures("blank_pages")
def test_a_certificate_sets_an_imported_due_date_anew(bring_in, manager):
    case = CASES["due-after-a-shorter-interval"]
    bring_in("instruments", (FOLDER / case["file"]).read_bytes())
    gauge, day = Instrument.objects.get(), date.fromisoformat(case["calibrated_on"])
    run = factories.example_run("weight", instrument=gauge, calibrated_on=day, received_on=day)
    issue(submit(run, manager=manager), manager=manager)
    gauge.refresh_from_db()
    assert str(gauge.due_on) == case["due_on"]
