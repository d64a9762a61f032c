"""Made-up files as balances, loggers and spreadsheets write them. Each gives the right figures, or says why not."""

import io
from dataclasses import replace
from datetime import timedelta

import pytest
from openpyxl import Workbook

from tests.uncertainty.tables.test_kinds import MASS, PHASE, VALUE, numbers
from tests.uncertainty.tables.test_reader import said
from uncertainty import DocumentError
from uncertainty.tables import Column, read_table, survey

GRAMS = [VALUE[0], replace(VALUE[1], unit="g")]
SPEED = [Column("x", "km/h")]


def book(rows, merged=(), hidden="", time_format=""):
    workbook, file = Workbook(), io.BytesIO()
    sheet = workbook.active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for letter in hidden:
        sheet.column_dimensions[letter].hidden = True
    for cell in sheet["A"] if time_format else ():
        cell.number_format = time_format
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "-   0.012\n+   0.014\n-   0.013",
        "-   0.012\n    0.014\n-   0.013",
        "-   0.012 g\n    0.014 g\n-   0.013 g",
        "N     -    0.012 g\nN     +    0.014 g\nN     -    0.013 g",
        "G  -  12.0 mg\nG     14.0 mg\nG  -  13.0 mg",
        "ST,GS,-  0.012 g\nST,GS,+  0.014 g\nST,GS,-  0.013 g",
        "ST,-00000.012  g\nST,+00000.014  g\nST,-00000.013  g",
        "Weight\n-  0,012\n   0,014\n−  0,013",
        "S S  -  0.012 g\nS S     0.014 g\nS S  -  0.013 g",
        "-\u00a0 0.012\n0.014\n-\u00a00.013",
        "Net weight\n-  0.012\n+  0.014\n-  0.013",
        "No value\n1 - 0.012\n2   0.014\n3 - 0.013",
        "10:00:01 - 0.012 g\n10:00:02 + 0.014 g\n10:00:03 - 0.013 g",
        "No;Sign;Value\n1;-;0,012\n2;;0,014\n3;-;0,013",
        "-\t0.012\tg\n+\t0.014\tg\n-\t0.013\tg",
        "series;value\na;- 0,012\na;0,014\na;- 0,013",
        book([["Sign", "Value"], ["-", 0.012], ["+", 0.014], ["-", 0.013]]),
    ],
    ids=lambda text: "workbook" if isinstance(text, bytes) else None,
)
def test_a_sign_apart_from_its_digits_counts(text):
    assert numbers(text, GRAMS, "value") == pytest.approx([-0.012, 0.014, -0.013])


@pytest.mark.parametrize(
    "text",
    [
        "1 - 10.01\n2 - 10.02\n3 - 10.04",
        "-;0,012\n-;0,014",
        "S;Net\n-;0,012\n+;0,014",
        "Net weight\n-  0.012\n-  0.014",
    ],
)
def test_dashes_that_may_be_signs_or_not_are_refused(text):
    with pytest.raises(DocumentError, match="minus signs or empty cells"):
        read_table(text, GRAMS)


def test_a_first_reading_with_a_sign_is_no_title():
    assert numbers("-,0.012\n,0.014", GRAMS, "value") == [-0.012, 0.014]


@pytest.mark.parametrize("top", ["Net, mg (S/N: 5521)", "Mass [mg]\nvalue", "mg\nvalue"])
def test_a_single_column_has_the_unit_that_stands_over_it(top):
    assert numbers(f"{top}\n10.5\n11.5", GRAMS, "value") == pytest.approx([0.0105, 0.0115])


def test_a_dash_under_a_name_is_still_an_empty_cell():
    assert read_table("point r x\na - 1.5\na 2 2.5", MASS).rows == [["a", "1.5", ""], ["a", "2.5", "2"]]
    assert numbers("Note;Net\n-;1.5\n-;2.5", GRAMS, "value") == [1.5, 2.5]


@pytest.mark.parametrize(
    "header",
    [
        *("Net, mg (S/N: 5521)", "Net [mg] balance 2", "Weight (mg) (stable)", "Mass in mg (gross)", "Net (gross, mg)"),
        *("Net_mg_ch1", "mg", "Net/mg (ID 7)", "Gewicht [mg]*", "value (mg)'", "Weight in milligrams", "Unit: mg"),
        "200 g weight, mg", "Weight-mg", "value [MG]", "value （mg）", "Net, mg\n;-", "Net\n;mg",
    ],
)  # fmt: skip
def test_a_unit_within_a_header_is_used(header):
    assert numbers(f"No;{header}\n1;10.5\n2;11.5", GRAMS, "value") == pytest.approx([0.0105, 0.0115])


