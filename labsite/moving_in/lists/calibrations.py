"""A list of the calibrations that instruments had before Labsite."""

from dataclasses import replace
from datetime import date

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.common.errors import Refusal
from labsite.equipment.due_dates import due_after, last_days_of_calibration
from labsite.equipment.models import Instrument
from labsite.moving_in.lists import shared_columns as shared
from labsite.moving_in.lists.register import RegisterPlan
from labsite.moving_in.planning import notes_of, picked, same
from labsite.moving_in.rows import Change, Row


class CalibrationPlan(RegisterPlan):
    key = "calibrations"
    title = _("Import earlier calibrations")
    intro = _(
        "A row is one calibration of an instrument that Labsite has. The latest sets the instrument's due date. "
        "The PDFs follow afterwards, in a ZIP file."
    )
    route = "calibration-import"
    leads_to = "instrument-list"
    required = [["calibrated_on"], ["serial_number", "asset_number"]]
    columns = [
        *(shared.CUSTOMER, shared.CUSTOMER_NUMBER, shared.SERIAL_NUMBER, shared.ASSET_NUMBER),
        *(shared.CALIBRATED_ON, shared.NUMBER, replace(shared.VERDICT, loose_headers="status, durum")),
        *(shared.DUE_ON, shared.ISSUER, shared.NOTES, shared.NAME, shared.MAKER, shared.MODEL),
    ]

    def begin(self) -> None:
        super().begin()
        self._instruments: dict[Row, Instrument] = {}

    def plan(self, row: Row) -> None:
        if "calibrated_on" not in row.values:
            raise Refusal(gettext("The date of calibration is missing. Fill it in."))
        instrument = self._instruments[row] = self._instrument(row)
        values = picked(row, "calibrated_on", "number", "verdict", "due_on", "issuer")
        row.title = f"{instrument} · {instrument.customer}"
        row.is_new = self.plan_calibration(row, instrument, {**values, "notes": notes_of(row)})

    def _instrument(self, row: Row) -> Instrument:
        numbers = picked(row, "serial_number", "asset_number")
        if not numbers:
            raise Refusal(gettext("Give the serial number, or the asset number if it has none."))
        customer = self.customer_of(row)
        if customer is None and (named := picked(row, "customer", "customer_number")):
            message = gettext("Labsite has no customer {name}. Import the customers and instruments first.")
            raise Refusal(message.format(name=" ".join(named.values())))
        found, number = self.instruments_for(row, customer), next(iter(numbers.values()))
        if not found and len(numbers) == 1:
            # A list with one such column has in it whichever number the instrument is known by.
            found = [
                each for each in self.numbered_like(number, customer) if same(each.identifier) == same(number)
            ]
            found = [each for each in found if each.has_serial_number != ("serial_number" in numbers)]
        if not found:
            message = gettext(
                "No instrument has the number {number}, with this customer and make. Import it first."
            )
            raise Refusal(message.format(number=number))
        if len(found) > 1:
            raise Refusal(
                gettext("Several instruments have this number. Give the customer, the maker or the model.")
            )
        return found[0]

    def finish(self) -> None:
        """Show the due date that each instrument's latest calibration is going to set."""
        last_days = last_days_of_calibration()
        for row in self.to_store():
            instrument = self._instruments[row]
            known = (each for each in self.calibrations[id(instrument)] if not each.is_void)
            latest = max(known, key=lambda each: each.calibrated_on, default=None)
            day = row.values["calibrated_on"]
            if row.is_new and latest and latest.calibrated_on == day > last_days.get(instrument.pk, date.min):
                due_on = due_after(instrument, day, latest.due_on)
                if due_on != instrument.due_on:
                    label = capfirst(gettext("the instrument falls due"))
                    row.changes.append(Change(label, instrument.due_on, due_on or "–"))

    def to_store(self) -> list[Row]:
        """The latest first, so that each due date is set once."""
        return sorted(super().to_store(), key=lambda row: row.values["calibrated_on"], reverse=True)
