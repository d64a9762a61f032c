import hashlib
import io
from datetime import date, datetime

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.equipment.importing.dates import AmbiguousDate, order_of, parse_date
from labsite.equipment.models import Customer, Instrument

INSTRUMENTS = """Cihaz listesi

Müşteri;Cihaz Adı;Marka;Seri No;Birim;Kapasite;Çözünürlük;Sonraki Kalibrasyon;Renk
Işık Döküm;Çekme cihazı;Örnek;007;kN;1.200,5;0,01;25.03.2027;mavi
IŞIK DÖKÜM;Pres;Örnek;008;kN;600;0,1;3 Şubat 2027;gri
""".encode("cp1254")


@pytest.fixture
def send(signed_in, technician):
    def send(kind, content, name="list.csv", **fields):
        data = {
            "file": SimpleUploadedFile(name, content),
            "digest": hashlib.sha256(content).hexdigest(),
            **fields,
        }
        return signed_in(technician).post(f"/{kind}/import/", data)

    return send


def test_a_turkish_list_is_shown_first_then_imported_and_only_once(send):
    preview = send("instruments", INSTRUMENTS).text
    assert "New: 3. Changed: 0." in preview
    assert "left out: Renk" in preview
    assert not Customer.objects.exists()

    for _ in range(2):
        send("instruments", INSTRUMENTS, save="")
    assert list(Customer.objects.values_list("name", flat=True)) == ["Işık Döküm"]
    found = Instrument.objects.order_by("serial_number").values_list("serial_number", "capacity", "due_on")
    assert list(found) == [("007", 1200.5, date(2027, 3, 25)), ("008", 600, date(2027, 2, 3))]
    assert "Already there: 2." in send("instruments", INSTRUMENTS).text


def test_faults_are_named_by_row_and_nothing_is_imported(send):
    content = b"customer,name,serial,unit,capacity,due\nA,Good,1,kN,5,\nA,,2,kNN,ten,31.02.2027\n,Lost,3,,,\nA,Other,1,,,\n"
    preview = send("instruments", content).text
    for fault in (
        "Row 3: name",
        "Row 3: unit",
        "“ten” is not a number",
        "is not a date",
        "Row 4: The customer",
        "Row 5: Row 2",
    ):
        assert fault in preview
    assert "Nothing was imported" in send("instruments", content, save="").text
    assert not Customer.objects.exists()


def test_what_cannot_be_told_is_asked(send):
    content = b"customer;name;serial;capacity;due\nA;Press;1;1,000;03/04/2027\n"
    preview = send("instruments", content).text
    assert 'name="decimal_mark"' in preview
    assert 'name="date_order"' in preview
    send("instruments", content, save="")
    assert not Instrument.objects.exists()
    send("instruments", content, save="", decimal_mark="point", date_order="month")
    assert list(Instrument.objects.values_list("capacity", "due_on")) == [(1000, date(2027, 3, 4))]


def test_a_workbook_s_dates_and_numbers_are_read(send):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Customer", "Name", "Serial number", "Resolution", "Due"])
    book.active.append(["A", "Press", 1234, 0.05, datetime(2027, 4, 3)])
    book.save(file)
    send("instruments", file.getvalue(), "list.xlsx", save="")
    assert list(Instrument.objects.values_list("serial_number", "resolution", "due_on")) == [
        ("1234", 0.05, date(2027, 4, 3))
    ]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_imports_again_without_a_change(send, client, extension):
    send("customers", 'Name,Phone,Country,Notes\n=Works,+90 312 000,Türkiye,"two\nlines"\n'.encode(), save="")
    assert list(Customer.objects.values_list("name", "phone", "country")) == [("=Works", "+90 312 000", "TR")]
    exported = client.get(f"/customers/?export={extension}").content
    assert "New: 0. Changed: 0. Already there: 1." in send("customers", exported, f"list.{extension}").text


def test_a_changed_cell_updates_and_an_empty_one_erases_nothing(send):
    send("customers", b"Name,Email,Phone\nWorks,a@example.org,1\n", save="")
    send("customers", b"Name,Email,Phone\nworks,b@example.org,\n", save="")
    assert list(Customer.objects.values_list("name", "email", "phone")) == [("Works", "b@example.org", "1")]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2027-03-25",
            "2027/3/25",
            "20270325",
            "25.03.2027",
            "25.3.27",
            "25/03/2027",
            "3/25/2027",
            "25-03-2027",
        ),
        *("25 March 2027", "March 25th, 2027", "25-Mar-27", "25 MART 2027", "25. März 2027", "46471"),
        *("2027-03-25T00:00:00", "25.03.2027 14:30"),
    ],
)
def test_dates_as_people_write_them(text):
    assert parse_date(text, None) == date(2027, 3, 25)


def test_the_order_of_day_and_month_comes_from_the_whole_column():
    assert order_of(["03/04/2027", "25/04/2027"]) == "day"
    assert order_of(["03/04/2027", "04/25/2027"]) == "month"
    with pytest.raises(AmbiguousDate):
        parse_date("03/04/2027", order_of(["03/04/2027", "13/04/2027", "04/13/2027"]))


def test_a_unit_s_case_counts(send):
    for unit in (b"mN", b"MN"):
        send("instruments", b"customer,name,serial,unit\nA,Press,1," + unit + b"\n", save="")
    assert Instrument.objects.get().unit == "MN"