@pytest.mark.parametrize(
    "header",
    [
        "Net MG raw",
        "WeightMg",
        "Length, mm (S/N: 1)",
        "Net kg or mg (ID 7)",
        "Net in 0.1 mg steps",
        "Net x1000",
        "Net ×10⁻³ g net",
        "Net [Mg]",
    ],
)
def test_what_may_be_a_unit_is_asked_about(header):
    text = f"No;{header}\n1;10.5\n2;11.5"
    with pytest.raises(DocumentError) as refusal:
        read_table(text, GRAMS)
    assert refusal.value.code == "unit"
    assert numbers(text, GRAMS, "value", units={header: "kg"}) == [10500, 11500]


@pytest.mark.parametrize(
    "header",
    ["Net (S/N: 5521)", "Net (S/N 5521)", "200 g weight", "Mass in air", "Balance A", "Weight at 20 °C"],
)
def test_other_words_in_a_header_are_no_unit(header):
    assert numbers(f"No;{header}\n1;10.5\n2;11.5", GRAMS, "value") == [10.5, 11.5]


def test_a_count_of_rows_is_no_reading():
    with pytest.raises(DocumentError, match="lacks these columns"):
        read_table("No,Net\n1,\n2,\n3,", GRAMS)


def test_an_assigned_header_gives_its_unit_too():
    header = "Wind m/s (mast 2)"
    assert numbers(f"{header};T\n10;1\n20;1", SPEED, "x", assignment={header: "x"}) == pytest.approx([36, 72])


@pytest.mark.parametrize(
    "top",
    [
        "m/s,Flag\nx,flag",
        "[m/s],[-]\nx,flag",
        '"Speed, m/s (avg)",Status\nx,flag',
        "Speed in m/s,Status\nx,flag",
        "x,flag\nMeters per Second,",
        '"x, m/s",flag',
        "M/S,Flag\nx,flag",
        "m s-1,Flag\nx,flag",
    ],
)
def test_a_compound_unit_near_the_header_is_used(top):
    assert numbers(f"{top}\n10,ok\n20,ok", SPEED, "x") == pytest.approx([36, 72])


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("hh:mm,kg/s\ntime,x\n10:00,1\n10:01,2", SPEED, "kg/s"),
        (";Mass [g];\npoint;x;r\na;1;2\na;2;3", MASS, "may or may not"),
        ("s,mtr/sek\ntime,x\n1,10\n2,20", SPEED, "mtr/sek"),
        ("x [kn]\n10\n20", SPEED, "kN or knot"),
    ],
)
def test_a_unit_that_cannot_be_used_is_refused(text, columns, words):
    with pytest.raises(DocumentError, match=words):
        numbers(text, columns, "x")


@pytest.mark.parametrize(
    "text",
    [
        "#,x [g],Note\n1,1.5,\n2,2.5,",
        "#;x in g;Data;Note\n1;1,5;a;\n2;2,5;a;",
        "#\tx [g]\tNote\n1\t1.5\n2\t2.5\tok",
        "# Logger 7\n#,x [g],Note\n1,1.5,\n2,2.5,",
        "#No,x [g],Note\n1,1.5,\n2,2.5,",
        "#Time,x [g],Note\n10:00,1.5,\n10:01,2.5,",
        "#point,x [g]\na,1.5\na,2.5",
        book([["#", "x [g]", "Note"], [1, 1.5], [2, 2.5]]),
    ],
    ids=lambda text: "workbook" if isinstance(text, bytes) else None,
)
def test_a_header_may_begin_with_a_hash(text):
    assert numbers(text, MASS, "x") == [1500, 2500]


