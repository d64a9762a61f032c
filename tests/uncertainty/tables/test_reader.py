"""What the reader must not misread: each file gives the right cells, with a notice, or a refusal."""

import datetime
import io
import zipfile

import pytest

from tests.engine import columns
from tests.uncertainty.tables.dialects import workbook
from uncertainty import DocumentError
from uncertainty.limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS
from uncertainty.tables import Column, faults, read_table, survey
from uncertainty.tables.text import plain_grid

XY = [Column("x"), Column("y", "N")]
POINTS = [
    Column("point", required=False, is_text=True),
    Column("F", "N"),
    Column("V_ref", "m/s", required=False),
    Column("u(F)", "N", required=False),
    Column("U(F)", "N", required=False),
]
LOG = columns({"procedure": "frequency", "kind": "frequency"})


def said(table):
    return " ".join(map(str, table.notices))


def refused(data, expected, **options):
    with pytest.raises(DocumentError) as refusal:
        read_table(data, expected, **options)
    return refusal.value


@pytest.mark.parametrize(
    ("text", "expected", "rows", "words"),
    [
        ("x,y\n1.000,2.000", XY, [["1.000", "2.000"]], ""),
        ("x;y\n1,000;0,5", XY, [["1.000", "0.5"]], ""),
        ("x;y\n1.000;1.234,5", XY, [["1000", "1234.5"]], ""),
        ("x;y\n1,000;1 234,5", XY, [["1.000", "1234.5"]], ""),
        ("x;y\n1,000;1234,567", XY, [["1.000", "1234.567"]], ""),
        ("x;y\n1.000;2.000.000", XY, [["1000", "2000000"]], ""),
        ("x;y\n1,000;0.5", XY, [["1000", "0.5"]], "“1,000” was read as 1000"),
        ("x;y\n1.5D-3;10 000.123 456", XY, [["1.5e-3", "10000.123456"]], ""),
        ("x,y\n1,5\n2,7", XY, [["1", "5"], ["2", "7"]], ""),
        ("x;y;z\n1;2\n3;4;5", XY, [["1", "2"], ["3", "4"]], "Line 2 has fewer cells"),
        ("x;y\n1;2;loose cable", XY, [["1", "2"]], "left out: #3"),
        ("x;y\n1;2\nx;y\n3;4", XY, [["1", "2"], ["3", "4"]], "Line 3 is not a row"),
        ('x;y;note\n1;2;"two\nlines"\n3;4;', XY, [["1", "2"], ["3", "4"]], "left out: note"),
        ("x y note\n1 2 cable was loose\n3 4 ok", XY, [["1", "2"], ["3", "4"]], "left out: note"),
        ("x    y\n---  ---\n1    2\n     4", XY, [["1", "2"], ["", "4"]], ""),
        ("point;F\n0,915;1,000", POINTS, [["0.915", "1.000"]], ""),
        ("point;F\n1;1\n1.0;2", POINTS, [["1", "1"], ["1.0", "2"]], "“1” and “1.0” were kept apart"),
        ("point;F\n-5 °C;1\n5 °C;2", POINTS, [["-5 °C", "1"], ["5 °C", "2"]], ""),
        ("point;F;note\nA;-;not read\nB;2;", POINTS, [["A", ""], ["B", "2"]], "left out: note"),
        ("time;F\n10:00;1\nMean;1\n10:05;2", POINTS, [["1"], ["2"]], "Line 3 is not a row"),
        ("point;F\nMin;1\nMax;2", POINTS, [["Min", "1"], ["Max", "2"]], ""),
        ("point;F\n#1;1\n#2;2\nOrtalama;1,5\nMax;2", POINTS, [["#1", "1"], ["#2", "2"]], "2 lines are not"),
        ("point;F\nA;\nB;2\nC;", POINTS, [["A", ""], ["B", "2"], ["C", ""]], ""),
        ("frequency\n10000000,12\n10000000,13", LOG, [["10000000.12"], ["10000000.13"]], ""),
        ("frequency\n10,000,000.12", LOG, [["10000000.12"]], ""),
        (
            "10000000,12\n10000000,13\n10000000,11",
            LOG,
            [["10000000.12"], ["10000000.13"], ["10000000.11"]],
            "#1",
        ),
        ("10 000 000,12\n10 000 000,13", LOG, [["10000000.12"], ["10000000.13"]], "read as frequency [Hz]"),
        ("Frequency, Hz\n10000000,12\n10000000,13", LOG, [["10000000.12"], ["10000000.13"]], "[Hz]"),
        ("f_MHz\n10.0001", LOG, [["10.0001"]], "read as frequency [MHz]"),
        ("Frequency\nf [kHz]\n10.5", LOG, [["10.5"]], "read as frequency [kHz]"),
        ("Counter log (bench 3)\nGate: 1 s\n\n10.5\n10.6", LOG, [["10.5"], ["10.6"]], "left out"),
        ("frequency\n1.234\n1.235", LOG, [["1.234"], ["1.235"]], "was taken for a decimal mark"),
        ("t,f\n1,10000000\n2,10000001", LOG, [["10000000"], ["10000001"]], "left out: t"),
        ("Zeit;f\ns;MHz\n1;10,5\n2;10,6", LOG, [["10.5"], ["10.6"]], "read as frequency [MHz]"),
        ("0,10.5\n1,10.6\n2,10.4", LOG, [["10.5"], ["10.6"], ["10.4"]], "left out: #1"),
        ("1 892\n2 809\n3 823", LOG, [["892"], ["809"], ["823"]], "left out: #1"),
        ("2026-12-20 10:00:00 10.5\n2026-12-20 10:00:01 10.6", LOG, [["10.5"], ["10.6"]], "left out: #1, #2"),
        (
            "time f\n2026-12-20 10:00:00 10.5\n2026-12-20 10:00:01 10.6",
            LOG,
            [["10.5"], ["10.6"]],
            "out: time",
        ),
        ("# mjd f\n60000.1 5\n60000.2 6", LOG, [["5"], ["6"]], "left out: mjd"),
        ("t;f\n23:59:58;1\n23:59:59;2\n0:00:00;3\n0:00:05;4", LOG, [[n] for n in "1234"], "evenly at line 5"),
        ("frequency\n1\n2\n3\n\n4", LOG, [[n] for n in "1234"], "break off before line 6"),
    ],
)
def test_read(text, expected, rows, words):
    table = read_table(text, expected)
    assert table.rows == rows
    assert words in said(table) if words else table.notices == []


