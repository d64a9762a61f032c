import json
import math

import pytest
from django.apps import apps
from django.db import connection

from certificates.models import Certificate, Link
from certificates.recomputation import Recomputation
from certificates.verification import certificate_findings, copy_faults, lab_faults
from labsite.audit import trail
from labsite.audit.models import Entry, Head, StoredFile
from labsite.calibrations.models import ReadingBatch
from labsite.common.digests import digest_of_bytes
from labsite.lab import seal
from labsite.lab.models import SealKey
from labsite.runs.evaluation import FROZEN_FORM
from tests.certificates import contents
from uncertainty import DocumentError
from uncertainty.messages import verbatim
from uncertainty.upgrades.correction import Correction


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def change_a_reading(certificate):
    batch = certificate.run.first_section.batches.get()
    batch.rows[3][1] = "3.001"
    ReadingBatch.objects.filter(pk=batch.pk).update(rows=batch.rows)


def change_file(file, content, *, and_digest=False):
    digest = {"sha256": digest_of_bytes(content), "size": len(content)} if and_digest else {}
    StoredFile.objects.filter(pk=file.pk).update(content=content, **digest)


def rewrite_the_trail():
    """As someone would who knows the format: every snapshot and hash is made to agree with the records."""
    entries = list(Entry.objects.order_by("sequence"))
    sql("DELETE FROM audit_entry")
    last = Head().hash
    latest = {(entry.record_type, entry.record_id): entry for entry in entries if entry.is_snapshot}
    for (kind, pk), entry in latest.items():
        entry.after = trail.snapshot(apps.get_model(kind).objects.get(pk=pk))
    for entry in entries:
        entry.previous_hash = last
        entry.hash = last = entry.expected_hash()
    Entry.objects.bulk_create(entries)
    Head.objects.update(hash=last)


def faults():
    return "\n".join(lab_faults())


@pytest.mark.parametrize(
    ("alter", "named"),
    [
        (
            change_a_reading,
            "give 3.001 at as_found.document.readings.3.F1 [kN], where the frozen document has 3.0.",
        ),
        (lambda c: Certificate.objects.update(status="withdrawn"), "differs from the audit trail in: status"),
        (lambda c: Certificate.objects.update(sequence=2), "The numbering has a gap"),
        (lambda c: change_file(c.pdf, c.pdf.read().replace(b"595", b"596")), "The PDF's seal is broken."),
        (lambda c: change_file(c.run.frozen, b"[", and_digest=True), "The stored data cannot be read"),
        (
            lambda c: sql("UPDATE audit_entry SET actor_name = 'Nobody' WHERE action = 'issued'"),
            "was changed",
        ),
    ],
)
def test_a_change_made_in_the_database_is_named(alter, named, certificate):
    alter(certificate)
    assert named in faults()
    assert any(found for _title, found in certificate_findings(Certificate.objects.get())[0])


def test_a_deleted_certificate_is_missed(certificate):
    sql(f"DELETE FROM {Link._meta.db_table}")
    sql(f"DELETE FROM {Certificate._meta.db_table}")
    assert "is approved, but has no certificate" in faults()
    assert list(copy_faults(certificate.pdf.read())) == ["The lab has no certificate with this file."]


def test_a_rewritten_trail_is_found_by_the_anchor_under_the_seal(certificate):
    pdf = certificate.pdf.read()
    rewrite_the_trail()
    assert (faults(), list(copy_faults(pdf))) == ("", [])

    sql("UPDATE equipment_customer SET name = 'Another'")
    rewrite_the_trail()
    assert (
        faults()
        == f"Certificate {certificate}: The audit trail no longer has the approval that the PDF names."
    )
    assert "is not this lab's" in next(copy_faults(pdf))


def test_particulars_changed_with_the_trail_differ_from_the_sealed_digest(certificate):
    change_file(
        certificate.particulars, certificate.particulars.read().replace(b"Bursa", b"Konya"), and_digest=True
    )
    rewrite_the_trail()
    assert (
        faults()
        == f"Certificate {certificate}: The stored data differ from audit-anchor.txt, which is sealed in the PDF."
    )


def test_an_older_key_of_the_lab_passes_and_a_strangers_does_not(certificate):
    trail.save(None, SealKey(pkcs12=seal.generate_key("Next")))
    assert faults() == ""
    unsealed = b"".join(certificate.pdf.read().partition(b"%%EOF\n")[:2])
    change_file(certificate.pdf, seal.seal(unsealed, seal.generate_key("Stranger")), and_digest=True)
    rewrite_the_trail()
    assert "sealed with a key that is not the lab's" in faults()


