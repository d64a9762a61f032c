import csv
from datetime import date

import pytest
from lxml import html

from labsite.common.search import Folded, fold
from labsite.equipment.models import Customer, Instrument
from labsite.equipment.services import save_customer, save_instrument
from tests import factories

IN_ORDER = ["alfa", "Çelik", "Demir", "ılgaz", "İnce", "Işık", "Ölçü", "Zeytin"]
LISTS = [
    "runs",
    "review",
    "certificates",
    "budgets",
    "instruments",
    "customers",
    "references",
    "people",
    "audit",
]


def column(response, number):
    cells = html.fromstring(response.text).xpath(f"//table[@class='records stacked']/tbody/tr/td[{number}]")
    return [cell.text_content() for cell in cells]


@pytest.fixture
def customers(technician):
    names = [IN_ORDER[place] for place in (7, 0, 5, 1, 3, 6, 4, 2)]
    return [save_customer(actor=technician, customer=Customer(name=name)) for name in names]


def test_names_sort_whatever_their_case_and_accents(signed_in, technician, customers):
    client = signed_in(technician)
    assert column(client.get("/customers/"), 1) == IN_ORDER
    assert column(client.get("/customers/?sort=-1"), 1) == IN_ORDER[::-1]
    assert [each["name"] for each in client.get("/api/v1/customers/").json()["results"]] == IN_ORDER
    exported = client.get("/customers/?sort=-1&export=csv").content.decode("utf-8-sig").splitlines()
    assert [row[0] for row in csv.reader(exported[1:])] == IN_ORDER[::-1]


def test_the_database_folds_as_python_does(technician):
    save_customer(actor=technician, customer=Customer(name="IŞIK ığdır İé Straße ΟΔΟΣ οδός Ёж ﬁ №2 100%"))
    assert (
        Customer.objects.values_list(Folded("name"), flat=True).get()
        == "isik igdir ie strasse οδοσ οδοσ еж fi no2 100%"
    )


@pytest.mark.parametrize(("sort", "serials"), [("6", "bca"), ("-6", "cba"), ("2", "cab"), ("-2", "acb")])
def test_empty_cells_come_last_both_ways(signed_in, technician, customers, sort, serials):
    for serial, maker, day in (("a", "Z", None), ("b", "", date(2030, 1, 1)), ("c", "y", date(2031, 1, 1))):
        instrument = Instrument(
            customer=customers[0], name="Gauge", serial_number=serial, maker=maker, due_on=day
        )
        save_instrument(actor=technician, instrument=instrument)
    assert "".join(column(signed_in(technician).get(f"/instruments/?sort={sort}"), 4)) == serials


def test_every_column_of_every_list_sorts_as_it_is_shown(signed_in, manager, technician, monkeypatch):
    monkeypatch.setattr("certificates.pdf.render_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, *_, **__: pdf)
    monkeypatch.setattr("labsite.common.lists.PAGE_SIZE", 12)
    factories.issued_certificate("iso7500", order_number="z-1")
    factories.issued_certificate("frequency", order_number="Ç-2")
    factories.example_run("weight")
    factories.submitted_run("iso7500")
    manager.language = technician.language = "tr"
    manager.save()
    technician.save()
    for name in LISTS:
        # A manager's table of waiting runs has columns of its own.
        client = signed_in(technician if name == "review" else manager)
        links = html.fromstring(client.get(f"/{name}/?sort=-1").text).xpath("//a[@class='sort']/@href")
        assert len(links) >= 5
        for number, link in enumerate(links, 1):
            if (name, number) == ("audit", 5):  # By kind, and then by name.
                link += "&action=issued"
            cells = [cell for cell in column(client.get(f"/{name}/{link}"), number) if cell]
            keys = [cell.zfill(9) if cell.isdigit() else fold(cell) for cell in cells]
            assert keys == sorted(keys), (name, number)


@pytest.mark.parametrize("sort", ["0", "99", "--1", "-", "name", "%00"])
def test_an_unknown_column_leaves_the_usual_order(signed_in, technician, customers, sort):
    assert column(signed_in(technician).get(f"/customers/?sort={sort}"), 1) == IN_ORDER