@pytest.mark.parametrize(
    ("text", "expected", "point", "comma"),
    [
        ("x;y\n1,000;2", XY, "1000", "1.000"),
        ("x;y\n1.000;2", XY, "1.000", "1000"),
        ('x,y\n"1,000",2', XY, "1000", "1.000"),
        ("x\ty\n1,000\t2.000", XY, "1000", "1.000"),
        ("x;y;time\n1,000;2;12.30", XY, "1000", "1.000"),
        ("frequency\n1,000", LOG, "1000", "1.000"),
        ("frequency\n1.000\n500", LOG, "1.000", "1000"),
        ("1,50\n2,51\n3,50", LOG, "50", "1.50"),
        ("frequency,temp\n50,23\n50,24", LOG, "50", "50.23"),
    ],
)
def test_an_ambiguous_mark_is_refused_until_it_is_stated(text, expected, point, comma):
    error = refused(text, expected)
    assert error.code == "ambiguous_decimal_mark"
    assert "--decimal-mark" in str(error)
    assert survey(text, expected).is_ambiguous
    assert [read_table(text, expected, decimal_mark=mark).rows[0][0] for mark in ".,"] == [point, comma]


@pytest.mark.parametrize(
    ("text", "expected", "code", "words"),
    [
        ("", XY, "no_readings", ""),
        ("x,y\n", XY, "no_readings", ""),
        ("x;y\n0.5;0,5", XY, "mixed_decimal_marks", "“0.5” on line 2, column x"),
        ("x,y\n1,5,2,5", XY, "ragged_row", "Line 2.*semicolons"),
        ("x,y\n1.5,2.5\n1,5,2", XY, "ragged_row", "Line 3"),
        ("x,y,note\n1,5,2,ok", XY, "ragged_row", "Line 2"),
        ("x,y,note\n1,5,2,", XY, "ragged_row", "Line 2"),
        ("x,y,\n1,2,5", XY, "ragged_row", "Line 2"),
        ("x;y\n1;2;3", XY, "ragged_row", "Line 2"),
        ("x y\n1.5 2.5\n3.5\n4.5 5.5", XY, "ragged_row", "Line 3.*Write -"),
        ("x y\n1 234,5 2", XY, "ragged_row", "Line 2"),
        ('x;y;note\n1;2;"open\n3;4;\n5;6;', XY, "invalid", "line 2 is not closed"),
        ("x;y\n1;2\n3;four", XY, "not_a_number", r"Row 2 \(line 3\), column y: “four”"),
        ("x;y\n1;2\nthree;4", XY, "not_a_number", "three"),
        *(
            (f"x;y\n1;{cell}", XY, "not_a_number", "column y")
            for cell in ("1e999", "1,23,4", "1.5 x", "12 34")
        ),
        *(
            (f"frequency\n{cell}\n1\n2", LOG, "not_a_number", "Row 1")
            for cell in ("NaN", "-inf", "#N/A", "1.2.3")
        ),
        *(
            (f"frequency\n1\n2\n{cell}", LOG, "not_a_number", "Row 3")
            for cell in ("nan", "OVERFLOW", "#DIV/0!")
        ),
        ("1.2.3\n1\n2", LOG, "not_a_number", "Row 1"),
        ("A;B\n10,5;10,6\n10,4;10,7", LOG, "missing_column", "match nothing: A, B"),
        ("x;Force\n1;2", XY, "missing_column", "lacks these columns: y.*match nothing: Force"),
        ("1;2\n3;4", XY, "missing_column", "x, y"),
        ("x;y;y\n1;2;3", XY, "duplicate_column", "both give y"),
        ("x;y [N];y [kN]\n1;2;3", XY, "duplicate_column", "both give y"),
        ("x;y [N]\n;kN\n1;2", XY, "unit", "both N and kN"),
        ("point;F\nA;1\n#REF!;2", POINTS, "invalid", "Row 2.*not a label"),
        ("F;V_reff\n1;2", POINTS, "unknown_column", "Did you mean V_ref"),
        ("pont;F\nA;2", POINTS, "unknown_column", "Did you mean point"),
        ("F;u_F\n1;2", POINTS, "unknown_column", r"Did you mean u\(F\)"),
        ("F;U(G)\n1;2", POINTS, "unknown_column", "uncertainty of something"),
    ],
)
def test_refused(text, expected, code, words):
    with pytest.raises(DocumentError, match=words or "no readings") as refusal:
        read_table(text, expected)
    assert refusal.value.code == code


