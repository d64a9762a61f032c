import tomllib
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from tests.engine import columns
from tests.paths import CASES
from uncertainty.calibration.outliers import find_outliers
from uncertainty.tables import Column, Table, read_table


def table_of(name):
    expected = columns(tomllib.loads((CASES / f"{name}.toml").read_text()))
    return read_table((CASES / f"{name}.csv").read_bytes(), expected)


def found(table):
    return [(outlier.row, outlier.column) for outlier in find_outliers(table)]


def position(table, name):
    return [column.name for column in table.columns].index(name)


@pytest.mark.parametrize("places", [1, -1, 3])
@pytest.mark.parametrize(
    ("name", "row", "column"),
    [
        ("force-10kN", 2, "F1"),
        ("force-10kN", 6, "X2"),
        ("force-10kN", 11, "F3"),
        ("force-10kN", 4, "nominal"),
        ("force-decreasing", 5, "X_down"),
        ("force-mixed-classes", 3, "F2"),
        ("anemometer-wind-tunnel", 1, "F"),
        ("anemometer-wind-tunnel", 200, "p"),
        ("anemometer-six-speeds", 4, "F"),
        ("gum-thermometer-line", 1, "t"),
        ("gum-thermometer-line", 10, "b"),
        ("frequency-phase", 100, "phase"),
        ("frequency-phase", 288, "phase"),
    ],
)
def test_a_slipped_decimal(name, row, column, places):
    table = table_of(name)
    cells, at = table.rows[row - 1], position(table, column)
    cells[at] = f"{Decimal(cells[at]).scaleb(places):f}"
    assert found(table) == [(row, column)]
    assert cells[at] in str(find_outliers(table)[0].message)


@pytest.mark.parametrize(
    ("name", "pair"), [("force-10kN", ["F2", "X2"]), ("anemometer-wind-tunnel", ["t", "h"])]
)
def test_two_cells_swapped(name, pair):
    table = table_of(name)
    cells, (first, second) = table.rows[4], (position(table, column) for column in pair)
    cells[first], cells[second] = cells[second], cells[first]
    assert found(table) == [(5, column) for column in pair]


def test_two_force_columns_swapped():
    table = table_of("force-10kN")
    rows = [[*row[:3], row[4], row[3], *row[5:]] for row in table.rows]
    assert found(replace(table, rows=rows)) == [(2, "F2")]


def test_a_wrong_zero_reading_is_the_only_one_named():
    table = table_of("force-10kN")
    table.rows[0][1] = "1.000"
    assert found(table) == [(1, "F1")]


@pytest.mark.parametrize("readings", [["10.01", "100.2", "10.02"], ["10.01", "100.2"]])
def test_few_readings_at_a_point(readings):
    rows = [["A", "5.00"], ["A", "5.01"], *(["B", reading] for reading in readings)]
    assert found(Table([Column("point", is_text=True), Column("x")], rows)) == [(4, "x")]


NOISE = np.random.default_rng(1).normal(size=20_000)


@pytest.mark.parametrize(
    "values",
    [
        NOISE,
        NOISE.cumsum(),
        np.round(NOISE / 3),
        np.repeat([0, 1000], 50) + NOISE[:100],
        np.tile(np.arange(1, 21), 2),
        10.0 ** np.arange(7),
        [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000],
        [0, 25, 50, 75, 100, 75, 50, 25, 0],
        [1, 2, 5, 10, 20, 50, 100, 50, 20, 10, 5, 2, 1],
    ],
    ids=["noise", "walk", "coarse", "step", "two runs", "decades", "1-2-5", "up and down", "1-2-5 and back"],
)
def test_ordinary_series_are_left_alone(values):
    assert found(Table([Column("x")], [[f"{value:g}"] for value in values])) == []


@pytest.mark.parametrize("repeats", [2, 3, 5, 10, 100])
@pytest.mark.parametrize("level", [0, 100])
def test_ordinary_repeats_are_left_alone(repeats, level):
    rows = [[str(n // repeats), f"{level + value:.3f}"] for n, value in enumerate(NOISE[:600])]
    assert found(Table([Column("point", is_text=True), Column("x")], rows)) == []


def test_the_zero_rows_of_a_machine_that_is_not_linear_are_left_alone():
    assert found(table_of("force-range-from-60")) == []


@pytest.mark.parametrize("names", [["nominal", "X1"], ["nominal", "F2", "X2"], ["F2", "X2"], ["nominal"]])
def test_the_zero_rows_of_some_columns_alone_are_left_alone(names):
    table = table_of("force-uneven-steps")
    kept = [position(table, name) for name in names]
    rows = [[row[at] for at in kept] for row in table.rows]
    assert found(Table([table.columns[at] for at in kept], rows)) == []
