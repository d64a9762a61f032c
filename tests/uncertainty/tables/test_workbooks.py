"""One made-up workbook, as LibreOffice saves it in each format."""

import pytest

from tests.uncertainty.tables.dialects import workbook
from tests.uncertainty.tables.test_cases import FILES
from tests.uncertainty.tables.test_reader import XY, refused, repacked, said
from uncertainty.tables import Column, faults, read_table
from uncertainty.tables.workbook import sheet_grids

COLUMNS = [Column("point", is_text=True), Column("x", "m/s"), Column("r", "N"), Column("h")]


def strict(part):
    for name in (b"spreadsheetml", b"officeDocument", b"drawingml"):
        part = part.replace(b"schemas.openxmlformats.org/%s/2006/" % name, b"purl.oclc.org/ooxml/%s/" % name)
    return part


@pytest.fixture(params=["xlsx", "strict", "xls", "ods"])
def data(request):
    if request.param == "strict":
        return repacked((FILES / "made-up.xlsx").read_bytes(), strict)
    return (FILES / f"made-up.{request.param}").read_bytes()


def test_formats_merged_cells_hidden_rows_and_formulas(data):
    table = read_table(data, COLUMNS)
    assert [column.unit for column in table.columns] == ["", "km/h", "kN", "%"]
    assert [[label, *map(float, cells)] for label, *cells in table.rows] == [
        ["a", 36.1, 1.5, 49.5],
        ["a", 36.2, 1.6, 50],
        ["b", 54, 1.6, 50],
    ]
    for words in ("were not: Instruments.", "hidden or filtered out, and were left out: 4.", "Line 7 is not"):
        assert words in said(table)


def test_serial_numbers_are_read_as_shown(data):
    readings, instruments = sheet_grids(data, None)
    shown = [[getattr(cell, "shown", cell) for cell in row] for row in instruments.rows[1:]]
    assert shown == [["004711", "2027-03-04"], ["012-0045", "a  b"]]
    assert readings.rows[readings.lines.index(3)][4] == "2026-03-01 10:00:01"


def test_limits_and_damage(data, monkeypatch):
    assert refused(data[: len(data) // 2], COLUMNS).code == "unreadable"
    monkeypatch.setattr(faults, "MAX_CELLS", 10)
    assert refused(data, COLUMNS).code == "too_large"


def test_a_repeated_row_cannot_outgrow_the_limits():
    def edit(part):
        return part.replace(
            b"<table:table-row ", b'<table:table-row table:number-rows-repeated="999999999" ', 1
        )

    assert refused(repacked((FILES / "made-up.ods").read_bytes(), edit), COLUMNS).code == "too_large"


@pytest.mark.parametrize("formula", ["=AVERAGE(C3:E3)", "=AVERAGE(Raw!B2:B9)", "=B2+1"])
def test_other_formulas_are_readings(formula):
    def edit(part):
        return (
            part.replace(b"<v></v>", b"<v>6</v>").replace(b"<v />", b"<v>6</v>").replace(b"<v/>", b"<v>6</v>")
        )

    assert read_table(repacked(workbook([["x", "y"], [1, 2], [3, formula]]), edit), XY).rows[1] == ["3", "6"]


def test_a_format_that_shows_thousands_gives_no_unit():
    assert read_table(workbook([["x", "y"], [1, 2000]], formats={"B2": '0.0,"kN"'}), XY).assumed == ["y"]


def test_a_column_that_an_open_document_hides_is_named():
    def hide(part):
        return part.replace(b"<table:table-column ", b'<table:table-column table:visibility="collapse" ', 1)

    assert "hidden, and were read: point" in said(
        read_table(repacked((FILES / "made-up.ods").read_bytes(), hide), COLUMNS)
    )
