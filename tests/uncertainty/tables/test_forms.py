"""Every form of file gives the numbers of the clean one, for the force, anemometer and frequency tables."""

import csv
import tomllib
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine import columns
from tests.paths import CASES
from tests.uncertainty.tables.dialects import aligned, delimited, respelt, workbook
from uncertainty.tables import Column, read_table
from uncertainty.tables.rows import read_rows, split_header, table_rows

TITLE = "Ölçüm 12, Prüfstand 3; 20.12.2026\n"
# For each table: the column to write in another unit, that unit, and how many of it make the usual one.
TABLES = {
    "force-decreasing": ("F2", "N", 1000),
    "anemometer-wind-tunnel": ("p", "Pa", 100),
    "frequency-phase": ("phase", "ns", 10**9),
}


def headed(rows, spell):
    return [[spell(*split_header(header)) for header in rows[0]], *rows[1:]]


def with_units_row(rows, spell):
    names, units = zip(*map(split_header, rows[0]), strict=True)
    return [list(names), [spell(unit) for unit in units], *rows[1:]]


def with_extras(rows):
    times = (f"2026-12-20 10:{n // 60:02}:{n % 60:02}" for n in range(len(rows)))
    return [["Time", *rows[0], "Remarks"], *([next(times), *row, "ok, steady"] for row in rows[1:])]


def numeric(rows):
    return [rows[0], *([float(cell) if cell else None for cell in row] for row in rows[1:])]


def exponents(rows):
    def spell(header, cell):
        return f"{Decimal(cell):E}" if cell and header != "point" else cell

    return [rows[0], *(list(map(spell, rows[0], row)) for row in rows[1:])]


FORMS = {
    **{
        encoding: lambda rows, encoding=encoding: (TITLE + delimited(rows)).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "cp1254": lambda rows: ("Işık ölçümü, İzmir\n" + delimited(rows)).encode("cp1254"),
    "crlf": lambda rows: delimited(rows, line_end="\r\n").encode(),
    "cr": lambda rows: delimited(rows, line_end="\r").encode(),
    "cr cr lf": lambda rows: delimited(rows, line_end="\r\r\n").encode(),
    "no last line end": lambda rows: delimited(rows).rstrip(),
    "semicolons": lambda rows: delimited(rows, ";"),
    "tabs": lambda rows: delimited(rows, "\t"),
    "spaces": lambda rows: "\n".join(map(" ".join, rows)),
    "two spaces": lambda rows: "\n".join(map("  ".join, rows)),
    "spaces and dashes": lambda rows: "\n".join(" ".join(cell or "-" for cell in row) for row in rows),
    "aligned right": aligned,
    "aligned left": lambda rows: aligned(rows, str.ljust),
    "aligned with extras": lambda rows: aligned(with_extras(respelt(rows, mark=","))),
    "sep line": lambda rows: "sep=;\n" + delimited(rows, ";"),
    "decimal commas": lambda rows: delimited(respelt(rows, mark=","), ";"),
    "decimal commas and tabs": lambda rows: delimited(respelt(rows, mark=","), "\t"),
    "quoted decimal commas": lambda rows: delimited(respelt(rows, mark=",")),
    "unicode minus": lambda rows: delimited(respelt(rows, minus="−")),
    "exponents": lambda rows: delimited(exponents(rows)),
    "quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: "\n".join(" , ".join(f"{cell}\u00a0" for cell in row) for row in rows),
    "quoted and padded": lambda rows: "\n".join(" ; ".join(f'"{cell}"' for cell in row) for row in rows),
    "settings above": lambda rows: "Report;;\nOperator;Technician\nInterval;1,5\n\n" + delimited(rows, ";"),
    "comments": lambda rows: "# rig 2\n" + delimited(rows[:3]) + "# paused, 5 min\n" + delimited(rows[3:]),
    "header as a comment": lambda rows: "# " + delimited(rows),
    "footer": lambda rows: delimited([*rows, [], ["Mean", *rows[2][1:]], ["Exported by rig 2"]], ";"),
    "empty rows and columns": lambda rows: "\n;;\n" + "\n\n".join(";" + ";;".join(row) + ";" for row in rows),
    "trailing commas": lambda rows: delimited(rows[:1]) + delimited([[*row, ""] for row in rows[1:]]),
    "units row": lambda rows: delimited(with_units_row(rows, str), ";"),
    "units row in brackets": lambda rows: aligned(with_units_row(rows, lambda unit: f"[{unit or '-'}]")),
    "extra columns": lambda rows: delimited(with_extras(rows)),
    "upper case": lambda rows: delimited(headed(rows, lambda name, unit: f"{name} ({unit})".upper())),
    "turkish upper case": lambda rows: delimited(
        headed(rows, lambda name, unit: f"{name.replace('i', 'İ').upper()} [{unit}]")
    ),
    "spacing": lambda rows: delimited(
        headed(rows, lambda name, unit: f" {name.replace('_', ' ')}  [ {unit} ]")
    ),
    "unit after a slash": lambda rows: delimited(headed(rows, lambda name, unit: f"{name}/{unit or 1}")),
    "another order": lambda rows: delimited([row[::-1] for row in rows]),
    "workbook": lambda rows: workbook(numeric(rows)),
    "workbook of text": lambda rows: workbook(respelt(rows, mark=",")),
    "second sheet": lambda rows: workbook(
        [["Notes"]], [["Title"], [], *([None, *row] for row in numeric(rows))]
    ),
}


def clean(name):
    document = tomllib.loads((CASES / f"{name}.toml").read_text())
    # The added time column has a step of its own.
    expected = columns(document | {"interval": 1} if "frequency" in name else document)
    return list(csv.reader((CASES / f"{name}.csv").read_text().splitlines()))[:70], expected


def assert_reads_as(data, rows, expected):
    found = read_rows(table_rows(read_table(data, expected)), expected)
    assert set(found) == {split_header(header)[0] for header in rows[0]}
    for header, *cells in zip(*rows, strict=True):
        if header == "point":
            assert found[header] == cells
        else:
            np.testing.assert_allclose(
                found[split_header(header)[0]], [float(c or "nan") for c in cells], 1e-15
            )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TABLES)
