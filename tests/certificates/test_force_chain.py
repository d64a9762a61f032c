"""From the force standard through a transducer to a customer's machine, and that machine's extensometer."""

import pytest
from django.urls import reverse

from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.services import withdraw_certificate
from certificates.traceability import affected_by, chain_of, resting_on
from certificates.verification import lab_faults
from labsite.calibrations.models import Section, Stage
from labsite.equipment.models import Reference
from labsite.example.records import add_reference, submit
from labsite.runs.procedures import default_settings, grid_columns
from labsite.runs.recording import add_readings
from labsite.runs.sections import add_section
from tests import factories
from tests.certificates.steps import approve, days_ago, reference_of
from uncertainty.library.examples import example_run
from uncertainty.tables.types import Table

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")

TRANSDUCER, EXTENSOMETER = example_run("iso376"), example_run("iso9513")


def enter(run, cells, section=1, key=""):
    table = Table(grid_columns(run.section(section), key=key), cells)
    add_readings(
        actor=run.measured_by, section=run.section(section), stage=Stage.AS_FOUND, key=key, table=table
    )


def adopted_transducer(manager, client, sign=""):
    run = factories.example_run("iso376", with_readings=False, calibrated_on=days_ago(20))
    enter(run, [[row[0], *(cell and sign + cell for cell in row[1:])] for row in TRANSDUCER.cells])
    enter(run, TRANSDUCER.tables["creep"], key="creep")
    certificate = approve(submit(run, manager=manager))
    address = reverse("certificate-adopt", args=[certificate.pk])
    page = client.get(address)
    assert "2.00115 mV/V" in page.text
    assert "<i>a</i><sub>1</sub> = " in page.text
    assert set(page.context["form"].fields) == {
        "valid_until",
        "stated_drift",
        "stated_drift_percent",
        "correct_for_temperature",
    }
    assert (
        client.post(address, {"valid_until": days_ago(-300), "stated_drift_percent": "0.02"}).status_code
        == 302
    )
    return certificate, Reference.objects.get(serial_number=certificate.serial_number)


def machine_run(reference, manager, sign="", direction="compression"):
    """It shows 0.3 % too much where the transducer gives its own certified deflections."""
    settings = example_run("iso7500").settings | {"capacity": 100, "direction": direction}
    run = factories.example_run(
        "iso7500", with_readings=False, settings=settings, references={"reference": reference}
    )
    signals = {20: "0.40038", 40: "0.80069", 60: "1.20095", 80: "1.60104", 100: "2.00115"}
    steps = [[str(force), *[f"{force * 1.003:.3f}", sign + signal] * 3] for force, signal in signals.items()]
    enter(run, [["0"] * 7, *steps, ["0"] * 7])
    return submit(run, manager=manager)


def obstacles(run):
    return [obstacle.code for obstacle in draft_review(run).obstacles]


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_transducers_certificate_reaches_a_machine_with_nothing_retyped(manager, signed_in, sign):
    _, reference = adopted_transducer(manager, signed_in(manager), sign)
    (stage,) = content_of(approve(machine_run(reference, manager, sign))).stages
    assert stage.result.warnings == []
    assert [step.q for step in stage.result.steps] == pytest.approx([0.3] * 5, abs=0.005)
    # The worked case's U with decreasing force, or with increasing where that is larger, rounded up.
    # At 100 kN it has 15 degrees of freedom: 0.0273 / 2 × 2.18 = 0.0298.
    assert [2 * step.u_cal for step in stage.result.steps] == [0.11, 0.078, 0.063, 0.034, 0.030]
    assert [point["class"] for point in stage.document["reference"]["points"]] == ["0.5"] * 3 + ["00"] * 7
    assert obstacles(machine_run(reference, manager, sign, "tension")) == ["wrong_direction"]
    assert list(lab_faults()) == []


def test_a_fault_is_traced_from_the_force_standard_to_the_machine(manager, signed_in):
    transducer, reference = adopted_transducer(manager, signed_in(manager))
    machine, waiting = approve(machine_run(reference, manager)), machine_run(reference, manager)
    assert [step.source for step in chain_of(machine)] == [transducer, None]

    standard = reference_of(transducer.run)
    found = affected_by(standard, days_ago(25), days_ago(15))
    assert [(each.certificate, each.through) for each in found] == [(transducer, None), (machine, transducer)]
    assert affected_by(standard, days_ago(15), days_ago(0)) == []

    assert obstacles(waiting) == []
    withdraw_certificate(actor=manager, certificate=transducer, reason="A weight of the machine was touching")
    assert obstacles(waiting) == ["reference_certificate_lapsed"]
    assert [each.certificate for each in resting_on(transducer)] == [machine]
    assert chain_of(machine)[0].is_in_doubt


def test_an_extensometer_is_a_section_of_a_machines_run(technician, manager):
    run = factories.example_run("iso7500")
    section = Section(run=run, procedure="iso9513")
    assert default_settings(section) == {}
    section.settings = EXTENSOMETER.settings | {"extensometer": "Example Instruments EX-50, no. 8001"}
    calibrator = add_reference(EXTENSOMETER.references["reference"], manager=manager)
    add_section(actor=technician, section=section, references={"reference": calibrator})
    for key, cells in EXTENSOMETER.all_cells.items():
        enter(run, cells, 2, key)
    force, length = content_of(approve(submit(run, manager=manager))).stages
    assert (force.certified.quantity, length.result.class_) == ("force", "0.5")
    assert str(length.statement().summary.subject) == "Extensometer, 0.05 mm to 5 mm, gauge length 50 mm"
    assert list(lab_faults()) == []
