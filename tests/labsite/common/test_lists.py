import csv
import io
from datetime import date

import openpyxl
import pytest
from django.utils import translation

from labsite.common.spreadsheets import Sheet, to_csv, to_xlsx
from labsite.equipment.models import Customer
from labsite.equipment.services import save_customer

SHEET = Sheet("Results", ["=name", "value", "day"], [["=1+1", -0.25, date(2026, 1, 2)], ["@a\x07", 3, None]])


def test_xlsx_keeps_numbers_as_numbers_and_formulas_as_text():
    rows = list(openpyxl.load_workbook(io.BytesIO(to_xlsx([SHEET]))).active.rows)
    assert [(cell.value, cell.data_type) for cell in rows[1][:2]] == [("=1+1", "s"), (-0.25, "n")]
    assert rows[0][0].data_type == "s"
    assert rows[1][2].value.date() == date(2026, 1, 2)


@pytest.mark.parametrize(("language", "separator", "number"), [("en", ",", "-0.25"), ("tr", ";", "-0,25")])
def test_csv_is_in_the_language_s_dialect_and_has_no_formula(language, separator, number):
    with translation.override(language):
        rows = list(csv.reader(io.StringIO(to_csv([SHEET]).decode("utf-8-sig")), delimiter=separator))
    assert rows[:2] == [["'=name", "value", "day"], ["'=1+1", number, "2026-01-02"]]


@pytest.mark.parametrize("query", ["IŞIK", "ışık", "isik", "İZMİR dağ", "izmir DAĞ"])
def test_search_finds_turkish_letters_in_either_case(signed_in, technician, query):
    save_customer(actor=technician, customer=Customer(name="Işık Dağıtım", city="İzmir"))
    save_customer(actor=technician, customer=Customer(name="Other Works", city="İzmir"))
    page = signed_in(technician).get("/customers/", {"search": query}).text
    assert "Işık Dağıtım" in page
    assert "Other Works" not in page


def test_a_list_is_paged_and_its_export_is_whole(signed_in, technician):
    for number in range(52):
        save_customer(actor=technician, customer=Customer(name=f"<b>Customer {number:02}"))
    client = signed_in(technician)
    second = client.get("/customers/?page=2").text
    assert "51 to 52 of 52" in second
    assert "&lt;b&gt;Customer 51" in second
    assert len(client.get("/customers/?page=2&export=csv").content.splitlines()) == 53


@pytest.mark.parametrize(
    "query", ["page=x", "page=99", "state=nonsense", "instrument=1e99", "search=%00", "search=" + "9" * 30]
)
def test_a_bad_address_is_no_fault(signed_in, reader, query):
    assert signed_in(reader).get(f"/runs/?{query}").status_code == 200