@pytest.mark.parametrize(
    "text",
    [
        "Day 1,Day 2\n10.1,10.4\n10.3,10.5\n10.2,",
        "No;Operator A [mm];Operator B [µm]\n1;10,1;10400\n2;10,3;10500\n3;10,2;",
        "Trial,S1,S2,Mean\n1,10.1,10.4,10.25\n2,10.3,10.5,10.4\n3,10.2,,10.2\nMean,10.2,10.45,",
        "1. Gün;2. Gün\n10,1;10,4\n10,3;10,5\n10,2;",
        "Mon\tTue\nmm\tmm\n10.1\t10.4\n10.3\t10.5\n10.2\t",
        "#1,#2\n10.1,10.4\n10.3,10.5\n10.2,",
        "series,Reading 1,Reading 2,Reading 3\na,10.1,10.3,10.2\nb,10.4,10.5,",
        book([["No", "Length [cm]"], [None, "Day 1", "Day 2"], [1, 1.01, 1.04], [2, 1.03, 1.05], [3, 1.02]],
             ["A1:A2", "B1:C1"]),
    ],
    ids=lambda text: "workbook" if isinstance(text, bytes) else None,
)  # fmt: skip
def test_series_side_by_side(text):
    assert numbers(text, VALUE, "value") == pytest.approx([10.1, 10.3, 10.2, 10.4, 10.5])
    labels = [row[0] for row in read_table(text, VALUE).rows]
    assert [labels.count(label) for label in dict.fromkeys(labels)] == [3, 2]
    assert survey(text, VALUE).row_count == 5


@pytest.mark.parametrize(
    "header",
    ["Reference,Reading", "Ch 1,Ch 2", "Day 1 (cm),Day 2", "Nominal,Run 1,Run 2", "Operator,Trial 1,Trial 2"],
)
def test_other_columns_side_by_side_are_no_series(header):
    rows = {"Ch": "10.1,45\n10.2,45.1", "No": "10,10.1,10.2\n20,20.1,20.2", "Op": "a,10.1,10.2\nb,10.3,10.2"}
    with pytest.raises(DocumentError, match="lacks these columns"):
        read_table(f"{header}\n{rows.get(header[:2], '10,10.1')}", VALUE)


FORCES = [Column(name, "kN") for name in ("nominal", "F1", "F2")]


@pytest.mark.parametrize(
    "data",
    [
        book([["nominal", "Force [N]"], [None, "F1", "F2"], [1, 1001, 1002], [2, 2001, 2002]], ["A1:A2", "B1:C1"]),
        book([["nominal", "F [N]"], [None, 1, 2], [1, 1001, 1002], [2, 2001, 2002]], ["A1:A2", "B1:C1"]),
        book([["Test 7"], ["nominal", "Series 1", None, "Series 2"], [None, "F [N]", "T", "F [N]", "T"],
              [1, 1001, 20, 1002, 20], [2, 2001, 20, 2002, 20]], ["A2:A3", "B2:C2", "D2:E2"]),
        "nominal;Force;\n;F1 [N];F2 [N]\n1;1001;1002\n2;2001;2002",
    ],
    ids=["group's unit", "numbers", "series", "saved as text"],
)  # fmt: skip
def test_a_header_that_is_merged_down_and_across(data):
    read = [numbers(data, FORCES, column.name) for column in FORCES]
    assert read == [[1, 2], [1.001, 2.001], [1.002, 2.002]]


def elapsed(step, time_format):
    times = [timedelta(hours=23, minutes=59) + at * timedelta(seconds=step) for at in range(6)]
    return book(
        [["Time", "phase"], *([time.total_seconds() / 86400, 1.5] for time in times)], time_format=time_format
    )


@pytest.mark.parametrize(
    ("data", "step"),
    [
        (elapsed(30, "[h]:mm:ss"), 30),
        (elapsed(30, "h:mm:ss"), 30),
        (elapsed(86400, "[hh]:mm"), 86400),
        (elapsed(30.5, "[mm]:ss.0"), 30.5),
        ("Time,phase\n23:59:30,1\n1.00:00:00,2\n1.00:00:30,3", 30),
        ("Time;phase\n23:59:30;1\n1 day, 0:00:00;2\n1 day, 0:00:30;3", 30),
    ],
    ids=range(6),
)
def test_elapsed_times_beyond_a_day_are_held_against_the_interval(data, step):
    with pytest.raises(DocumentError, match=f"are {step} s apart"):
        read_table(data, [replace(PHASE[0], interval=1)])


@pytest.mark.parametrize(
    ("header", "columns", "read", "words"),
    [
        (["x", "x"], MASS, [["2"], ["4"]], "hidden, and were left out: x"),
        (["r", "x"], MASS, [["2"], ["4"]], "hidden, and were left out: r"),
        (["x", "r"], MASS, [["1", "2"], ["3", "4"]], "hidden, and were read: x"),
        (["value", "corrected"], VALUE, [["2"], ["4"]], "hidden, and were left out: value"),
    ],
)
def test_a_hidden_column_is_named_and_gives_way_to_a_visible_one(header, columns, read, words):
    table = read_table(book([header, [1, 2], [3, 4]], hidden="A"), columns)
    assert (table.rows, words in said(table)) == (read, True)
