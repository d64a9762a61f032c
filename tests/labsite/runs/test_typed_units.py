"""Cells of the grid that carry their unit."""

import pytest

from labsite.runs import grid, readings
from labsite.runs.typed_units import in_own_units
from tests import factories
from tests.forms import Form
from uncertainty.tables.types import Column, Table

MM, SIGNAL = Column("l", "mm"), Column("X", is_signal=True)


@pytest.mark.parametrize(
    ("column", "typed", "stored"),
    [
        (MM, "+050.01 mm", "50.01"),
        (MM, "-000.020mm", "-0.020"),
        (MM, "-   0,50 mm", "-0,50"),
        (MM, "+000.00 mm", "0.00"),
        (MM, "050.10", "050.10"),
        (MM, "+1.9690 in", "50.0126"),  # An inch is 25.4 mm.
        (MM, "1,5 cm", "15"),
        (MM, "12,5 µm", "0,0125"),
        (Column("l", "m"), "50 mm", "0.05"),
        (Column("t", "°C"), "68 °F", "20"),
        (Column("u(t)", "°C", is_difference=True), "0.5 K", "0.5"),
        (Column("h", "%"), "45 %", "45"),
        (SIGNAL, "+0.10532 mV/V", "0.10532"),
        (Column("point", is_text=True), "+050 mm", "+050 mm"),
    ],
)
def test_a_fitting_unit_is_read(column, typed, stored):
    assert in_own_units(Table([column], [[typed]])).rows == [[stored]]


@pytest.mark.parametrize(
    ("column", "typed", "said"),
    [
        (MM, "50.01 kg", "kg cannot be converted to mm"),
        (MM, "50.0l", "Row 1"),
        (MM, "1 000 mm", "not a number"),
        (MM, "1,000.5 in", "not a number"),
        (MM, "50.01 mm50.02 mm", "not a number"),
        (MM, "+-5 mm", "not a number"),
        (MM, "- -5 mm", "not a number"),
        (MM, "mm", "not a number"),
        (SIGNAL, "2.0 kN", "without its unit"),
        (Column("n"), "5 mm", "without its unit"),
    ],
)
def test_any_other_stays_as_typed_and_is_marked(column, typed, said):
    table = in_own_units(Table([column], [[typed]]))
    assert table.rows == [[typed]]
    assert said in grid.slips(table)[0].message


def test_the_live_result_and_the_saved_table_read_alike(lab, signed_in, technician):
    run, page = factories.example_run("caliper", with_readings=False), signed_in(technician)
    typed = {"column": ["point", "l_s", "l_x"], "cell": ["1", "50", "+5.005 cm"]}
    live = page.post(f"/runs/{run.pk}/readings/so-far/", typed).json()
    assert live["respelt"] == [{"row": 0, "column": "l_x", "typed": "+5.005 cm", "number": "50.05"}]
    assert live["rows"]["0"]["figure"].startswith("0.05")
    Form(page, f"/runs/{run.pk}/readings/", "cell").send(**typed)
    assert readings.current_table(run.first_section, "as_found").rows == [["1", "50", "50.05"]]
