"""Works out what a spreadsheet would change, and then changes all of it or nothing."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.common.search import fold
from labsite.equipment.importing.sheet import RecordSheet, label_of
from labsite.equipment.models import Customer, Instrument
from labsite.equipment.services import save_customer, save_instrument


@dataclass(frozen=True)
class Step:
    row: int
    record: Customer | Instrument
    is_new: bool
    changes: list[tuple[str, Any, Any]]
    """Each with its label, and its value before and after."""


class Plan:
    def __init__(self, sheet: RecordSheet) -> None:
        self.steps: list[Step] = []
        self.unchanged = 0
        self.faults = list(sheet.faults)
        self._first_rows: dict[int, int] = {}

    def add(self, row: int, record: Customer | Instrument, values: dict[str, Any]) -> None:
        """Give a new or stored record these values. Names that differ only in case or accents are the same."""
        model = type(record)
        changed = {name: value for name, value in values.items() if _differs(record, name, value)}
        first_row = self._first_rows.setdefault(id(record), row)
        if first_row != row and changed:
            self.faults.append(
                (row, _("Row {row} has the same record with other values. Keep one.").format(row=first_row))
            )
        elif changed or (record.pk is None and first_row == row):
            changes = [
                (label_of(model, name), getattr(record, name), value) for name, value in changed.items()
            ]
            for name, value in changed.items():
                setattr(record, name, value)
            self.steps.append(Step(row, record, record.pk is None, changes))
            self._check(row, record)
        else:
            self.unchanged += 1

    def _check(self, row: int, record: Customer | Instrument) -> None:
        try:
            record.clean_fields(exclude=["customer"])
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                self.faults.append((row, f"{label_of(type(record), name)}: {' '.join(messages)}"))


def _differs(record: Customer | Instrument, name: str, value: Any) -> bool:
    stored = getattr(record, name)
    # mN is not MN.
    return bool(stored != value if name == "unit" else _same(stored) != _same(value))


def _same(value: Any) -> Any:
    return " ".join(fold(value).split()) if isinstance(value, str) else value


def _customers_by_name() -> dict[str, list[Customer]]:
    customers = defaultdict(list)
    for customer in Customer.objects.all():
        customers[_same(customer.name)].append(customer)
    return customers


def plan_customers(sheet: RecordSheet) -> Plan:
    """A customer is known by its name, and by its city where both have one."""
    plan, customers = Plan(sheet), _customers_by_name()
    for row, values in sheet.rows.items():
        namesakes, city = customers[_same(values.get("name", ""))], _same(values.get("city", ""))
        found = [customer for customer in namesakes if not city or _same(customer.city) in (city, "")]
        if len(found) > 1:
            plan.faults.append((row, _several(values.get("name", ""))))
            continue
        if not found:
            namesakes.append(Customer())
        plan.add(row, (found or namesakes[-1:])[0], values)
    return plan


def plan_instruments(sheet: RecordSheet) -> Plan:
    """An instrument is known by its customer and serial number, and its maker and model where both have them."""
    plan, customers = Plan(sheet), _customers_by_name()
    instruments = defaultdict(list)
    for instrument in Instrument.objects.select_related("customer"):
        instruments[_same(instrument.customer.name), _same(instrument.serial_number)].append(instrument)
    for row, cells in sheet.rows.items():
        values = dict(cells)
        name = values.pop("customer", "")
        owners = customers[_same(name)]
        if not name or len(owners) > 1:
            plan.faults.append((row, _several(name) if name else _("The customer is missing. Fill it in.")))
            continue
        if not owners:
            owners.append(Customer())
            plan.add(row, owners[0], {"name": name})
        twins = instruments[_same(name), _same(values.get("serial_number", ""))]
        found = [twin for twin in twins if all(_agrees(twin, values, part) for part in ("maker", "model"))]
        if len(found) > 1:
            plan.faults.append(
                (row, _("Several instruments have this serial number. Give the maker and the model."))
            )
            continue
        if not found:
            twins.append(Instrument(customer=owners[0]))
        plan.add(row, (found or twins[-1:])[0], values)
    return plan


def _agrees(instrument: Instrument, values: dict[str, Any], name: str) -> bool:
    stored, given = _same(getattr(instrument, name)), _same(values.get(name, ""))
    return not stored or not given or stored == given


def _several(name: str) -> str:
    return _("Several customers are called {name}. Rename one in Labsite, and use that name here.").format(
        name=name
    )


@trail.service
def import_records(*, actor: User, sheet: RecordSheet, planner: Callable[[RecordSheet], Plan]) -> Plan:
    require(actor, Role.TECHNICIAN)
    plan = planner(sheet)
    if plan.faults or sheet.asks_decimal_mark or sheet.asks_date_order:
        raise Refusal(_("Nothing was imported. Correct the rows that are named, and choose the file again."))
    for step in plan.steps:
        if isinstance(step.record, Customer):
            save_customer(actor=actor, customer=step.record)
        else:
            # Its customer may have got its key only just now.
            step.record.customer = step.record.customer
            save_instrument(actor=actor, instrument=step.record)
    return plan
