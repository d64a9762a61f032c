"""What the lists of instruments and of their calibrations share: finding a row's customer, instrument and calibration."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.common.errors import Refusal
from labsite.common.views import whole_number
from labsite.equipment.models import Customer, EarlierCalibration, Instrument
from labsite.equipment.services import save_earlier_calibration
from labsite.moving_in.columns import word_key
from labsite.moving_in.lists.customers import Customers, name_key
from labsite.moving_in.planning import Plan, agree, same
from labsite.moving_in.rows import Row


class RegisterPlan(Plan):
    """A list whose rows each name an instrument. Records are told apart by `id`, since new ones have no key yet."""

    def begin(self) -> None:
        self.customers = Customers()
        self.chosen_customer = self.customers.by_key.get(whole_number(self.choices.get("customer")) or 0)
        self.by_number: dict[str, list[Instrument]] = defaultdict(list)
        """By the `loose_key` of their serial and asset numbers."""
        self.calibrations: dict[int, list[EarlierCalibration]] = defaultdict(list)
        instruments = Instrument.objects.select_related("specification").in_bulk()
        for instrument in instruments.values():
            instrument.customer = self.customers.by_key.get(instrument.customer_id) or instrument.customer
            self.remember(instrument)
        if "calibrated_on" in self.assigned:
            self.issued_here = set(Certificate.objects.values_list("number", "run__instrument"))
            for calibration in EarlierCalibration.objects.order_by():
                if owner := instruments.get(calibration.instrument_id):
                    calibration.instrument = owner
                    self.remember(calibration)

    def remember(self, record: Any) -> None:
        if isinstance(record, Customer):
            self.customers.add(record)
        elif isinstance(record, Instrument):
            serial_number = record.serial_number if record.has_serial_number else ""
            for key in {loose_key(serial_number), loose_key(record.asset_number)} - {""}:
                _add(self.by_number[key], record)
        else:
            _add(self.calibrations[id(record.instrument)], record)

    @property
    def has_customer_column(self) -> bool:
        return bool(self.assigned & {"customer", "customer_number"})

    def customer_of(self, row: Row) -> Customer | None:
        """Return the stored or planned customer that a row names, or the one chosen for the whole list."""
        if not self.has_customer_column:
            return self.chosen_customer
        name, number = row.values.get("customer", ""), row.values.get("customer_number", "")
        customer = self.customers.find(name, number)
        if customer and name and name_key(customer.name) != name_key(name):
            message = _("The customer number {number} is that of {customer}.")
            raise Refusal(message.format(number=number, customer=customer))
        # Many lists have the customer's number under “Customer”.
        return customer or (None if number else self.customers.numbered(name))

    def numbered_like(self, number: str, customer: Customer | None) -> list[Instrument]:
        """Return the instruments, of one customer or of all, that have a number like this one."""
        found = self.by_number.get(loose_key(number), [])
        return [each for each in found if customer is None or each.customer is customer]

    def instruments_for(self, row: Row, customer: Customer | None) -> list[Instrument]:
        """Return those that a row may mean: by the serial number, or by the asset number where either has none."""
        serial, asset = (same(row.values.get(name, "")) for name in ("serial_number", "asset_number"))
        by_serial = []
        for each in self.numbered_like(serial, customer):
            is_same_make = agree(each.maker, row.values.get("maker")) and agree(
                each.model, row.values.get("model")
            )
            if same(each.serial_number) == serial and (
                is_same_make or same(each.asset_number) == asset != ""
            ):
                by_serial.append(each)
        found = by_serial or [
            each
            for each in self.numbered_like(asset, customer)
            if same(each.asset_number) == asset and not (serial and each.has_serial_number)
        ]
        for name in ("asset_number", "name", "maker", "model"):
            given = same(row.values.get(name, ""))
            if len(found) > 1:
                found = [each for each in found if same(getattr(each, name)) == given != ""] or found
        return found

    def plan_calibration(
        self, row: Row, instrument: Instrument, values: dict[str, Any], prefix: str = ""
    ) -> bool:
        """Plan an earlier calibration, which is known by its day and number. Return whether it is new."""
        day, number = values["calibrated_on"], values.get("number", "")
        if (number, instrument.pk) in self.issued_here:
            return False
        known = self.calibrations[id(instrument)]
        found = [each for each in known if each.calibrated_on == day and agree(each.number, number)]
        for other in known if number and not found else ():
            if same(other.number) == same(number) and not other.is_void:
                message = _("The instrument has a calibration with this number on {day}.")
                row.warnings.append(message.format(day=other.calibrated_on))
        calibration = found[0] if found else EarlierCalibration(instrument=instrument)
        self.edit(
            row,
            calibration,
            values,
            lambda actor, each: save_earlier_calibration(actor=actor, calibration=each),
            prefix=prefix,
        )
        return not found


def loose_key(number: str) -> str:
    """Return what a number keeps when a spreadsheet drops its zeros, or a person its punctuation."""
    return word_key(number).lstrip("0")


def _add(records: list[Any], record: Any) -> None:
    if not any(other is record for other in records):
        records.append(record)
