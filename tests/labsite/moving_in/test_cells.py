"""Cells as people type them and spreadsheets spoil them."""

import io
from datetime import date

import openpyxl
import pytest

from labsite.equipment.models import Instrument
from tests.labsite.moving_in.pages import stored
from tests.uncertainty.tables.test_cases import FILES


def listing(header, *cells):
    rows = [f'A;Gauge;S-{number};"{cell.replace(chr(34), 2 * chr(34))}"' for number, cell in enumerate(cells)]
    return "\n".join([f"Customer;Name;{'Asset' if header == 'Serial' else 'Serial'};{header}", *rows])


@pytest.mark.parametrize(
    ("header", "field", "cells"),
    [
        (
            "Serial",
            "serial_number",
            {'="004711"': "004711", "'0815": "0815", "12E3": "12E3", "4712.0": "4712"},
        ),
        ("Serial", "serial_number", {"N/A": "", "n.a.": "", "–": "", "yok": "", "xxx": "", "NONE": ""}),
        (
            "Cal. Interval",
            "interval_months",
            {"6": 6, "12,0": 12, "2 years": 24, "1,5 yıl": 18, "Annual": 12},
        ),
        ("Interval (days)", "interval_months", {"365": 12, "180": 6, "730": 24, "26 weeks": 6, "0": None}),
        ("Frequency [yrs]", "interval_months", {"1": 12, "0.5": 6}),
        (
            "Due",
            "due_on",
            {"8/29/99": date(1999, 8, 29), "3/4/27": date(2027, 3, 4), "46471": date(2027, 3, 25)},
        ),
        ("Due", "due_on", {"03.25.2027": date(2027, 3, 25), "03.04.2027": date(2027, 3, 4)}),
        ("Active", "state", {"Yes": "in_use", "no": "retired", "FALSE": "retired"}),
        ("Durum", "state", {"Kullanımda": "in_use", "HURDA": "scrapped", "Kullanım dışı": "retired"}),
    ],
)
def test_a_column_is_read(header, field, cells, bring_in):
    bring_in("instruments", listing(header, *cells))
    assert stored(Instrument, field) == list(cells.values())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (
            "Serial",
            ["4.10522E+11", "4,1E+11", "1E+15", "#N/A", "#REF!", "#WERT!", "#####", "=A2&B2", "12-Mar"],
        ),
        ("Interval", ["1.5", "45 days", "biannual", "6-12", "-6", "300", "1e999"]),
        ("Due", ["03/2027", "Mar-27", "31.02.27", "9999-12-31", "1900-01-01", "8/29/70", "soon"]),
        ("Capacity", ["1-2", "5 bananas", "0", "1,2,3"]),
        ("Status", ["Yes", "3"]),
    ],
)
def test_what_is_spoilt_or_unclear_is_held_back(header, cells, upload):
    assert list(upload("instruments", listing(header, *cells)).outcomes.values()) == ["Needs a look"] * len(
        cells
    )


def test_a_range_in_one_cell(bring_in):
    ranges = {
        "0-150 mm": (0, 150, 150, "mm"),
        "-1 … 0 bar": (-1, 0, None, "bar"),
        "(−40 to +80) °C": (-40, 80, 80, "°C"),
        "±10 V": (-10, 10, 10, "V"),
        '0 - 6"': (0, 6, 6, "in"),
        "500 g - 2,5 kg": (0.5, 2.5, 2.5, "kg"),
        "220 g": (None, 220, 220, "g"),
        "M10x1.5": (None, None, None, ""),
    }
    bring_in("instruments", listing("Range", *ranges))
    assert stored(Instrument, "range_low", "range_high", "capacity", "unit") == list(ranges.values())
    assert stored(Instrument, "notes")[-1] == "Range: M10x1.5"


def test_figures_go_into_the_instrument_s_unit(bring_in, upload):
    bring_in("instruments", "Customer,Name,Serial,Capacity (kN),Resolution [N]\nA,Press,1,50,10\n")
    bring_in("instruments", "Customer,Name,Serial,Capacity\nA,Press,1,60000 N\n")
    assert stored(Instrument, "unit", "capacity", "resolution") == [("kN", 60, 0.01)]
    assert "figures are in kN" in upload("instruments", "Customer,Name,Serial,Unit\nA,Press,1,N\n").text
    assert (
        "does not convert" in upload("instruments", "Customer,Name,Serial,Capacity\nA,Press,1,5 bar\n").text
    )


def test_the_interval_s_unit_may_have_its_own_column_or_be_chosen(bring_in):
    bring_in("instruments", "Customer,Name,Serial,Frequency,Frequency units\nA,Rule,1,2,Years\n")
    bring_in("instruments", "Customer,Name,Serial,Interval\nA,Rule,2,3\n", {"period": "years"})
    assert stored(Instrument, "interval_months") == [24, 36]


def test_a_workbook_s_serial_numbers_keep_their_zeros_and_lost_digits_are_refused(upload):
    page = upload("instruments", (FILES / "instruments-with-leading-zeros.xlsx").read_bytes())
    page.choose(skip_faulty="on").press_import()
    assert page.outcomes[6] == "Needs a look"
    assert stored(Instrument, "serial_number")[:4] == ["004711", "0004712", "8939010102358478435", "12E3"]


def test_a_unit_in_a_cell_s_format_counts(bring_in):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Customer", "Name", "Serial", "Capacity", "Resolution"])
    book.active.append(["A", "Press", 1, 1.125, 5])
    book.active["D2"].number_format, book.active["E2"].number_format = '0.000 "kN"', '0 "N"'
    book.save(file)
    bring_in("instruments", file.getvalue())
    assert stored(Instrument, "unit", "capacity", "resolution") == [("kN", 1.125, 0.005)]
