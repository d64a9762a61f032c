import csv
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from certificates.services import start_replacement, withdraw_certificate
from labsite.audit import trail
from labsite.audit.models import StoredFile
from labsite.audit.verification import file_faults
from labsite.common.errors import Conflict
from labsite.example.logo import logo_png
from labsite.orders.models import Attachment
from labsite.orders.selectors import ORDERS, statuses_of
from labsite.orders.services import save_item
from labsite.runs.four_eyes import is_involved
from labsite.runs.services import cancel_run
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.labsite.orders.steps import certify, ordered_run, text_of


def test_an_item_stands_where_its_runs_and_certificates_do(signed_in, technician, manager):
    order, run = ordered_run()
    client = signed_in(technician)

    def state():
        return statuses_of(order)[0].state

    def downloaded():
        package = ZipFile(BytesIO(client.get(f"/orders/{order.pk}/certificates/").content))
        return {name: package.read(name) for name in package.namelist()}

    assert state() == "in_work"
    first = certify(run)
    assert state() == "certified"
    dropped = start_replacement(actor=technician, certificate=first, reason="Misread")
    assert state() == "in_work"
    cancel_run(actor=technician, run=dropped, reason="It was right")
    assert state() == "certified"
    second = certify(start_replacement(actor=technician, certificate=first, reason="Misread"))
    assert f"Certified {first} Replaced {second}" in text_of(client.get(order.get_absolute_url()))
    assert downloaded() == {f"{second}.pdf": f"%PDF {second}".encode(), f"{second}.xml": second.dcc.read()}
    withdraw_certificate(actor=manager, certificate=second, reason="Reference drifted")
    assert state() == "withdrawn"
    assert client.get(f"/orders/{order.pk}/certificates/").status_code == 409


def test_an_order_closes_when_all_is_returned_and_finished(signed_in, technician):
    order, run = ordered_run(received_on=days_ago(2))
    client, address = signed_in(technician), f"/orders/{order.pk}/return/"
    assert client.get(address).context["form"]["items"].value() == []
    for day in (days_ago(3), days_ago(-1)):
        assert "Give a day from" in text_of(client.post(address, {"items": 1, "returned_on": day}))
    client.post(address, {"items": 1, "returned_on": days_ago(1), "note": "Courier 12"})
    assert trail.history(order).first().after["return_note"] == "Courier 12"
    assert f"Orders that are due 1 {order}: {order.customer}" in text_of(client.get("/"))
    certify(run)
    assert not ORDERS.get().is_open
    assert str(order) not in text_of(client.get("/"))


def test_an_item_with_a_run_stays_on_its_order(technician):
    order, run = ordered_run()
    item = order.items.get()
    item.is_removed = True
    with pytest.raises(Conflict, match="has a run"):
        save_item(actor=technician, item=item)
    cancel_run(actor=technician, run=run, reason="Cancelled by the customer")
    save_item(actor=technician, item=item)
    assert not ORDERS.get().is_open


def test_the_list_finds_an_order_by_number_serial_and_lateness(signed_in, reader):
    one, two = (factories.example_run(with_readings=False).instrument for _ in range(2))
    late = factories.order_of(one, order_number="PO-İ77", received_on=days_ago(5), promised_on=days_ago(1))
    other = factories.order_of(two)

    def found(**asked):
        return list(signed_in(reader).get("/orders/", asked).context["page"])

    assert found(search="po-i77") == found(state="late") == [late.pk]
    assert found(search=two.serial_number) == [other.pk]
    assert found(state="closed") == []