def test_form(name, form):
    rows, expected = clean(name)
    assert_reads_as(FORMS[form](rows), rows, expected)


@pytest.mark.parametrize(
    ("separator", "mark", "group"),
    [
        (",", ".", ""),
        (",", ".", ","),
        (";", ",", "."),
        (";", ",", " "),
        ("\t", ",", "\u202f"),
        (";", ".", "'"),
    ],
)
@pytest.mark.parametrize("name", TABLES)
def test_another_unit_with_grouped_thousands(name, separator, mark, group):
    rows, expected = clean(name)
    column, unit, factor = TABLES[name]
    at = [split_header(header)[0] for header in rows[0]].index(column)
    changed = [list(row) for row in rows]
    changed[0][at] = f"{column} [{unit}]"
    for row in changed[1:]:
        row[at] = f"{Decimal(row[at]) * factor:f}"
    assert_reads_as(delimited(respelt(changed, mark=mark, group=group), separator), rows, expected)


@st.composite
def tables(draw):
    names = draw(
        st.lists(st.sampled_from(["F", "t", "T", "V_ref", "ρ", "u(F)", "U(F)"]), min_size=1, unique=True)
    )
    cell = st.builds(
        lambda n, places: f"{Decimal(n).scaleb(-places):f}", st.integers(-(10**9), 10**9), st.integers(0, 6)
    )
    rows = draw(st.lists(st.lists(cell, min_size=len(names), max_size=len(names)), min_size=1, max_size=8))
    # One cell settles the decimal mark; without one a refusal is right.
    rows.insert(draw(st.integers(0, len(rows))), ["0.5"] * len(names))
    return [names, *rows]


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(tables(), st.data())
def test_random_tables_in_random_dialects_read_back_equal(rows, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    mark, separator = pick(".", ","), pick(",", ";", "\t", "|", "aligned")
    group = pick("", "." if mark == "," else ",", " ", "\u00a0", "'")
    written = respelt(rows, mark=mark, group=group, minus=pick("-", "−"))
    if pick(False, True):
        written = with_extras(written)
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    text = aligned(written) if separator == "aligned" else delimited(written, separator, quoting=quoting)
    text = pick("", TITLE, "# a comment\n\n") + text + pick("", "\n\n", "\nEnd of log\n")
    encoded = text.replace("\n", pick("\n", "\r\n", "\r")).encode(pick("utf-8", "utf-8-sig", "utf-16"))

    table = read_table(encoded, [Column(name) for name in rows[0]])
    assert [[column.name for column in table.columns], *table.rows] == rows
