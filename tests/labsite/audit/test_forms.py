from datetime import date

import pytest
from django.core.exceptions import ValidationError

from labsite.audit import trail
from labsite.equipment.models import ScopeLine
from labsite.procedures.scope.services import save_scope_line
from labsite.runs.services import update_run
from tests.factories import example_run


def filled_in(page):
    form = page.context["form"]
    values = {field.name: field.value() for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}


def test_a_stale_form_does_not_undo_another_s_change(signed_in, admin, manager, technician, lab):
    run = example_run()
    reference = run.first_section.references.get().reference
    certificate = reference.certificates.first()
    line = save_scope_line(
        actor=manager,
        line=ScopeLine(quantity="x", procedures=["iso7500"], unit="N", range_low=0, range_high=1, percent=1),
    )
    for address, record, name in [
        (f"/customers/{run.instrument.customer_id}/edit/", run.instrument.customer, "city"),
        (f"/instruments/{run.instrument_id}/edit/", run.instrument, "maker"),
        (f"/references/{reference.pk}/edit/", reference, "maker"),
        (f"/references/{reference.pk}/certificates/{certificate.pk}/edit/", certificate, "issuer"),
        (f"/lab/scope/{line.pk}/edit/", line, "quantity"),
        (f"/people/{technician.pk}/edit/", technician, "full_name"),
        ("/lab/edit/", lab, "city"),
    ]:
        client = signed_in(admin)
        opened = filled_in(client.get(address)) | {"reason": "Test"}
        assert client.post(address, opened | {name: "Theirs"}).status_code == 302
        page = client.post(address, opened | {name: "Mine"}).text
        assert "Administrator has changed this record" in page
        assert 'value="Mine"' in page
        record.refresh_from_db()
        assert getattr(record, name) == "Theirs"


def test_a_year_of_two_digits_is_refused(technician):
    run = example_run()
    run.received_on = date(26, 3, 25)
    with pytest.raises(ValidationError) as refusal:
        update_run(actor=technician, run=run, revision=run.revision)
    assert list(refusal.value.message_dict) == ["received_on"]
    assert not trail.history(run).filter(action="changed").exists()
