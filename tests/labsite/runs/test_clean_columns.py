"""Clean columns are read at once. That must give what reading cell by cell gives."""

import random

import pytest

from labsite.runs import grid, readings
from uncertainty.tables.bulk import clean_columns
from uncertainty.tables.types import Column, Table

COLUMNS = [Column("point", is_text=True), Column("F", "N"), Column("t")]
ODD = ["", " 1", "1,5", "−1", "1_0", "nan", "inf", "١", "1e0001", "1e999", "1e-999", "-0", "1;2", "1" * 101]


def both_ways(monkeypatch, module, function, table):
    def outcome():
        try:
            return repr(function(table))
        except readings.CellRefusal as refusal:
            return refusal.row, refusal.column

    with monkeypatch.context() as patch:
        patch.setattr(module, "clean_columns", lambda table: None)
        slow = outcome()
    return outcome(), slow


def test_any_cell_gives_the_same_number_or_refusal(monkeypatch):
    draw = random.Random(1)
    made_up = ["".join(draw.choices("0019..eE+-", k=draw.randint(1, 7))) for _ in range(3000)]
    long = [f"{draw.random():.30f}e{draw.randint(-330, 310)}" for _ in range(300)]
    tables = [Table(COLUMNS, [["a", "1", ""], ["", text, "2.50"]]) for text in ODD + made_up + long]
    assert sum(clean_columns(table) is not None for table in tables) > 500
    for table in tables:
        fast, slow = both_ways(monkeypatch, readings, readings.document_rows, table)
        assert fast == slow, table.rows


@pytest.mark.parametrize("odd", ["", "1,5", "x"])
@pytest.mark.parametrize("form", [".3f", "+.4e"])
def test_outliers_are_the_same_and_worded_alike(monkeypatch, form, odd):
    draw = random.Random(1)
    rows = [[str(n % 2), *(format(draw.gauss(20, 0.1), form) for _ in "Ft")] for n in range(40)]
    rows[7][1], rows[20][2] = format(200, form), odd
    fast, slow = both_ways(monkeypatch, grid, grid.outliers, Table(COLUMNS, rows))
    assert fast == slow
    assert "row=8" in fast
