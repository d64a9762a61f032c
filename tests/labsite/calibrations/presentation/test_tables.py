import pytest

from labsite.calibrations.presentation.tables import result_tables
from labsite.common.spreadsheets import to_xlsx
from tests.certificates.contents import content_of
from tests.labsite.calibrations.presentation.shown import case


def records(sheets, title):
    sheet = next(sheet for sheet in sheets if sheet.title == title)
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


@pytest.mark.parametrize(
    "name",
    ["force-decreasing", "frequency-phase", "series-pooled", "gum-impedance", "anemometer-wind-tunnel"],
)
def test_every_procedure_exports_plain_cells(name):
    sheets = result_tables(case(name))
    kinds = {type(cell) for sheet in sheets for row in sheet.rows for cell in row}
    assert float in kinds
    assert kinds <= {str, int, float, type(None)}
    assert to_xlsx(sheets).startswith(b"PK")


def test_a_budget_exports_unrounded_numbers():
    rows = records(result_tables(case("weight-10kg")), "W_x Uncertainty budget")
    drift = next(row for row in rows if row["Source"] == "Drift")
    assert drift["Contribution u_i(y) [g]"] == pytest.approx(0.015 / 3**0.5, rel=1e-12)


def test_certified_figures_export_as_they_are_stated():
    stage = content_of("iso7500").stages[0]
    third = records(result_tables(stage.result, stage.certified), "E Certified results")[2]
    assert (third["Value E [%]"], third["Expanded uncertainty U [%]"]) == (0.114, 0.065)
