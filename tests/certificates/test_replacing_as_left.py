"""A replacement states the readings after an adjustment, as its original did. The readings are made up."""

import pytest

from certificates.selectors import content_of
from labsite.calibrations.models import Stage
from labsite.example.records import submit
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve, correct, replace
from uncertainty.tables.types import Table


def adjust(section, error):
    """As left, the multimeter reads that much high at 100 V."""
    table = Table(grid_columns(section), [["1", "100", f"{100 + error:.1f}"]])
    run = section.run
    add_readings(actor=run.measured_by, section=section, stage=Stage.AS_LEFT, table=table)


def test_a_replacement_keeps_the_as_left_readings_of_each_section(manager):
    run = factories.example_run("multimeter")
    second = factories.with_section(run, "multimeter", section_title="Rear terminals")
    adjust(run.first_section, -0.3)
    adjust(second, 0.4)
    original = approve(submit(run, manager=manager))

    replacement = replace(original, lambda copy: correct(copy, 2, "x", "100.2"))

    errors = {
        (stage.section, stage.stage): [line.value for line in stage.certified.lines]
        for stage in content_of(replacement).stages
    }
    assert errors == {
        (1, "as_found"): pytest.approx([0, 0.2, 0.3]),
        (1, "as_left"): pytest.approx([-0.3]),
        (2, "as_found"): pytest.approx([0, 0.1, 0.3]),
        (2, "as_left"): pytest.approx([0.4]),
    }
    assert "As left" in text_of_pdf(replacement.pdf.read())