def test_a_stated_mark_does_not_overrule_a_cell():
    assert "“0.5” is not a number if" in str(refused("x;y\n1;0.5", XY, decimal_mark=","))


def test_names_that_differ_only_in_case_stay_apart():
    expected = [Column("t"), Column("T"), *POINTS[1:]]
    table = read_table("T;U(f);t;f;u(f);vREF\n1;2;3;4;5;6", expected)
    assert dict(zip([column.name for column in table.columns], *table.rows, strict=True)) == {
        "T": "1", "U(F)": "2", "t": "3", "F": "4", "u(F)": "5", "V_ref": "6",
    }  # fmt: skip
    assert read_table("T;t\n1;2", [Column("t")]).rows == [["2"]]
    assert "“t” was read as T" in said(read_table("F;t\n1;2", [Column("F"), Column("T", required=False)]))


def test_turkish_letters_in_headers_and_labels():
    expected = [POINTS[0], Column("sıcaklık"), Column("direnç")]
    table = read_table("POİNT;SICAKLIK;DİRENÇ\nışık;1;2".encode("cp1254"), expected)
    assert table.rows == [["ışık", "1", "2"]]
    assert "Windows-1254" in said(table)


def test_assignment_and_survey():
    text = "Rig 4\nNr;Kraft [kN];F;\n1;0,5;7;x\n2;1,5;8;y".encode("utf-16")
    assert survey(text, XY).missing == ["x", "y"]
    assignment = {"Nr": "point", "Kraft [kN]": "F", "F": "", "gone": "V_ref"}
    seen = survey(text, POINTS, assignment=assignment)
    assert (seen.headers, seen.matches) == (["Nr", "Kraft [kN]", "F", "#4"], ["point", "F", "", ""])
    assert (seen.encoding, seen.separator, seen.decimal_mark, seen.row_count) == ("utf-16", ";", ",", 2)
    assert (seen.rows[0], seen.units[1]) == (["1", "0,5", "7", "x"], "kN")
    table = read_table(text, POINTS, assignment=assignment)
    assert [column.header for column in table.columns] == ["point", "F [kN]"]
    assert (table.rows, table.lines) == ([["1", "0.5"], ["2", "1.5"]], [3, 4])
    assert read_table("1;2\n3;4", XY, assignment={"#2": "x", "#1": "y"}).rows == [["2", "1"], ["4", "3"]]
    assert read_table("y\n1", XY, partial=True).rows == [["1"]]


