"""The direction in which readings were taken is part of them."""

import pytest

from labsite.audit import trail
from labsite.example.records import example_run
from tests import factories
from tests.forms import Form
from tests.labsite.api.client import Api

OTHER = {"tension": "compression", "compression": "tension"}


@pytest.mark.parametrize("key", ["iso7500", "iso376"])
def test_the_form_asks_why_a_measured_direction_changes(signed_in, technician, key):
    run = factories.example_run(key, settings=example_run(key).settings | {"direction": "compression"})
    form = Form(signed_in(technician), f"/runs/{run.pk}/edit/", "reason")
    form.fields["settings.direction"] = "tension"
    assert "changes the direction" in form.send().context["form"].errors["reason"][0]
    assert form.send(reason="Chose the wrong one").status_code == 302
    entry = trail.history(run).filter(action="changed").first()
    assert (entry.after["settings"]["direction"], entry.reason) == ("tension", "Chose the wrong one")


def test_the_api_asks_why_for_any_section(technician):
    run, api = factories.machine_run(), Api(technician)
    run.refresh_from_db()
    settings = {"direction": OTHER[run.section(2).settings["direction"]]}
    body = {"revision": run.revision, "settings": settings, "section_title": "Second"}
    refusal = api.send("patch", f"runs/{run.pk}/sections/2/", body, status=400).json()
    assert (refusal["code"], refusal["field"]) == ("reason_required", "reason")
    api.send("patch", f"runs/{run.pk}/sections/2/", body | {"reason": "Wrong one"}, status=200)


@pytest.mark.parametrize(("before", "with_readings"), [("tension", False), (None, True)])
def test_an_unmeasured_or_a_first_direction_needs_no_reason(technician, before, with_readings):
    run = factories.example_run(with_readings=with_readings, settings={"direction": before})
    body = {"revision": run.revision, "settings": {"direction": "compression"}}
    Api(technician).send("patch", f"runs/{run.pk}/", body, status=200)
