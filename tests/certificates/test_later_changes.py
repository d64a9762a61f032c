"""What happens to records after a certificate is issued, inside Labsite and outside it."""

import pytest
from django.db import connection
from django.utils import translation

from certificates.verification import certificate_findings, lab_faults
from labsite.audit.models import StoredFile
from labsite.equipment.models import Customer
from labsite.equipment.services import save_customer
from labsite.example.records import submit
from labsite.runs import readings
from labsite.runs.recording import replace_readings
from tests import factories
from tests.certificates.steps import approve, edit, reference_of

pytestmark = pytest.mark.usefixtures("blank_pages")


def test_later_edits_reach_no_page_of_an_approved_run(certificate, signed_in, technician, reader):
    run = certificate.run
    owner = run.instrument.customer.name
    edit(run.instrument.customer, name="Renamed customer")
    buyer = save_customer(actor=technician, customer=Customer(name="Renamed owner"))
    edit(run.instrument, name="Renamed machine", serial_number="Renamed 1", customer=buyer)
    edit(reference_of(run), name="Renamed transducer")
    edit(technician, full_name="Renamed person")
    client = signed_in(reader)
    for address in (run.get_absolute_url(), f"/runs/{run.pk}/readings/", certificate.get_absolute_url(), "/"):
        assert "Renamed" not in client.get(address).text.partition('id="changed-after"')[0]
    later = client.get(certificate.get_absolute_url()).text.partition('id="changed-after"')[2]
    assert all(f"Renamed {what}" in later for what in ("customer", "machine", "transducer", "person"))
    assert owner in client.get(run.get_absolute_url()).text
    assert list(lab_faults()) == []


def test_the_run_s_page_shows_no_result_from_an_altered_file(certificate, signed_in, reader):
    frozen = certificate.run.frozen
    StoredFile.objects.filter(pk=frozen.pk).update(content=frozen.read().replace(b"0.082", b"0.028"))
    page = signed_in(reader).get(certificate.run.get_absolute_url()).text
    assert "changed outside Labsite" in page
    assert "± 0.028" not in page.replace("\xa0", " ")


def test_the_certificate_s_check_finds_that_superseded_readings_were_deleted(technician, manager):
    run = factories.example_run()
    first, table = run.first_section.batches.get(), readings.current_table(run.first_section, "as_found")
    table.rows[3][1] = "3.001"
    replace_readings(
        actor=technician,
        section=run.first_section,
        stage="as_found",
        table=table,
        revision=run.revision,
        reason="Slip",
    )
    certificate = approve(submit(run, manager=manager))
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM calibrations_readingbatch WHERE id = %s", [first.pk])
    (fault,) = [fault for _title, faults in certificate_findings(certificate)[0] for fault in faults]
    assert "was deleted" in fault


@pytest.mark.parametrize("key", ["iso7500", "weight"])
def test_what_is_issued_in_turkish_verifies_in_english(lab, key):
    with translation.override("tr"):
        factories.issued_certificate(key, language="tr", remarks="İğne ışığı")
    assert list(lab_faults()) == []


def test_an_id_that_no_database_holds_is_not_found(signed_in, reader):
    for address in (
        "/certificates/{}/scans/1/",
        "/references/{}/certificates/1/scan/",
        "/budgets/{}/versions/1/",
    ):
        assert signed_in(reader).get(address.format(10**25)).status_code == 404
