"""Runs in units that D-SI lacks, from the lab's records to the issued XML."""

import pytest
from django.core.exceptions import ValidationError
from lxml import etree

from labsite.calibrations.models import Run, Section, Stage
from labsite.common.fields import validate_unit
from labsite.equipment.models import Instrument, ScopeLine
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.procedures.scope.services import save_scope_line
from labsite.procedures.services import create_budget
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from labsite.runs.services import create_run
from tests.certificates.digital.test_dcc import items, texts
from tests.certificates.steps import approve
from uncertainty.calibration.types import ReferenceData
from uncertainty.tables.types import Table


def comparison(unit, step, **more):
    return {
        "title": "Comparison",
        "equations": ["E = x - x_ref"],
        "inputs": {
            "x": {"unit": unit, "components": [{"standard": 0.03, "unit": step}]},
            "x_ref": {"unit": unit},
        },
        "outputs": {"E": {"unit": step, "limits": {"lower": -2, "upper": 2}}},
        "readings": [{"x": 1, "x_ref": 1}],
        "monte_carlo": {"trials": 2**15, "digits": 1},
        "calibration": {
            "method": "Comparison",
            "quantity": "level",
            "certified": "E",
            "level": "x_ref",
            "read": ["x_ref", "x"],
            "references": {"x_ref": {"use": "reading"}},
        },
        **more,
    }


def run_in(unit, document, technician, manager):
    version = create_budget(actor=technician, document=document)
    scope = ScopeLine(
        quantity="level",
        procedures=[str(version.budget_id)],
        unit=unit,
        range_low=10,
        range_high=60,
        absolute=0.25,
    )
    save_scope_line(actor=manager, line=scope)
    data = ReferenceData(
        name="Standard", unit=unit, range_low=0, range_high=70, expanded=0.08, stated_drift=0
    )
    customer = records.add_customer("Works", technician=technician)
    item = Instrument(customer=customer, name="Meter", serial_number="1", unit=unit)
    save_instrument(actor=technician, instrument=item)
    conditions = {"temperature_start": 23, "temperature_end": 23, "seed": 1}
    run, section = Run(instrument=item, **conditions), Section(procedure="budget", budget_version=version)
    create_run(
        actor=technician,
        run=run,
        section=section,
        references={"x_ref": records.add_reference(data, manager=manager)},
    )
    table = Table(grid_columns(run.first_section), [["low", "20", "20.3"], ["high", "50", "49.6"]])
    add_readings(actor=technician, section=run.first_section, stage=Stage.AS_FOUND, table=table)
    return run


@pytest.mark.parametrize(
    ("unit", "step", "written", "size"),
    [
        ("dBm", "dB", r"\decibel", 1),
        ("HRC", "HRC", "|HRC", 1),
        ("psig", "psig", "|psig", 1),
        ("psig", "psi", r"\pascal", 6894.757),
        ("NTU", "NTU", "|NTU", 1),
    ],
)
def test_a_run_is_issued(unit, step, written, size, technician, manager, signed_in, blank_pages):
    run = run_in(unit, comparison(unit, step, check_units=unit != "NTU"), technician, manager)
    client, reference = signed_in(manager), run.first_section.references.get().reference
    start = f"/runs/new/?instrument={run.instrument_id}&procedure={run.first_section.budget_version_id}"
    assert reference.name in client.get(start).text

    xml = etree.fromstring(approve(records.submit(run, manager=manager)).dcc.read())

    columns = "//dcc:list/dcc:quantity/si:realListXMLList"
    assert texts(xml, f"{columns}/si:unitXMLList") == [f"|{unit}", f"|{unit}", written]
    assert texts(xml, "//dcc:nonSIUnit") == [f"|{unit}"]
    figures = items(xml, f"{columns}/si:valueXMLList | //si:valueExpandedMUXMLList")
    errors_and_cmc = [size * figure for figure in (0.3, -0.4, 0.25, 0.25)]
    assert list(map(float, figures)) == pytest.approx([20, 50, 20.3, 49.6, *errors_and_cmc])
    assert set(items(xml, "//dcc:validXMLList")) == {"true"}
    for page in (run, run.instrument, reference):
        assert unit in client.get(page.get_absolute_url()).text


def test_a_label_is_a_unit_only_once_a_budget_has_it(technician):
    with pytest.raises(ValidationError, match="NTU"):
        validate_unit("NTU")
    create_budget(actor=technician, document=comparison("NTU", "NTU", check_units=False))
    validate_unit("NTU")
    with pytest.raises(ValidationError, match="NTUU"):
        validate_unit("NTUU")
