import pytest

from labsite.common.spreadsheets import to_xlsx
from labsite.presentation.spreadsheets import sheets_of
from labsite.presentation.stage import StageView
from tests.certificates.contents import content_of
from tests.labsite.presentation.shown import view


def result_tables(shown):
    return sheets_of(shown.sheets(), shown.notices)


def records(sheets, title):
    sheet = next(sheet for sheet in sheets if sheet.title == title)
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


@pytest.mark.parametrize(
    "name",
    ["force-decreasing", "frequency-phase", "gum-impedance", "anemometer-wind-tunnel"],
)
def test_every_procedure_exports_plain_cells(name):
    sheets = result_tables(view(name))
    kinds = {type(cell) for sheet in sheets for row in sheet.rows for cell in row}
    assert float in kinds
    assert kinds <= {str, int, float, type(None)}
    assert to_xlsx(sheets).startswith(b"PK")


def test_a_budget_exports_unrounded_numbers():
    rows = records(result_tables(view("weight-10kg")), "W_x Uncertainty budget")
    drift = next(row for row in rows if row["Source"] == "Drift")
    assert drift["Contribution u_i(y) [g]"] == pytest.approx(0.015 / 3**0.5, rel=1e-12)


def test_certified_figures_export_as_they_are_stated():
    stage = content_of("iso7500").stages[0]
    third = records(result_tables(StageView(stage)), "Increasing force")[2]
    assert (third["Relative indication error q [%]"], third["Expanded uncertainty U [%]"]) == (0.114, 0.065)
