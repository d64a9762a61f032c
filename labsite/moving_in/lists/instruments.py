"""A list of instruments, which may give each one's last calibration too."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.calibrations.models import Specification
from labsite.common.errors import Refusal
from labsite.equipment.due_dates import is_met, last_days_of_calibration
from labsite.equipment.models import Customer, Instrument
from labsite.equipment.services import save_instrument
from labsite.moving_in.columns import Column, Holds
from labsite.moving_in.lists import shared_columns as shared
from labsite.moving_in.lists.customers import store_customer
from labsite.moving_in.lists.register import RegisterPlan, loose_key
from labsite.moving_in.planning import agree, notes_of, picked, same
from labsite.moving_in.quantities import Amount, in_unit
from labsite.moving_in.rows import Row

_STATE = Instrument.State
_FIGURES = ("range_high", "range_low", "capacity", "resolution")


class InstrumentPlan(RegisterPlan):
    key = "instruments"
    title = _("Import instruments")
    intro = _(
        "A row is an instrument, known by its serial number or else by its asset number. "
        "A customer that Labsite does not know is added."
    )
    route = "instrument-import"
    leads_to = "instrument-list"
    required = [["name"], ["serial_number", "asset_number"]]
    columns = [
        *(shared.CUSTOMER, shared.CUSTOMER_NUMBER, shared.NAME, shared.MAKER, shared.MODEL),
        *(shared.SERIAL_NUMBER, shared.ASSET_NUMBER),
        shared.LOCATION,
        Column(
            "state",
            _("state"),
            Holds.CHOICE,
            "status, instrument status, asset status, durum, durumu, zustand",
            "cal status",
            choices={
                "in_use": (_STATE.IN_USE.label, shared.IN_USE),
                "retired": (_STATE.RETIRED.label, shared.RETIRED),
                "scrapped": (_STATE.SCRAPPED.label, shared.SCRAPPED),
            },
        ),
        Column(
            "is_active",
            _("in use, yes or no"),
            Holds.CHOICE,
            "active, in use, in service, aktif, kullanımda, aktiv",
            choices={
                "in_use": (_STATE.IN_USE.label, f"{shared.YES}, {shared.IN_USE}"),
                "retired": (_STATE.RETIRED.label, f"{shared.NO}, {shared.RETIRED}"),
            },
        ),
        *(shared.UNIT, shared.RANGE, shared.RANGE_LOW, shared.RANGE_HIGH),
        Column(
            "capacity", _("capacity"), Holds.AMOUNT, "max capacity, full scale, kapasite, kapazität, nennlast"
        ),
        Column("resolution", _("resolution"), Holds.AMOUNT, "graduation, readability, taksimat, auflösung"),
        *(shared.INTERVAL, shared.PERIOD, shared.DUE_ON),
        # A bare “Date” or “Number” in a list of instruments may be anything.
        replace(shared.CALIBRATED_ON, label=_("last calibration"), loose_headers=""),
        Column("last_number", _("its certificate number"), Holds.IDENTIFIER, shared.NUMBER_HEADERS),
        replace(shared.VERDICT, label=_("its verdict")),
        Column("specification", _("specification"), Holds.TEXT, "spec, spezifikation"),
        shared.NOTES,
    ]

    def find_obstacles(self) -> list[str]:
        found = super().find_obstacles()
        if not (self.has_customer_column or self.choices.get("customer")):
            found.append(
                gettext("The list has no column for the customer. Choose whose instruments these are.")
            )
        return found

    def begin(self) -> None:
        super().begin()
        self._specifications: dict[str, list[Specification]] = defaultdict(list)
        for specification in Specification.objects.filter(is_archived=False):
            self._specifications[same(specification.title)].append(specification)
        self._last_days = last_days_of_calibration()

    def plan(self, row: Row) -> None:
        if not picked(row, "serial_number", "asset_number"):
            raise Refusal(gettext("Give the serial number, or the asset number if it has none."))
        customer = self.customer_of(row) or self._new_customer(row)
        values = picked(row, "name", "maker", "model", "serial_number", "asset_number", "location")
        states = [state for state in picked(row, "state", "is_active").values() if state != "in_use"]
        values["state"] = states[0] if states else row.values.get("state") or row.values.get("is_active")
        instrument = self._known(row, customer, values["state"])
        row.is_new = instrument is None
        instrument = instrument or Instrument(customer=customer)
        values |= _figures(row, instrument) | picked(row, "interval_months", "due_on")
        values["specification"] = self._specification(row, instrument)
        self._warn_of_a_met_date(row, instrument)
        last = {"calibrated_on": row.values.get("calibrated_on"), "number": row.values.get("last_number", "")}
        if last["number"] and not last["calibrated_on"]:
            row.notes.append(f"{gettext('Certificate')}: {last['number']}")
        self.edit(row, instrument, {**values, "notes": notes_of(row)}, partial(_store, values.get("due_on")))
        row.title = f"{instrument} · {customer}"
        if last["calibrated_on"]:
            last |= picked(row, "verdict", "due_on")
            self.plan_calibration(row, instrument, last, gettext("last calibration"))

    def _specification(self, row: Row, instrument: Instrument) -> Specification | None:
        """Many lists have a tolerance under this header. What is no specification's title is kept in the notes."""
        title = row.values.get("specification")
        if not title or (instrument.specification and same(instrument.specification.title) == same(title)):
            return None
        found = self._specifications.get(same(title), [])
        if len(found) == 1:
            return found[0]
        row.notes.append(f"{capfirst(gettext('specification'))}: {title}")
        notice = gettext(
            "Where a row does not give the title of exactly one specification, its text goes into the notes."
        )
        if notice not in self.notices:
            self.notices.append(notice)
        return None

    def _warn_of_a_met_date(self, row: Row, instrument: Instrument) -> None:
        """An old list must not undo what a later calibration did to the due date."""
        due_on, day = row.values.get("due_on"), self._last_days.get(instrument.pk)
        if due_on and day and due_on < (instrument.due_on or date.max) and is_met(due_on, day):
            message = gettext("Its calibration of {day} has met this due date already.")
            row.warnings.append(message.format(day=day))

    def _new_customer(self, row: Row) -> Customer:
        if "customer" not in row.values:
            raise Refusal(gettext("The customer is missing, or its number is not known. Fill in its name."))
        customer, values = (
            Customer(),
            {"name": row.values["customer"], "number": row.values.get("customer_number")},
        )
        self.edit(row, customer, values, store_customer, prefix=gettext("new customer"))
        return customer

    def _known(self, row: Row, customer: Customer, state: str | None) -> Instrument | None:
        found = self.instruments_for(row, customer)
        if "serial_number" not in row.values:
            # A scrapped instrument's asset number may have passed to the one that replaces it.
            alike = [each for each in found if each.state == (state or _STATE.IN_USE)]
            found = alike or [each for each in found if not (state and self.is_planned(each))]
        if len(found) > 1:
            raise Refusal(gettext("Several instruments have this number. Give the maker and the model."))
        if not found:
            self._warn_of_near_misses(row, customer)
            return None
        both_numbers = [same(row.values.get(name, "")) for name in ("serial_number", "asset_number")]
        is_sure = all(both_numbers) and both_numbers == [
            same(found[0].serial_number),
            same(found[0].asset_number),
        ]
        if not (is_sure or agree(found[0].name, row.values.get("name")) or self.is_planned(found[0])):
            row.warnings.append(
                gettext("It has the number of {record}, and would rename that.").format(record=found[0])
            )
        return found[0]

    def _warn_of_near_misses(self, row: Row, customer: Customer) -> None:
        name = "serial_number" if "serial_number" in row.values else "asset_number"
        number = row.values[name]
        for other in self.numbered_like(number, customer):
            is_respelt = same(getattr(other, name)) != same(number) and loose_key(
                getattr(other, name)
            ) == loose_key(number)
            if is_respelt and not self.is_planned(other) and agree(other.name, row.values.get("name")):
                message = gettext("It would be added beside {record}, whose number is nearly the same.")
                row.warnings.append(message.format(record=other))