def recomputed(kind, change):
    content = contents.content_of(kind)
    stored = json.loads(FROZEN_FORM.dump_json(content.stages))
    change(stored[0])
    return list(Recomputation(content, json.dumps(stored).encode()).result_faults())


def nudge(node):
    for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
        if isinstance(value, float):
            node[key] = math.nextafter(math.nextafter(value, math.inf), math.inf)
        elif isinstance(value, dict | list):
            nudge(value)


@pytest.mark.parametrize("kind", ["iso7500", "frequency", "weight"])
def test_last_digits_may_differ_but_no_stated_figure(kind):
    assert recomputed(kind, nudge) == []
    (fault,) = recomputed(kind, lambda stage: stage["certified"]["lines"][0]["rounded"].update(value="0.5"))
    assert "as_found.certified.lines.0.rounded.value" in fault


def test_tiny_figures_and_simulations_are_compared_too():
    def scale(figures, name):
        figures[name] *= 1.001

    assert recomputed("frequency", lambda stage: scale(stage["result"]["stability"][0], "adev"))
    assert recomputed(
        "weight",
        lambda stage: scale(
            stage["result"]["points"][0]["outputs"]["W_x"]["monte_carlo"], "standard_uncertainty"
        ),
    )


def cold_machine(change):
    """The faults of a certificate with one deviation, whose frozen form is changed."""
    stage = contents.calculate(contents.example_document("iso7500") | {"temperature": 5})
    stored = json.loads(FROZEN_FORM.dump_json([stage]))
    change(stored[0]["result"]["deviations"][0])
    content = contents.content_of("iso7500", stages=[stage])
    return list(Recomputation(content, json.dumps(stored).encode()).result_faults())


def test_a_deviation_is_compared_by_its_code_and_values_and_not_its_sentence():
    assert cold_machine(lambda deviation: deviation.update(template="It was {t} °C.")) == []
    assert "deviations.0.code" in cold_machine(lambda deviation: deviation.update(code="preloads"))[0]
    assert "deviations.0.values.t" in cold_machine(lambda deviation: deviation.update(values={"t": 6.0}))[0]


@pytest.mark.parametrize(
    ("changes", "is_excused"),
    [
        ({}, True),
        ({"release": "0.9.0"}, False),
        ({"moves": ("certified.declared.*",)}, False),
        ({"applies": lambda issued, now: False}, False),
    ],
)
def test_a_correction_excuses_only_its_own_figures_of_earlier_releases(changes, is_excused, monkeypatch):
    given = {"release": "1.0.0", "moves": ("certified.lines.*.rounded.*",), **changes}
    correction = Correction("Made up", why=verbatim("A made-up fault."), **given)
    monkeypatch.setattr("uncertainty.upgrades.general.CORRECTIONS", (correction,))
    stored = json.loads(FROZEN_FORM.dump_json(contents.content_of("iso7500").stages))
    stored[0]["certified"]["lines"][0]["rounded"]["value"] = "0.15"
    content = contents.content_of("iso7500", stages=FROZEN_FORM.validate_python(stored))
    again = Recomputation(content, json.dumps(stored).encode())
    assert (not list(again.result_faults()), bool(again.corrected)) == (is_excused, is_excused)
    if is_excused:
        assert again.corrected.changes == ["q at 1 kN: was (0.15 ± 0.11) %, is now (0.14 ± 0.11) %."]


@pytest.mark.parametrize(
    ("unit", "release", "names"),
    [("gr", "1.0.0", ["unit_spelling"]), ("gr", "1.1.0", None), ("gx", "1.0.0", None)],
)
def test_a_unit_that_only_an_earlier_release_took_is_listed_and_is_no_fault(unit, release, names):
    content = contents.content_of("weight", software=f"Labsite {release}").model_copy(deep=True)
    content.stages[0].document["inputs"]["W_s"]["unit"] = unit
    again = Recomputation(content, FROZEN_FORM.dump_json(content.stages))
    if names is None:
        with pytest.raises(DocumentError):
            list(again.result_faults())
    else:
        assert list(again.result_faults()) == []
        assert [correction.name for correction in again.corrected.corrections] == names
