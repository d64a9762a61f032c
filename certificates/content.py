"""All that a certificate says, frozen when it is issued. The PDF and XML are made from this alone."""

from datetime import date, datetime
from typing import Any, Literal

from labsite.calibrations.calculation import StageCalculation
from uncertainty.calibration.types import ReferenceData, ScopeLineData
from uncertainty.messages import Message
from uncertainty.results.base import Record
from uncertainty.upgrades.frozen import lines_by_name

Language = Literal["en", "tr", "both"]

# Two directions may share a certificate, which is then cited once.
_NOT_CITED: Any = {"section": True, "role": True, "data": set(ReferenceData.model_fields) - {"iso376_class"}}


class LabContent(Record):
    name: str
    address: str
    city: str
    country: str
    """ISO 3166-1 alpha-2."""
    email: str = ""
    phone: str = ""
    accreditation_body: str = ""
    accreditation_number: str = ""
    wording: dict[str, str] = {}
    """The lab's own statement, by language."""
    logo: str = ""
    accreditation_mark: str = ""
    """PNG images as `data:` addresses."""


class CustomerContent(Record):
    name: str
    address: str = ""
    postcode: str = ""
    city: str = ""
    country: str = ""
    email: str = ""


class InstrumentContent(Record):
    name: str
    maker: str
    model: str
    serial_number: str
    asset_number: str = ""
    unit: str = ""
    capacity: float | None = None
    resolution: float | None = None
    interval_months: int | None = None
    """Only where the customer agreed to one."""

    @property
    def identifier(self) -> str:
        """What the register lists it by: its serial number, or its asset number where it has none."""
        return self.serial_number or self.asset_number


class RangeContent(Record):
    name: str
    unit: str = ""
    capacity: float | None = None
    resolution: float | None = None


class SectionContent(Record):
    number: int
    heading: Message
    method: Message
    procedure_version: int | None = None
    instrument_range: RangeContent | None = None


class ReferenceContent(Record):
    section: int = 1
    role: str
    name: str
    maker: str = ""
    model: str = ""
    serial_number: str
    certificate_number: str
    issuer: str
    calibrated_on: date
    valid_until: date
    data: ReferenceData


class EquipmentContent(Record):
    """Other equipment. What has no certificate has none of the last four."""

    name: str
    maker: str = ""
    model: str = ""
    serial_number: str
    certificate_number: str = ""
    issuer: str = ""
    calibrated_on: date | None = None
    valid_until: date | None = None


class ScopeLineContent(ScopeLineData):
    section: int | None = None
    """The one that it held for. Up to release 1.1.0, a certificate kept the lab's whole scope."""


class Conditions(Record):
    temperature_start: float | None = None
    temperature_end: float | None = None
    """°C."""
    humidity: float | None = None
    """%."""
    pressure: float | None = None
    """hPa."""


class Replacement(Record):
    number: str
    issued_on: date
    reason: str
    changes: list[Message]


class CertificateContent(Record):
    format: Literal[1] = 1
    software: str
    language: Language
    number: str = ""
    """Empty on a draft."""
    issued_at: datetime | None = None
    verification_url: str = ""
    audit_anchor: str = ""
    """The hash at the head of the audit trail when its approval was checked."""
    lab: LabContent
    customer: CustomerContent
    instrument: InstrumentContent
    references: list[ReferenceContent]
    other_equipment: list[EquipmentContent] = []
    capabilities: list[ScopeLineContent]
    order_number: str = ""
    with_annex: bool = True
    place: str
    received_on: date
    calibrated_on: date
    method: Message
    procedure_version: int | None = None
    deviations: list[Message]
    conditions: Conditions
    remarks: str = ""
    measured_by: str
    approved_by: str = ""
    approver_function: Message | None = None
    acknowledged: list[str] = []
    """The warnings that the approver accepted, in the words that they read."""
    self_approved: bool = False
    keep_gum_reason: str = ""
    replaces: Replacement | None = None
    sections: list[SectionContent] = []
    """Empty where the only section has no title and no range. `method` and its version are the first's."""
    stages: list[StageCalculation]
    """Section by section: as found, then as left where the item was adjusted."""

    def by_section(self) -> dict[int, "CertificateContent"]:
        """Each section as if it were the only one. Its range's figures stand in for the item's."""
        if not self.sections:
            return {self.stages[0].section: self}
        return {section.number: self._narrowed(section) for section in self.sections}

    def _narrowed(self, section: SectionContent) -> "CertificateContent":
        figures = section.instrument_range.model_dump(exclude={"name"}) if section.instrument_range else {}
        own = {
            "sections": [section],
            "method": section.method,
            "procedure_version": section.procedure_version,
            "instrument": self.instrument.model_copy(update=figures),
            "references": [each for each in self.references if each.section == section.number],
            "stages": [stage for stage in self.stages if stage.section == section.number],
        }
        return self.model_copy(update=own)

    def scope_of(self, stage: StageCalculation) -> list[ScopeLineData]:
        """The lines of the scope that the stage was certified under."""
        unassigned = [line for line in self.capabilities if line.section is None]
        own = [line for line in self.capabilities if line.section == stage.section]
        lines = own or lines_by_name(stage.calibration.quantity, unassigned)
        return [ScopeLineData.model_validate(line.model_dump()) for line in lines]

    @property
    def distinct_references(self) -> list[ReferenceContent]:
        """Each certificate of a reference once, however many sections and roles used it."""
        found = {each.model_dump_json(exclude=_NOT_CITED): each for each in self.references}
        return list(found.values())
