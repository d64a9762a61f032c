import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import html

from certificates.models import Certificate
from labsite.audit.models import StoredFile
from labsite.common.uploads import Upload
from labsite.equipment.services import save_reference_certificate
from labsite.example.records import submit
from labsite.procedures.services import add_version
from tests import factories
from tests.certificates.steps import approve, days_ago, edit, reference_of, replace

pytestmark = pytest.mark.usefixtures("blank_pages")


def route(name, certificate, *more):
    return reverse(f"certificate-{name}", args=[certificate.pk, *more])


def test_later_edits_reach_neither_the_files_nor_the_page(lab, manager, technician, reader, signed_in):
    def scan(content):
        entry = reference_of(run).certificates.first()
        save_reference_certificate(
            actor=manager, certificate=entry, scan=Upload("a.pdf", content), reason="Scan"
        )

    def seen():
        page = html.fromstring(client.get(certificate.get_absolute_url()).text)
        # Only these parts tell of later edits.
        for later in page.xpath("//*[@id='changed-after'] | //a[@href='#changed-after']"):
            later.drop_tree()
        files = [
            route("pdf", certificate),
            route("dcc", certificate),
            route("document", certificate, "calculation.json"),
        ]
        files.append(route("scan", certificate, certificate.links.get().pk))
        return [
            " ".join(html.tostring(page.find(".//main"), encoding="unicode").split()),
            *(client.get(file).content for file in files),
        ]

    run = factories.example_run("weight")
    scan(b"%PDF-first")
    certificate, client = approve(submit(run, manager=manager)), signed_in(reader)
    before = seen()
    assert before[1:3] == [certificate.pdf.read(), certificate.dcc.read()]
    for answer in ("<b>Technician</b>", "<b>Quality manager</b>", "REF-001", "Example Materials Testing"):
        assert answer in before[0]

    for record in (lab, run.instrument, run.instrument.customer, reference_of(run)):
        edit(record, name="Renamed")
    edit(technician, full_name="Renamed")
    edit(reference_of(run).certificates.first(), value=10000.1, number="Other", valid_until=days_ago(5))
    scan(b"%PDF-second")
    version = run.first_section.budget_version
    add_version(
        actor=manager, budget=version.budget, document={**version.document, "title": "Renamed"}, based_on=1
    )
    assert seen() == before
    assert 'id="changed-after"' in client.get(certificate.get_absolute_url()).text
    assert "Nothing has changed" in client.get(route("check", certificate)).text


def test_an_altered_file_is_not_served(certificate, reader, signed_in):
    StoredFile.objects.filter(pk=certificate.pdf_id).update(content=b"%PDF-other")
    client = signed_in(reader)
    assert client.get(route("pdf", certificate)).status_code == 409
    assert "does not pass" in client.get(route("check", certificate)).text


def test_only_a_cup_anemometer_has_the_iea_json(certificate, reader, signed_in):
    cup, client = factories.issued_certificate("cup-anemometer"), signed_in(reader)
    assert client.get(route("iea43", cup)).json()["calibration_id"] == cup.number
    assert route("iea43", cup) in client.get(cup.get_absolute_url()).text
    assert client.get(route("iea43", certificate)).status_code == 404
    assert client.get(route("label", certificate)).content.startswith(b"%PDF")


def test_the_list_searches_and_filters_in_a_fixed_number_of_queries(certificate, reader, signed_in):
    def found(**query):
        with CaptureQueriesContext(connection) as queries:
            rows = client.get(reverse("certificate-list"), query).context["table"]["rows"]
        return [row[0]["value"] for row in rows], len(queries)

    client = signed_in(reader)
    _, queries_for_one = found()
    edit(certificate.customer, name="IŞIK Döküm")
    other = replace(certificate)
    assert found() == ([other.number, certificate.number], queries_for_one)
    assert found(search="ışık sn-1001")[0] == found(search=other.number)[0] == [other.number]
    assert found(status="replaced", instrument=certificate.run.instrument_id)[0] == [certificate.number]
    assert found(issued_from=days_ago(0), issued_to="9999-12-31")[0] == [other.number, certificate.number]
    assert found(issued_to=days_ago(1))[0] == found(customer="x")[0] == []
    assert "IŞIK Döküm" in client.get(reverse("certificate-list"), {"export": "csv"}).text


def test_a_withdrawal_asks_for_the_password(certificate, manager, signed_in):
    client, address = signed_in(manager), route("withdraw", certificate)
    page = client.post(address, {"reason": "Wrong machine", "password": "wrong"}).text
    assert "That is not your password" in page
    assert "Wrong machine" in page
    assert Certificate.objects.get().is_valid
    page = client.post(address, {"reason": "Wrong machine", "password": factories.PASSWORD}, follow=True).text
    assert "Withdrawn on" in page

    public = Client().get(certificate.public_path).text
    assert "Do not rely on it" in public
    assert "Wrong machine" not in public


def test_the_public_page_gives_the_status_and_checks_a_file_but_shows_no_data(certificate):
    def check(content):
        return visitor.post(certificate.public_path, {"file": SimpleUploadedFile("a.pdf", content)}).text

    visitor, pdf = Client(enforce_csrf_checks=True), certificate.pdf.read()
    page = visitor.get(certificate.public_path).text
    assert "neither replaced nor withdrawn" in page
    for private in ("Example Materials", "SN-1001", "Testing machine", "0.140", "Technician"):
        assert private not in page
    assert "byte for byte" in check(pdf)
    assert "is not the one" in check(pdf + b"\n")
    assert "empty" in check(b"")
    assert visitor.get(f"/verify/{certificate.pk}/").status_code == 404

    replacement = replace(certificate)
    assert f"Certificate {replacement} replaced it" in check(pdf)
    assert replacement.public_key not in check(pdf)


def test_an_instruments_page_has_its_certificates_and_their_chart(certificate, reader, signed_in):
    page = signed_in(reader).get(certificate.run.instrument.get_absolute_url()).text
    assert certificate.get_absolute_url() in page
    assert 'class="history-chart"' in page
