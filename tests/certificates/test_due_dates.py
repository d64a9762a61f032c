from datetime import date

import pytest
from django.utils import timezone

from certificates.services import withdraw_certificate
from labsite.equipment.models import EarlierCalibration
from labsite.equipment.services import save_earlier_calibration, save_instrument
from labsite.orders.recall import TO_RECALL
from tests import factories
from tests.certificates.steps import edit, reference_of, replace

pytestmark = pytest.mark.usefixtures("blank_pages")

AUGUST, MARCH = date(2025, 8, 31), date(2025, 3, 10)


class Gauge:
    def __init__(self, manager):
        self.manager = manager
        first = factories.example_run("pressure")
        self.instrument, self.references = (
            first.instrument,
            {first.first_section.references.get().role: reference_of(first)},
        )
        latest, *earlier = reference_of(first).certificates.all()
        edit(latest, calibrated_on=date(2025, 1, 1))
        for certificate in earlier:
            edit(certificate, calibrated_on=date(2024, 1, 1))

    def certify(self, day):
        return factories.issued_certificate(
            "pressure", instrument=self.instrument, references=self.references, calibrated_on=day
        )

    def change(self, **fields):
        self.instrument.refresh_from_db()
        for name, value in fields.items():
            setattr(self.instrument, name, value)
        save_instrument(actor=self.manager, instrument=self.instrument)

    def withdraw(self, certificate):
        withdraw_certificate(actor=self.manager, certificate=certificate, reason="Wrong")

    @property
    def due_on(self):
        self.instrument.refresh_from_db()
        return self.instrument.due_on


@pytest.fixture
def gauge(manager):
    made = Gauge(manager)
    made.change(interval_months=6)
    return made


def test_a_certificate_brings_the_date_forward_and_an_older_one_does_not_move_it(gauge):
    gauge.change(due_on=date(2030, 1, 1))
    gauge.certify(AUGUST)
    assert gauge.due_on == date(2026, 2, 28)
    gauge.change(due_on=date(2026, 4, 1))
    older = gauge.certify(MARCH)
    gauge.withdraw(older)
    assert gauge.due_on == date(2026, 4, 1)


def test_it_follows_a_change_of_the_interval_unless_a_date_is_typed_with_it(gauge):
    gauge.certify(AUGUST)
    gauge.change(interval_months=3)
    assert gauge.due_on == date(2025, 11, 30)
    gauge.change(interval_months=None)
    assert gauge.due_on is None
    gauge.change(interval_months=24, due_on=date(2026, 5, 5))
    gauge.change(notes="Moved to hall 2")
    assert gauge.due_on == date(2026, 5, 5)


def test_a_replacement_moves_it_only_with_the_day_of_calibration(gauge):
    first = gauge.certify(AUGUST)
    gauge.change(due_on=date(2026, 5, 5))
    second = replace(first)
    assert gauge.due_on == date(2026, 5, 5)
    replace(second, lambda run: edit(run, received_on=MARCH, calibrated_on=MARCH))
    assert gauge.due_on == date(2025, 9, 10)


def test_the_recall_names_a_certificate_that_was_brought_in_until_there_is_a_new_one(gauge):
    earlier = EarlierCalibration(instrument=gauge.instrument, calibrated_on=date(2024, 3, 1), number="24/17")
    save_earlier_calibration(actor=gauge.manager, calibration=earlier)
    assert TO_RECALL.get().last_certificate == "24/17"
    new = gauge.certify(MARCH)
    assert TO_RECALL.get().last_certificate == new.number


def test_after_a_withdrawal_the_recall_goes_by_the_certificate_before(gauge):
    spring, summer = gauge.certify(MARCH), gauge.certify(AUGUST)
    gauge.withdraw(summer)
    assert [(due.due_on, due.last_certificate) for due in TO_RECALL.all()] == [
        (date(2025, 9, 10), spring.number)
    ]
    gauge.withdraw(spring)
    assert [(due.due_on, due.last_certificate) for due in TO_RECALL.all()] == [(timezone.localdate(), None)]


def test_without_an_interval_a_calibration_meets_only_a_near_date(gauge):
    gauge.change(interval_months=None, due_on=date(2025, 9, 30))
    gauge.certify(MARCH)
    assert gauge.due_on == date(2025, 9, 30)
    gauge.certify(AUGUST)
    assert gauge.due_on is None