def amounts_of(row: Row, *names: str) -> dict[str, Amount]:
    """Return a row's amounts by these names. A range in one cell gives `range_low` and `range_high`."""
    ends = dict(zip(("range_high", "range_low"), reversed(row.values.get("range", [])), strict=False))
    return ends | picked(row, *names)


def _figures(row: Row, instrument: Instrument) -> dict[str, Any]:
    """Its unit and figures. A figure without a unit is in the row's, and all go into the instrument's."""
    amounts = amounts_of(row, *_FIGURES)
    stated = row.values.get("unit") or next((each.unit for each in amounts.values() if each.unit), "")
    unit = row.values.get("unit") or instrument.unit or stated
    values: dict[str, Any] = {"unit": unit}
    for name, amount in amounts.items():
        values[name] = in_unit(
            Amount(amount.value, amount.unit or stated), unit, difference=name == "resolution"
        )
    kept = [name for name in _FIGURES if name not in values and getattr(instrument, name) is not None]
    if "range_high" in values and instrument.capacity == instrument.range_high and "capacity" in kept:
        kept.remove("capacity")
    if kept and instrument.unit not in ("", unit):
        message = gettext(
            "Its stored figures are in {unit}. Give them all in the new unit, or keep that one."
        )
        raise Refusal(message.format(unit=instrument.unit))
    return values


def _store(due_on: date | None, actor: User, instrument: Instrument) -> None:
    save_instrument(actor=actor, instrument=instrument)
    # A new interval moves the due date, but the list's own date stands.
    if due_on and instrument.due_on != due_on:
        instrument.due_on = due_on
        save_instrument(actor=actor, instrument=instrument)
