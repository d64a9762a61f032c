"""A curve and a decision rule's risks, from a run to its issued certificate."""

import pytest
from lxml import etree

from labsite.calibrations.models import Stage
from labsite.example.records import issue, submit
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from tests.certificates.digital.test_dcc import xml_of
from tests.certificates.digital.test_non_si_runs import comparison, run_in
from uncertainty.tables.types import Table


def issued(weights, technician, manager):
    document = comparison(
        "V",
        "V",
        decision_rule={"kind": "rss", "in_tolerance_probability": 0.9},
        fit={"x": "x_ref", "y": "x", "weights": weights, "at": [{"x": 30}, {"y": 40, "u": 0.1}]},
        readings=[{"x": x, "x_ref": x} for x in (20, 35, 50)],
    )
    document["inputs"]["x"]["components"].append({"resolution": 0.1})
    document["outputs"]["E"]["limits"] = {"lower": -0.65, "upper": 0.65}
    run = run_in("V", document, technician, manager)
    table = Table(grid_columns(run.first_section), [["middle", "35", "34.96"]])
    add_readings(actor=technician, section=run.first_section, stage=Stage.AS_FOUND, table=table)
    run.refresh_from_db()
    return issue(submit(run, manager=manager), manager=manager)


def quantities(root, name):
    return root.xpath("//*[local-name()='quantity'][*[local-name()='name']/* = $name]", name=name)


@pytest.mark.parametrize("weights", ["none", "y"])
def test_the_xml(weights, lab, technician, manager):
    root = etree.fromstring(issued(weights, technician, manager).dcc.read())
    (slope,) = quantities(root, "Slope")
    if weights == "none":
        assert slope.find(".//{*}valueStandardMU") is None
        assert root.find(".//{*}valueStandardMUXMLList") is None
    else:
        assert float(slope.findtext(".//{*}valueStandardMU")) == pytest.approx(
            0.1 / (12 * 450) ** 0.5, rel=0.01
        )
        assert len(root.findall(".//{*}valueStandardMUXMLList")) == 2
    # U is raised to the CMC of 0.25 V, and √(0.65² − 0.25²) = 0.6.
    (accepted,) = quantities(root, "Upper acceptance limit")
    assert set(accepted.findtext(".//{*}valueXMLList").split()) == {"0.6"}
    assert len(quantities(root, "False acceptance")) == 1


def test_a_cup_anemometer_gives_standard_errors_and_no_uncertainty_of_its_line():
    root = xml_of("cup-anemometer")
    assert root.find(".//{*}valueStandardMU") is None
    assert len(quantities(root, "Standard error of a₁")) == 1
