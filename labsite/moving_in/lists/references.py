"""A list of reference standards, with one of their certificates in each row."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role, User
from labsite.common.errors import Refusal
from labsite.equipment.jumps import report_jumps
from labsite.equipment.models import Direction, Reference, ReferenceCertificate
from labsite.equipment.services import save_reference, save_reference_certificate
from labsite.moving_in.columns import Column, Holds
from labsite.moving_in.lists import shared_columns as shared
from labsite.moving_in.lists.instruments import amounts_of
from labsite.moving_in.planning import Plan, agree, notes_of, picked, same
from labsite.moving_in.quantities import Amount, in_unit
from labsite.moving_in.rows import Row

_PERCENT_IN = {"%": 1.0, "ppm": 1e-4}
_UNCERTAINTIES = ("expanded", "expanded_percent", "standard_uncertainty")
_OF_A_CERTIFICATE = {
    "number",
    "issuer",
    "calibrated_on",
    "valid_until",
    "direction",
    "value",
    "k",
    "stated_drift",
}
_OF_A_CERTIFICATE |= {"range", "range_low", "range_high", "interval_months", "period"}


class ReferencePlan(Plan):
    key = "references"
    title = _("Import references")
    intro = _(
        "A row is a reference standard with one of its certificates. Repeat the reference for each past certificate. "
        "A table of points or a polynomial is added afterwards, on the reference's page."
    )
    route = "reference-import"
    leads_to = "reference-list"
    role = Role.MANAGER
    required = [["name"], ["serial_number", "asset_number"]]
    columns = [
        replace(
            shared.NAME,
            loose_headers=f"reference standard, referans cihaz, referans cihaz adı, referans standart, "
            f"{shared.NAME.loose_headers}, reference, standard, referans",
        ),
        *(
            shared.MAKER,
            shared.MODEL,
            shared.SERIAL_NUMBER,
            replace(shared.ASSET_NUMBER, label=_("Asset number")),
        ),
        shared.LOCATION,
        shared.UNIT,
        Column(
            "state",
            _("in service"),
            Holds.CHOICE,
            "status, active, in use, durum, aktif",
            choices={
                "in_service": (_("In service"), f"{shared.YES}, {shared.IN_USE}, in use, kullanımda"),
                "out_of_service": (
                    _("Out of service"),
                    f"{shared.NO}, {shared.RETIRED}, {shared.SCRAPPED}, retired, scrapped, hurda",
                ),
            },
        ),
        shared.NUMBER,
        replace(shared.ISSUER, loose_headers="calibrated by, provider, vendor, supplier, kalibrasyonu yapan"),
        shared.CALIBRATED_ON,
        Column(
            "valid_until",
            _("valid until"),
            Holds.DATE,
            f"expiry date, expires, geçerlilik tarihi, gültig bis, {shared.DUE_HEADERS}",
        ),
        *(shared.INTERVAL, shared.PERIOD),
        Column(
            "direction",
            _("direction"),
            Holds.CHOICE,
            "richtung",
            choices={
                "tension": (Direction.TENSION.label, "zug"),
                "compression": (Direction.COMPRESSION.label, "druck"),
            },
        ),
        *(shared.RANGE, shared.RANGE_LOW, shared.RANGE_HIGH),
        Column(
            "value",
            _("Certified value"),
            Holds.AMOUNT,
            "actual value, measured value, conventional mass, conventional value, sertifika değeri, istwert",
            "değer, wert",
        ),
        Column(
            "expanded",
            _("U, absolute part"),
            Holds.AMOUNT,
            "U, U95, expanded uncertainty, genişletilmiş belirsizlik, erweiterte messunsicherheit",
            "uncertainty, measurement uncertainty, belirsizlik, ölçüm belirsizliği, messunsicherheit",
        ),
        Column("expanded_percent", _("U, relative part [%]"), Holds.AMOUNT, "U rel, relative uncertainty"),
        Column(
            "standard_uncertainty",
            _("Standard uncertainty"),
            Holds.AMOUNT,
            "u, uc, std uncertainty",
            "combined uncertainty",
        ),
        Column("k", _("coverage factor k"), Holds.AMOUNT, "coverage factor, k factor, kapsam faktörü"),
        Column("stated_drift", _("stated drift, absolute"), Holds.AMOUNT, "drift, kayma"),
        shared.NOTES,
    ]

    def find_obstacles(self) -> list[str]:
        """A certificate cannot be stored without its U. A list that has none gives the references alone."""
        positions = [at for at, column in self.listing.assigned.items() if column.name in _OF_A_CERTIFICATE]
        self.has_certificates = bool(self.assigned.intersection(_UNCERTAINTIES))
        for position, header in enumerate(self.listing.headers):
            if (
                not self.has_certificates
                and re.match(r"[uU]\b", header)
                and position not in self.listing.kept
            ):
                message = gettext(
                    "Is “{header}” an expanded or a standard uncertainty? Choose above, under “Read as”."
                )
                return [message.format(header=header)]
        if positions and not self.has_certificates:
            self.notices.append(
                gettext(
                    "The list has no column for U, so it adds no certificates. Their cells go into the notes."
                )
            )
            self.listing.unread.update(positions)
        return super().find_obstacles()

    def begin(self) -> None:
        self.references: dict[str, list[Reference]] = defaultdict(list)
        self.certificates: dict[int, list[ReferenceCertificate]] = defaultdict(list)
        self._reference_of: dict[Row, Reference] = {}
        for reference in Reference.objects.prefetch_related("certificates"):
            self.remember(reference)
            self.certificates[id(reference)] = [
                each for each in reference.certificates.all() if not each.is_void
            ]

    def remember(self, record: Reference | ReferenceCertificate) -> None:
        if isinstance(record, ReferenceCertificate):
            self.certificates[id(record.reference)].append(record)
        elif not any(other is record for other in self.references[same(record.serial_number)]):
            self.references[same(record.serial_number)].append(record)

    def plan(self, row: Row) -> None:
        serial_number = row.values.get("serial_number") or row.values.get("asset_number")
        if not serial_number:
            raise Refusal(gettext("Give the serial number, or the asset number if it has none."))
        if "serial_number" in row.values and "asset_number" in row.values:
            row.notes.append(f"{gettext('Asset number')}: {row.values['asset_number']}")
        values = {**picked(row, "name", "maker", "model", "location"), "serial_number": serial_number}
        reference = self._known(row, values)
        row.is_new = reference is None
        reference = reference or Reference()
        amounts = amounts_of(
            row, "value", "range_high", "range_low", "expanded", "standard_uncertainty", "stated_drift"
        )
        units = (
            each.unit for name, each in amounts.items() if each.unit and not _is_relative(name, each, "")
        )
        stated = row.values.get("unit") or next(units, "")
        # The figures of its stored certificates are in its unit, which therefore stays.
        values["unit"] = reference.unit if self.certificates[id(reference)] else reference.unit or stated
        if "state" in row.values:
            values["in_service"] = row.values["state"] == "in_service"
        values["notes"] = notes_of(row)
        self.edit(row, reference, values, lambda actor, each: save_reference(actor=actor, reference=each))
        row.title, self._reference_of[row] = str(reference), reference
        if self.has_certificates and picked(row, *_UNCERTAINTIES, "number", "calibrated_on", "value"):
            row.is_new |= self._plan_certificate(
                row, reference, _figures(row, amounts, stated, reference.unit)
            )

    def finish(self) -> None:
        """A jump is judged against the whole history, so only after a reference's last row."""
        last_rows = {id(self._reference_of[row]): row for row in self.to_store()}
        for row in last_rows.values():
            row.saves.append(partial(_report_jumps, self._reference_of[row]))

    def _known(self, row: Row, values: dict[str, Any]) -> Reference | None:
        """The weights of a set share a serial number, so the name counts too."""
        alike = [
            each
            for each in self.references[same(values["serial_number"])]
            if agree(each.maker, values.get("maker")) and agree(each.model, values.get("model"))
        ]
        found = [each for each in alike if agree(each.name, values.get("name"))]
        if len(found) > 1:
            raise Refusal(
                gettext("Several references have this number. Give the name, the maker and the model.")
            )
        if alike and not found and not any(map(self.is_planned, alike)):
            message = gettext("It would be added beside {record}, whose number is nearly the same.")
            row.warnings.append(message.format(record=alike[0]))
        return found[0] if found else None

    def _plan_certificate(self, row: Row, reference: Reference, figures: dict[str, float]) -> bool:
        values = picked(row, "number", "issuer", "calibrated_on", "valid_until", "direction")
        day, months = values.get("calibrated_on"), row.values.get("interval_months")
        if day is None:
            raise Refusal(gettext("The date of calibration is missing. Fill it in."))
        if months and "valid_until" not in values:
            values["valid_until"] = day + relativedelta(months=months)
        if k := self._coverage_factor(row):
            figures["k"] = k
        if "standard_uncertainty" in figures or "standard_uncertainty_percent" in figures:
            k = figures.setdefault("k", 2.0)
            for part in ("", "_percent"):
                if f"standard_uncertainty{part}" in figures:
                    figures.setdefault(
                        f"expanded{part}", float(f"{figures.pop(f'standard_uncertainty{part}') * k:.12g}")
                    )
        known = self.certificates[id(reference)]
        found = [
            each
            for each in known
            if (each.calibrated_on, each.direction) == (day, values.get("direction", ""))
        ]
        certificate = found[0] if found else ReferenceCertificate(reference=reference)
        if not found:
            figures.setdefault("k", 2.0)
        self.edit(row, certificate, values | figures, self._store_certificate)
        return not found

    def _coverage_factor(self, row: Row) -> float | None:
        """From its own column, or from a header such as “U (k = 2)”."""
        if "k" in row.values:
            return float(row.values["k"].value)
        for position, column in self.listing.assigned.items():
            stated = re.search(r"\bk *= *(\d+(?:[.,]\d+)?)", self.listing.headers[position])
            if stated and column.name in ("expanded", "expanded_percent"):
                return float(stated[1].replace(",", "."))
        return None

    def _store_certificate(self, actor: User, certificate: ReferenceCertificate) -> None:
        reason = gettext("Imported from {file}.").format(file=self.upload.name) if certificate.pk else ""
        save_reference_certificate(actor=actor, certificate=certificate, reason=reason, follows_jumps=False)


def _report_jumps(reference: Reference, actor: User) -> None:
    report_jumps(actor=actor, reference=reference)


def _is_relative(name: str, amount: Amount, unit: str) -> bool:
    return (
        name in ("expanded", "standard_uncertainty", "stated_drift")
        and amount.unit in _PERCENT_IN
        and amount.unit != unit
    )


def _figures(row: Row, amounts: dict[str, Amount], stated: str, unit: str) -> dict[str, float]:
    """A certificate's figures in the reference's unit. A U or a drift in % or ppm is its relative part."""
    figures = {}
    for name, amount in amounts.items():
        if _is_relative(name, amount, unit):
            figures[f"{name}_percent"] = float(f"{amount.value * _PERCENT_IN[amount.unit]:.12g}")
        else:
            is_difference = name in ("expanded", "standard_uncertainty", "stated_drift")
            figures[name] = in_unit(
                Amount(amount.value, amount.unit or stated), unit, difference=is_difference
            )
    if relative := row.values.get("expanded_percent"):
        figures["expanded_percent"] = in_unit(relative, "%")
    return figures
