import hashlib
import json

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.audit.verification import chain_faults, record_faults
from labsite.common.digests import digest_of
from labsite.equipment.models import Customer
from labsite.equipment.services import save_customer


@pytest.fixture
def customer(technician):
    customer = save_customer(actor=technician, customer=Customer(name="Çelik Döküm", city="İzmir"))
    customer.city = "Bursa"
    return save_customer(actor=technician, customer=customer)


def test_an_entry_has_who_before_and_after(customer, technician):
    changed, created = trail.history(customer)
    assert (created.action, changed.action) == ("created", "changed")
    assert (changed.actor_id, changed.before["city"], changed.after["city"]) == (
        technician.pk,
        "İzmir",
        "Bursa",
    )
    assert changed.previous_hash == created.hash
    assert [*chain_faults(), *record_faults()] == []


def test_the_record_s_page_shows_its_history(customer, signed_in, reader):
    page = signed_in(reader).get(customer.get_absolute_url()).text
    assert "<td>İzmir</td><td>Bursa</td>" in page


def test_neither_an_unchanged_nor_a_refused_record_adds_an_entry(customer, technician):
    save_customer(actor=technician, customer=customer)
    customer.email = "not an address"
    with pytest.raises(ValidationError):
        save_customer(actor=technician, customer=customer)
    assert trail.history(customer).count() == 2


def test_the_trail_cannot_be_changed_through_the_models(customer):
    entry = Entry.objects.first()
    for change in (entry.delete, Entry.objects.all().delete, lambda: Entry.objects.update(reason="x")):
        with pytest.raises(TypeError, match="append-only"):
            change()


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE audit_entry SET actor_name = 'Nobody' WHERE sequence = 3", "Audit entry 3"),
        ("DELETE FROM audit_entry WHERE sequence = 3", "entries 3 to 3 are missing"),
        ("DELETE FROM audit_entry WHERE action = 'changed'", "should end at entry"),
        ("UPDATE equipment_customer SET name = 'Other'", "differs from the audit trail in: name"),
        ("DELETE FROM equipment_customer", "was deleted"),
    ],
)
def test_a_change_behind_the_trail_is_named(customer, statement, fault):
    with connection.cursor() as cursor:
        cursor.execute(statement)
    assert fault in " ".join([*chain_faults(), *record_faults()])


def test_the_form_of_a_digest_is_fixed():
    text = '{"a":[1,2.5,null],"b":"\\u015f"}'
    assert digest_of(dict(reversed(json.loads(text).items()))) == hashlib.sha256(text.encode()).hexdigest()


def test_one_transaction_holds_the_lock_only_once_something_has_changed(transactional_db, technician):
    @trail.service
    def add(name):
        if name is not None:
            trail.save(technician, Customer(name=name))

    with trail.one_transaction() as has_changed:
        add(None)
        with pytest.raises(ValidationError):
            add("")
        assert not (has_changed() or connection.in_atomic_block)
        add("Made-up Works")
        assert has_changed() and connection.in_atomic_block


def test_one_transaction_within_another_is_undone_alone(transactional_db, technician):
    add, locks = trail.service(lambda name: trail.save(technician, Customer(name=name))), []
    with trail.one_transaction(lambda: locks.append("outer")) as has_changed:
        with pytest.raises(ValidationError), trail.one_transaction():
            add("Undone")
            add("")
        assert locks == ["outer"] and not has_changed()
        add("Kept")
    assert [each.name for each in Customer.objects.all()] == ["Kept"]
