"""Where the pages of a run lead."""

from labsite.calibrations.models import Stage
from labsite.equipment.models import Reference
from labsite.equipment.services import save_reference
from labsite.runs import grid, readings
from labsite.runs.services import submit_run
from tests import factories


def test_the_grid_as_left_starts_with_the_steps_as_found(lab):
    run = factories.example_run()
    found = [row[0] for row in readings.current_table(run.first_section, Stage.AS_FOUND).rows]
    section = run.first_section
    section.settings["capacity"] *= 2
    assert [row[0] for row in grid.starting_table(section).rows] != found
    assert [row[0] for row in grid.starting_table(section, Stage.AS_LEFT).rows] == found


def test_approving_its_procedure_leads_back_to_the_review(signed_in, technician, manager):
    run = submit_run(actor=technician, run=factories.example_run("weight"))
    client = signed_in(manager)
    approval = f"{run.first_section.budget_version.get_absolute_url()}approve/?run={run.pk}"
    assert approval in client.get(f"/review/{run.pk}/").text
    assert client.post(approval, {"password": factories.PASSWORD}).url == f"/review/{run.pk}/"


def test_a_standard_is_not_offered_as_its_own_reference(signed_in, technician, manager):
    run = factories.example_run(with_readings=False)
    item = run.instrument
    save_reference(
        actor=manager, reference=Reference(name=item.name, serial_number=item.serial_number, unit="kN")
    )
    form = signed_in(technician).get(f"/runs/{run.pk}/edit/").context["form"]
    assert list(form.fields["references.reference"].queryset) == [
        run.first_section.references.get().reference
    ]
