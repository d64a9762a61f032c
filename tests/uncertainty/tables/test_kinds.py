"""What stands around a table's numbers is used or pointed out, and never changes them unseen."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.uncertainty.tables.test_reader import refused, said
from uncertainty import DocumentError, evaluate
from uncertainty.tables import Column, read_table, survey
from uncertainty.tables.rows import read_rows, table_rows
from uncertainty.units.wraps import phase_jumps

PHASE = [Column("phase", "s", any_header=True, is_evenly_spaced=True)]
MASS = [Column("point", required=False, is_text=True), Column("x", "mg"), Column("r", "mg", required=False)]
VALUE = [Column("series", required=False, is_text=True), Column("value", "mm", any_header=True)]


def numbers(text, expected, name, **choices):
    return read_rows(table_rows(read_table(text, expected, **choices)), expected)[name].tolist()


COMMENTS = [
    "# gate time 100 ms", "# gate time in ms", "# Gate (100 ms)", "# tau [ms]", "Gate: 100 ms", "% cable delay 12 ns",
    "// Rubidium against GPS", "# phase data", "# phase of the rubidium", "# recorded in a lab", "gate time 100 ms",
    "# Torzeit 10 ms", "# started 2026-03-01 10:00", "# counter 53230A on channel 1",
    "# averaged over ms", "# time in ms", "# warm-up 30 min",
]  # fmt: skip


@pytest.mark.parametrize("comment", COMMENTS)
@pytest.mark.parametrize("row", ["{value}", "{at} {value}", "{at},{value}", "{at}\t{value}"])
def test_prose_is_no_header_and_gives_no_unit(comment, row):
    values = [1.5, 2.7, 2.9, 4.8]
    text = "\n".join([comment, *(row.format(at=at, value=value) for at, value in enumerate(values))])
    assert numbers(text, PHASE, "phase") == values


@pytest.mark.parametrize(
    "top",
    [
        "# phase in ns.", "# all values in ns", "# unit: ns", "# Einheit = ns\nphase",
        "# TIE [ns]\n# a rubidium against GPS",
        "TIE [ns]\n# gate time 100 ms", "TIE (ns)\nGate: 100 ms", "# phase_ns", "phase_ns", "Channel 1 [ns]",

        "Interval [ns]", "Delay at 10 MHz (ns)",
        "# time error in ns", "# gate 1 ms, phase in ns", "TIE\nns", "# time interval (ns)",
    ],
)  # fmt: skip
def test_a_logs_unit_is_found(top):
    assert numbers(f"{top}\n1.5\n2.5\n4", PHASE, "phase") == pytest.approx([1.5e-9, 2.5e-9, 4e-9], abs=0)


@pytest.mark.parametrize(
    ("text", "origin"),
    [
        ("x\n1.5 g\n2.5g", "cells"),
        ("point;x\n5 g;1,5 g\n5 g;2500 mg", "cells"),
        ("x;Birim\n1,5;g\n2500;mg", "column"),
        ("unit,x\ng,1.5\ng,2.5", "column"),
        ("x,r,unit\n1.5,1,g\n2.5,1,", "column"),
        ("x,r,r_unit,x_unit\n1.5,1,kg,g\n2.5,1,kg,g", "column"),
        ("x,unit,r,unit\n1.5,g,1,kg\n2.5,g,1,kg", "column"),
        ("x;\n1.5;g\n2.5;g", "column"),
        ("point,x_g\na,1.5\na,2.5", "name"),
        ("Unit;g\npoint;x\na;1.5\na;2.5", "above"),
        ("Unit;g;kg\npoint;x;r\na;1.5;1\na;2.5;1", "above"),
        ("# x in g, r in kg\nx,r\n1.5,1\n2.5,1", "above"),
        ("Y_Unit_Label\tkg\tg\nX_Value\tr\tx\n0\t1\t1.5\n1\t1\t2.5", "above"),
        (";Mass [g]\npoint;x\na;1.5\na;2.5", "above"),
        ("x,r\nx,r\ng,kg\n1.5,1\n2.5,1", "row"),
        ("point;x\nNokta;Kütle [g]\na;1,5\na;2,5", "row"),
        ("t\tx\ns\tg\nT0 =01.03.2026\tT0 =01.03.2026\nCH 0\tCH 1\n0\t1,5\n1\t2,5", "row"),
    ],
)
def test_a_unit_stated_elsewhere(text, origin):
    assert numbers(text, MASS, "x") == [1500, 2500]
    seen = survey(text, MASS)
    assert seen.origins[seen.matches.index("x")] == origin


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("x\n1.5 g\n2.5", MASS, "has no unit"),
        ("TIE [ns]\n# Rubidium\n1.5", PHASE, "may or may not"),
        ("# phase noise\n60000.0 1.5\n60000.1 2.7\n60000.2 2.9", PHASE, "match nothing"),
        ("x [mg]\n1.5 g", MASS, "both mg and g"),
        ("x,unit\n1.5,gr", MASS, "“?gr"),
        ("# unit: g\n# unit: kg\nx\n1.5", MASS, "both g and kg"),
        ("# the clock was logged all night in ns\n1.5\n2.5", PHASE, "may or may not"),
        *(
            (f"x\n1.5\n{cell}\n2.5", MASS, "overload")
            for cell in ("-9.9E37", "9.91e+37", "OVLD", "3.4028235E38")
        ),
    ],
)
def test_refused(text, expected, words):
    with pytest.raises(DocumentError, match=words):
        numbers(text, expected, expected[-1].name)


def test_an_overload_is_refused_in_posted_rows():
    with pytest.raises(DocumentError, match=r"Row 2.*overload"):
        read_rows([{"x": 1.0}, {"x": 9.9e37}], MASS)


@pytest.mark.parametrize(
    ("header", "value"), [("Dev1/ai0", 2), ("Mass (ref)", 2), ("diff_g", 2000), ("m (g)", 2000)]
)
def test_a_channels_name_is_no_unit(header, value):
    text, assignment = f"n,{header}\n1,2", {header: "x"}
    assert numbers(text, MASS, "x", assignment=assignment) == [value]
    assert read_table(text, MASS, assignment=assignment).assumed == ["x"] * (value == 2)
    assert numbers(text, MASS, "x", assignment=assignment, units={header: "kg"}) == [2e6]


STAMPS = [
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S.%f+03:00", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M",
    "%Y-%m-%d %H:%M:%S UTC", "%d-%b-%Y %H:%M:%S", "%a %b %d %H:%M:%S %Y", "%d/%m/%Y;%H:%M:%S", "%Y%m%d_%H%M%S",
    "%m/%d/%y;%I:%M:%S;%p",
]  # fmt: skip


def log(form, step, counts):
    stamps = [(datetime(2026, 2, 27, 23, 50) + timedelta(seconds=step * at)).strftime(form) for at in counts]
    names = ["date", "time", "half"][: form.count(";") + 1]
    return "\n".join(
        [";".join([*names, "phase"]), *(f"{its};{at}.5" for its, at in zip(stamps, counts, strict=True))]
    )


@pytest.mark.parametrize(
    ("form", "step"),
    [
        *((form, step) for form in STAMPS for step in (300, 43_200)),
        *((form, 86_400) for form in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%b %d, %Y")),
        *((form, 300) for form in ("%H:%M:%S", "%I:%M %p")),
    ],
)
def test_stamps_show_the_step_the_order_and_gaps(form, step):
    right, wrong = ([replace(PHASE[0], interval=interval)] for interval in (step, 1))
    even = read_table(log(form, step, range(6)), right)
    assert (even.step, len(even.notices)) == (step, 1)
    assert read_table(log(form, step, range(5, -1, -1)), right).rows == even.rows
    assert "evenly at line 6" in said(read_table(log(form, step, [0, 1, 2, 3, 5, 6]), right))
    assert refused(log(form, step, range(6)), wrong).code == "interval_clash"
    assert survey(log(form, step, range(6)), wrong).step == step


@pytest.mark.parametrize(
    ("header", "times", "interval", "words"),
    [
        ("t [min]", "0 5 10 15", 300, ""),
        ("time_ms", "0 100 200 300", 0.1, ""),
        ("mjd", "60000.00000 60000.00347 60000.00694 60000.01042", 300, ""),
        ("No", "1 2 3 4", 300, ""),
        ("time", "0.00 1.01 1.99 3.02", 1, ""),
        ("time", "10:00:00 10:00:00 10:00:01 10:00:01 10:00:02 10:00:02", 0.5, ""),
        ("time", "0 1000 2000 3000", 1, "states no unit"),
        ("time", "10:00:00 10:00:01 soon 10:00:03", 1, "not checked"),
        ("t [s]", "0 1 3 2 4 5 6", 1, "evenly"),
    ],
)
def test_times_that_agree_or_cannot_be_held_against_the_interval(header, times, interval, words):
    text = f"{header};phase\n" + "\n".join(f"{time};1.5" for time in times.split())
    notices = read_table(text, [replace(PHASE[0], interval=interval)]).notices[1:]
    assert words in str(notices[0]) if words else notices == []


SUMMARIES = [
    "Ort.",
    "Mean (mm)",
    "Mittelwert [mm]",
    "Average value:",
    "Std. Sapma",
    "x̄",
    "A ort.",
    "s",
    "Mean of 4",
    "Max",
]


@pytest.mark.parametrize(
    "footer", [*(f"{word};10,25" for word in SUMMARIES), "Ort.;10,25\nU95;0,1", ";10,25;mean"]
)
def test_summary_rows_are_left_out(footer):
    table = read_table(f"No;value\n1;10,1\n2;10,3\n3;10,2\n4;10,4\n{footer}", VALUE)
    assert len(table.rows) == 4
    assert "6" in said(table)


def test_a_mean_below_its_label_is_left_out():
    assert read_table("value\n10.1\n10.3\nMean (mm)\n10.2", VALUE).rows == [["10.1"], ["10.3"]]


@pytest.mark.parametrize(
    "text", ["side;value\nN;10.1\nS;10.3", "No;value;note\n1;10.1;\n2;10.3;above average"]
)
def test_a_reading_that_resembles_a_summary_stays(text):
    assert read_table(text, VALUE).rows == [["10.1"], ["10.3"]]


def test_a_mean_without_a_label_is_pointed_out():
    assert "Line 7 looks like the mean" in said(read_table("value\n10.1\n10.3\n10.2\n10.4\n\n10.25", VALUE))


@pytest.mark.parametrize(
    "text",
    [
        "point,x\n,g\na,1\nb,2\n\npoint,x\na,3\nb,4",
        "point,x [g]\na,1\nb,2\npoint,x [g]\na,3\nb,4",
        "point,x [g]\na,1\nb,2\nx [mg],point\n3000,c\n4000,d",
        "point,x [g]\na,1\nb,2\nAfter\npoint,x [g],r\na,3,1\nb,4,1",
        "# unit: g\npoint,x\na,1\nb,2\n# as left\na,3\nb,4",
        "x [g]\n1\n2\n\nx [g]\n3\n4",
    ],
)
def test_two_tables_are_refused_until_one_is_chosen(text):
    assert refused(text, MASS).code == "several_tables"
    assert [numbers(text, MASS, "x", table_number=number) for number in (1, 2)] == [
        [1000, 2000],
        [3000, 4000],
    ]
    assert refused(text, MASS, table_number=3).code == "unknown_table"


@pytest.mark.parametrize("seed", range(4))
def test_dressed_tables_give_the_same_numbers_or_a_refusal(seed):
    chance, read = random.Random(seed), 0
    for _ in range(100):
        gap, mark = chance.choice([(",", "."), (";", ","), ("\t", "."), (" ", "."), (";", ".")])
        unit, size = chance.choice([("g", 1e3), ("kg", 1e6), ("µg", 1e-3)])
        values = [round(chance.uniform(-50, 500), 2) for _ in range(chance.randint(2, 9))]
        rows = [
            ["No", "x"],
            *([str(at), f"{value:.2f}".replace(".", mark)] for at, value in enumerate(values, 1)),
        ]
        above = chance.sample(
            [*COMMENTS, "# tare 5 g", "# resolution in mg", "Nominal: 1 kg"], chance.randint(0, 3)
        )
        match chance.randrange(6):
            case 0:
                rows[0][1] = chance.choice(["x [{}]", "x ({})", "x/{}", "x_{}"]).format(unit)
            case 1:
                rows.insert(1, ["-", unit])
            case 2:
                rows = [[*row, unit if at else "unit"] for at, row in enumerate(rows)]
            case 3:
                rows[1:] = [[at, f"{value} {unit}"] for at, value in rows[1:]]
            case _:
                above.insert(0, chance.choice(["# unit: {}", "# x in {}", "All values in {}."]).format(unit))
        rows += [[word, f"7{mark}25"] for word in chance.sample(SUMMARIES, chance.randint(0, 2))]
        lines = [gap.join(row) for row in rows]
        lines.insert(chance.randint(2, len(lines)), chance.choice(["", "# door opened for 5 s"]))
        text = "\n".join(above + lines)
        try:
            found = numbers(text, MASS, "x")
        except DocumentError:
            continue
        read += 1
        assert found == pytest.approx([value * size for value in values]), text
    assert read > 75


@pytest.mark.parametrize("step", [0.0, 0.011, -0.011, 0.3])
def test_a_wrap_is_seen_at_any_speed(step):
    noise = np.random.default_rng(1).normal(0, 0.002, 200)
    assert list(phase_jumps((step * np.arange(200) + noise) % 1))


def test_ordinary_phases_show_no_wrap():
    chance = np.random.default_rng(2)
    for count in [*range(3, 40), 1000] * 3:
        white = chance.normal(size=count)
        for phase in (
            white,
            white.cumsum(),
            white + np.arange(count),
            np.round(white / 3),
            np.arange(count) // 20,
        ):
            assert not list(phase_jumps(phase.astype(float))), phase


@pytest.mark.parametrize(
    ("rows", "is_wrapped"),
    [
        ([("n", 359.9, 359.8), ("n", 0.1, 359.8)], True),
        ([("n", 0.2, 359.9), ("e", 90.1, 90.0)], True),
        ([("n", -179.9, 180), ("n", 179.9, 180)], True),
        ([("n", -0.1, 0), ("n", 0.1, 0), ("w", 359.0, 359.1)], False),
        ([("a", 360.1, 0), ("b", 180.1, 0)], False),
    ],
)
def test_directions_in_a_table(rows, is_wrapped):
    angle = {"unit": "°", "components": [{"resolution": 0.1}]}
    document = {
        "equations": ["E = x - r"],
        "inputs": {"x": angle, "r": angle},
        "outputs": {"E": {"unit": "°"}},
        "readings": [dict(zip(("point", "x", "r"), row, strict=True)) for row in rows],
    }
    assert any(notice.code == "wrap" for notice in evaluate(document).notices) == is_wrapped


def test_repeated_directions():
    document = {"procedure": "repeatability", "unit": "°", "series": [[359.8, 0.1, 359.9]]}
    assert "add 360 °" in evaluate(document).warnings[0]
    assert not evaluate(document | {"unit": "mm"}).warnings