def test_a_table_of_anything_keeps_its_line_numbers():
    grid = plain_grid('Name;City\n\n"Ak, Ltd; A";İzmir\nB')
    assert (grid.lines, grid.rows) == ([1, 3, 4], [["Name", "City"], ["Ak, Ltd; A", "İzmir"], ["B"]])


def test_a_workbooks_numbers_are_not_judged_by_the_mark_of_its_text():
    assert read_table(workbook([["x", "y"], [1.234, "0,5"]]), XY).rows == [["1.234", "0.5"]]
    assert read_table(workbook([["x", "y"], [1.234, 2]]), XY, decimal_mark=",").rows == [["1.234", "2"]]
    assert refused(workbook([["x", "y"], [0.5, "1,000"]]), XY).code == "ambiguous_decimal_mark"


@pytest.mark.parametrize(
    "data", [workbook([["h"], [0.495]], formats={"A2": "0.0%"}), "h\n49,5 %", "h [%]\n%49.5", "h/%\n49.5"]
)
def test_percent_cells(data):
    table = read_table(data, [Column("h")])
    assert (table.columns[0].unit, table.rows) == ("%", [["49.5"]])


@pytest.mark.parametrize(
    ("cell", "formats", "words"),
    [
        ("=A3*2", {}, "formula without a stored result"),
        (datetime.datetime(2026, 5, 1), {}, "into a date"),
        (True, {}, "TRUE"),
        ("#DIV/0!", {}, "#DIV/0!"),
        (0.5, {"B3": "0%"}, "in every cell"),
    ],
)
def test_a_workbooks_cells_that_are_no_readings(cell, formats, words):
    error = refused(workbook([["x", "y"], [1, 2], [3, cell]], formats=formats), XY)
    assert (error.row, error.column) == (2, "y")
    assert words in str(error)


def test_sheets():
    data = workbook([["x"], [0]], [["x", "y"], [1, 2]], [["x", "y"], [3, 4]])
    assert "“Sheet2” was read. These were not: Sheet1, Sheet3" in said(read_table(data, XY))
    assert read_table(data, XY, sheet="sheet3").rows == [["3", "4"]]
    assert "Sheet1, Sheet2, Sheet3" in str(refused(data, XY, sheet="Data"))
    assert survey(data, XY).sheets == ["Sheet1", "Sheet2", "Sheet3"]


def repacked(data, edit):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)))
    return file.getvalue()


def test_stored_results_are_read_and_a_wrong_declared_size_cuts_nothing():
    def edit(part):
        return (
            part.replace(b'ref="A1:B3"', b'ref="A1"')
            .replace(b"<v></v>", b"<v>6</v>")
            .replace(b"<v />", b"<v>6</v>")
        )

    assert read_table(repacked(workbook([["x", "y"], [1, 2], [3, "=A3*2"]]), edit), XY).rows[1] == ["3", "6"]


@pytest.mark.parametrize(
    "data", [workbook([["x"]])[:900], b"\xd0\xcf\x11\xe0" + bytes(600), bytes(range(256))], ids="abc"
)
def test_files_that_are_no_table(data):
    assert refused(data, XY).code == "unreadable"


def test_a_row_without_end_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr("uncertainty.tables.workbook._CHUNK_BYTES", 20_000)
    monkeypatch.setattr("uncertainty.tables.workbook._LONGEST_STRETCH", 40_000)
    data = repacked(
        workbook([["x", "y"], [1, 2]]), lambda part: part.replace(b"</row>", b" " * 99_000 + b"</row>")
    )
    assert refused(data, XY).code == "unreadable"


def test_limits(monkeypatch):
    assert "64 MiB" in str(refused(bytes(MAX_FILE_BYTES + 1), XY))
    assert f"{MAX_ROWS} rows" in str(refused("1\n" * (MAX_ROWS + 1000), LOG))
    assert f"{MAX_COLUMNS} columns" in str(refused("x;y\n1;2" + ";" * MAX_COLUMNS, XY))
    assert "line of its own" in str(refused("1.5," * 30_000, LOG))
    monkeypatch.setattr(faults, "MAX_CELLS", 5)
    assert "5 cells" in str(refused("x;y\n" + "1;2\n" * 3, XY))
    monkeypatch.setattr("uncertainty.tables.workbook.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more" in str(refused(workbook([["x"]]), XY))


def test_a_second_header_that_happens_to_be_a_unit_does_not_join_two_columns():
    fractional = columns({"procedure": "frequency", "kind": "fractional"})
    with pytest.raises(DocumentError, match="two ways"):
        read_table("a,b\n1,2\n2,5\n3,4\n", fractional)
