import csv
import io

import pytest
from django.urls import reverse

from certificates.adoption import reference_for
from certificates.review import draft_review
from certificates.services import withdraw_certificate
from certificates.traceability import affected_by, chain_of
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.models import Reference
from tests import factories
from tests.certificates.steps import adopt, approve, days_ago, edit, reference_of, replace

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def standard_run(day, reference=None):
    references = {"references": {"reference": reference}} if reference else {}
    return factories.submitted_run("frequency", calibrated_on=days_ago(day), **references)


@pytest.fixture
def chain():
    """Three frequency standards, each calibrated against the one before."""
    first = approve(standard_run(30))
    second = approve(standard_run(20, adopt(first)))
    return first, second, approve(standard_run(10, adopt(second)))


def obstacles(run):
    return [obstacle.code for obstacle in draft_review(run).obstacles]


def test_the_chain_is_traced_up_and_down(chain, reader, signed_in):
    first, second, third = chain
    assert [(step.depth, step.source) for step in chain_of(third)] == [(0, second), (1, first), (2, None)]

    top = reference_of(first.run)
    found = affected_by(top, days_ago(30), days_ago(30))
    assert [(each.certificate, each.through) for each in found] == [
        (first, None),
        (second, first),
        (third, second),
    ]
    assert affected_by(top, days_ago(29), days_ago(0)) == []
    assert affected_by(top, days_ago(60), days_ago(31)) == []

    edit(first.customer, email="quality@example.org")
    client, address = signed_in(reader), reverse("reference-impact", args=[top.pk])
    assert "3 certificates" in client.get(address).text
    rows = list(
        csv.DictReader(io.StringIO(client.get(address, {"export": "csv"}).content.decode("utf-8-sig")))
    )
    assert [row["Affected"] for row in rows] == [
        "Directly",
        *(f"Through certificate {c}" for c in (first, second)),
    ]
    assert {row["Email"] for row in rows} == {"quality@example.org"}
    assert "Swap the two" in client.get(address, {"start": days_ago(1), "end": days_ago(2)}).text
    assert "Enter a valid date" in client.get(address, {"start": "soon", "export": "csv"}).text


def test_a_withdrawal_is_noticed_all_down_the_chain(chain, manager, signed_in):
    first, second, third = chain
    near, far = (standard_run(1, reference_for(certificate)) for certificate in (first, second))
    assert obstacles(near) == obstacles(far) == []
    withdraw_certificate(actor=manager, certificate=first, reason="Out of lock")

    assert (obstacles(near), obstacles(far)) == (["reference_certificate_lapsed"], ["reference_chain_broken"])
    with pytest.raises(Conflict, match="has been withdrawn"):
        approve(far)
    page = signed_in(manager).get(third.get_absolute_url()).text
    assert f"It rests on certificate {first}" in page
    assert "Now in doubt" in page


def test_a_replaced_certificate_blocks_runs_until_the_reference_has_its_replacement():
    original = approve(standard_run(30))
    reference = adopt(original)
    run = standard_run(1, reference)
    replacement = replace(original)
    assert obstacles(run) == ["reference_certificate_lapsed"]
    with pytest.raises(Conflict, match="no reference can rest on it"):
        adopt(original, reference)

    adopt(replacement, reference)
    assert obstacles(run) == []
    assert [entry.number for entry in reference.certificates.filter(is_void=False)] == [replacement.number]
    with pytest.raises(Conflict, match="already has"):
        adopt(replacement, reference)


def test_another_instruments_certificate_is_refused(certificate):
    with pytest.raises(Refusal, match="is for the serial number SN-1001"):
        adopt(certificate, reference_of(certificate.run))


def test_a_weight_becomes_a_reference_with_only_its_validity_and_drift_typed(manager, signed_in):
    certificate = factories.issued_certificate("weight", calibrated_on=days_ago(5))
    client, address = signed_in(manager), reverse("certificate-adopt", args=[certificate.pk])
    assert set(client.get(address).context["form"].fields) == {
        "valid_until",
        "stated_drift",
        "stated_drift_percent",
        "specification",
        "specification_percent",
    }
    assert "before the date of calibration" in client.post(address, {"valid_until": days_ago(6)}).text
    assert client.post(address, {"valid_until": days_ago(-300), "stated_drift": "0,02"}).status_code == 302

    reference = Reference.objects.get(serial_number=certificate.serial_number)
    entry = reference.certificates.get()
    assert (reference.unit, entry.value, entry.stated_drift) == ("g", 10000.025, 0.02)
    assert (entry.number, entry.issuer, entry.scan) == (
        certificate.number,
        "Test Laboratory",
        certificate.pdf,
    )
    assert "no further valid certificate" in client.get(reverse("reference-adopt", args=[reference.pk])).text
    # The example's comparator reads 20 mg more than its standard.
    (stage,) = draft_review(factories.submitted_run("weight", references={"W_s": reference})).content.stages
    assert stage.certified.lines[0].rounded.value == "10000.045"