def test_the_receipt_and_the_labels_have_each_item(signed_in, reader):
    instruments = [factories.example_run(with_readings=False).instrument for _ in range(3)]
    terms = {"condition": "<b>Dented</b>", "decision_rule": "binary", "guard_band": 2.0}
    order = factories.order_of(*instruments, terms=terms, order_number="PO-7", notes="Pays late")
    edit(order.items.last(), is_removed=True)

    def pages(name):
        pdf = signed_in(reader).get(f"/orders/{order.pk}/{name}/").content
        return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]

    (receipt,) = pages("receipt")
    assert [each.serial_number in receipt for each in instruments] == [True, True, False]
    assert all(words in receipt for words in ("PO-7", "<b>Dented</b>", "2 × U"))
    assert "Pays late" not in receipt
    first, second = pages("labels")
    assert f"Order {order.pk}/1" in first
    assert instruments[1].serial_number in second


def test_the_recall_list_exports_what_is_due_with_its_contact(signed_in, reader):
    due, here, later = (factories.example_run(with_readings=False).instrument for _ in range(3))
    for instrument, days in ((due, 20), (here, 20), (later, 90)):
        edit(instrument, due_on=days_ago(-days))
    edit(due.customer, phone="0224 1", email="office@example.org")
    factories.order_of(here, contact_name="Goods inward", contact_email="goods@example.org")
    export = signed_in(reader).get("/orders/recall/?export=csv").getvalue().decode("utf-8-sig")
    (row,) = csv.DictReader(export.splitlines())
    assert [row[key] for key in ("Serial number", "Contact", "Email", "Phone")] == [
        *(due.serial_number, "Goods inward", "goods@example.org", "0224 1")
    ]


@pytest.mark.parametrize(
    ("name", "content", "media_type", "disposition"),
    [
        ("photo.html", logo_png(), "image/png", "inline"),
        ("photo.png", b"<script>alert(1)</script>", "application/octet-stream", "attachment"),
        ("plan.svg", b"<svg onload='alert(1)'/>", "application/octet-stream", "attachment"),
        ("order.pdf", b"%PDF-1.7", "application/octet-stream", "attachment"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_only_a_true_picture_is_shown_in_the_browser(
    signed_in, technician, name, content, media_type, disposition
):
    item = factories.order_of(factories.example_run(with_readings=False).instrument).items.get()
    client = signed_in(technician)
    client.post(f"{item.get_absolute_url()}attach/", {"file": SimpleUploadedFile(name, content, "text/html")})
    file = client.get(f"/attachments/{item.attachments.get().pk}/")
    assert (file.content, file["Content-Type"], file["X-Content-Type-Options"]) == (
        content,
        media_type,
        "nosniff",
    )
    assert file["Content-Disposition"].startswith(disposition)


def test_a_runs_files_are_attached_together_and_removed_with_a_reason(signed_in, manager):
    run, client = factories.example_run(), signed_in(manager)

    def attach(*contents):
        files = [SimpleUploadedFile("set-up.txt", content) for content in contents]
        return client.post(f"/runs/{run.pk}/attach/", {"file": files}).status_code

    assert [attach(), attach(b"1", b""), attach(b"1" * (20 * 2**20 + 1)), attach(b"1", b"2")] == [400] * 3 + [
        302
    ]
    first, second = Attachment.objects.all()
    assert not is_involved(run, manager)
    client.post(f"/attachments/{first.pk}/remove/", {"reason": "Another run's"})
    assert text_of(client.get(run.get_absolute_url())).count("set-up.txt") == 2
    StoredFile.objects.filter(pk=second.file_id).update(content=b"3")
    assert [client.get(f"/attachments/{each.pk}/").status_code for each in (first, second)] == [200, 409]
    assert list(file_faults()) == [
        f"File {second.file_id} ({second.file.name}) is not the file that was stored."
    ]
    assert client.get(f"/audit/{trail.history(first).first().pk}/").status_code == 200


def test_the_one_search_box_finds_an_order_by_the_customers_number(signed_in, reader):
    instrument = factories.example_run(with_readings=False).instrument
    wanted, _ = (factories.order_of(instrument, order_number=number) for number in ("PO-77", "PO-88"))
    (group,) = signed_in(reader).get("/search/", {"search": "po-77"}).context["groups"]
    assert [row[0]["link"] for row in group["table"]["rows"]] == [wanted.get_absolute_url()]
