import pytest
from lxml import html

from labsite.equipment.models import Customer, Instrument
from labsite.equipment.services import save_customer, save_instrument
from tests import factories


def found(client, words):
    page = html.fromstring(client.get("/search/", {"search": words}).text)
    return {
        section.findtext(".//h2"): section.xpath(".//td[1]/a/@href") for section in page.xpath("//section")
    }


def test_one_box_finds_a_serial_number_a_customer_an_order_and_a_certificate(signed_in, reader):
    certificate = factories.issued_certificate(order_number="SİPARİŞ-77")
    factories.example_run("weight", order_number="100_")
    run, client = certificate.run, signed_in(reader)
    own = {"Certificates": [certificate.get_absolute_url()], "Runs": [run.get_absolute_url()]}
    assert found(client, "siparis-77") == own
    assert found(client, certificate.number) == {"Certificates": own["Certificates"]}
    assert found(client, run.instrument.serial_number) == own | {
        "Instruments": [run.instrument.get_absolute_url()]
    }
    assert found(client, certificate.customer_name)["Customers"] == [certificate.customer.get_absolute_url()]
    assert found(client, "%") == found(client, "s_paris") == found(client, " ") == {}


@pytest.mark.parametrize(
    "address", ["/search/", "/runs/", "/certificates/", "/audit/", "/api/v1/instruments/"]
)
def test_an_endless_search_is_refused_in_words(signed_in, technician, address):
    factories.example_run()
    client = signed_in(technician)
    assert "1000 characters" in client.get(address, {"search": "x" * 60_000}).text
    assert client.get(address, {"search": "㌖" * 1000}).status_code == 200


def test_an_instrument_is_chosen_by_a_search(signed_in, technician):
    customer = save_customer(actor=technician, customer=Customer(name="Çelik Works"))
    keys = [
        str(
            save_instrument(
                actor=technician,
                instrument=Instrument(customer=customer, name="Gauge", serial_number=f"S-{n}"),
            ).pk
        )
        for n in range(9)
    ]

    def offered(address, **query):
        page = html.fromstring(signed_in(technician).get(address, query).text)
        return [(radio.get("value"), radio.checked) for radio in page.xpath("//input[@name='instrument']")]

    assert [key for key, _ in offered("/runs/new/")] == keys[:2:-1]
    assert offered("/runs/new/", instrument=keys[0]) == [(keys[0], True)]
    assert offered("/instruments/choices/", search="celik s-1", instrument=keys[0]) == [
        (keys[0], True),
        (keys[1], False),
    ]
    assert offered("/instruments/choices/", search="x" * 60_000, instrument="x") == []
