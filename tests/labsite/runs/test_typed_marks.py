"""A point or comma that may group thousands is asked about, in the grid and in a form's field."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import translation

from labsite.calibrations.models import Stage
from labsite.common.errors import Refusal
from labsite.common.forms import NumberField
from labsite.runs import readings
from labsite.runs.services import update_run
from labsite.runs.typed_marks import doubtful_cells
from tests import factories
from uncertainty.tables.types import Column, Table


@pytest.mark.parametrize(
    ("language", "rows", "doubtful"),
    [
        ("tr", [["500", "499,5"], ["1.000", "999,5"]], [(2, "a")]),
        ("tr", [["1", "1,001"], ["1", "1.000"]], [(2, "b")]),
        ("tr", [["500", "501"], ["1.000", "1.002"]], [(2, "a"), (2, "b")]),
        ("en", [["500", "499.5"], ["1,000", "999.5"]], [(2, "a")]),
        ("en", [["500", "499,5"], ["1.000", "999,5"]], [(2, "a")]),
        ("tr", [["1,000", "1,001"], ["2,000", "2,5"]], []),
        ("tr", [["1.000", "1.001"], ["2.000", "2.001"]], []),
        ("tr", [["2,5", "2.501"], ["5,1", "5.102"]], []),
    ],
)
def test_a_cell_is_doubtful_where_the_others_have_the_other_mark(language, rows, doubtful):
    with translation.override(language):
        found = doubtful_cells(Table([Column("a"), Column("b")], rows))
        assert [(each.row, each.column) for each in found] == doubtful


def test_the_grid_keeps_what_was_typed_and_stores_nothing(technician, signed_in):
    run = factories.example_run("iso7500", with_readings=False)
    base = readings.table_version(run.first_section, Stage.AS_FOUND)
    typed = {"column": ["nominal", "F1"], "cell": ["1.000", "999,5"], "base": base}
    page = signed_in(technician).post(reverse("run-readings", args=[run.pk]), typed).text
    assert ("Write 1000 or 1,000." in page, 'value="999,5"' in page) == (True, True)
    assert not run.first_section.batches.exists()


@pytest.mark.parametrize(("language", "own", "other"), [("tr", "1,013", "1.013"), ("en", "1.013", "1,013")])
def test_a_field_asks_about_the_other_languages_mark(language, own, other):
    with translation.override(language):
        assert [NumberField().clean(text) for text in (own, other + "2", "0" + other[1:])] == [
            1.013,
            1.0132,
            0.013,
        ]
        with pytest.raises(ValidationError, match="1013"):
            NumberField().clean(other)


@pytest.mark.parametrize("pressure", [1.013, 101.3, 101325])
def test_an_air_pressure_in_another_unit_is_refused(technician, pressure):
    run = factories.example_run("iso7500", with_readings=False)
    run.pressure = pressure
    with pytest.raises(Refusal, match="in hPa"):
        update_run(actor=technician, run=run, revision=run.revision)
