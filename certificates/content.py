"""All that a certificate says, frozen when it is issued. The PDF and XML are made from this alone."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal

from labsite.calibrations.calculation import StageCalculation
from uncertainty.calibration.types import ReferenceData, ScopeLineData
from uncertainty.messages import Message, say, verbatim
from uncertainty.results.base import Record
from uncertainty.upgrades.frozen import lines_by_name

Language = Literal["en", "tr", "both"]

# Two directions may share a certificate, which is then cited once.
_NOT_CITED = {"section", "role", "data"}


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


class DocumentContent(Record):
    """The lab's own document for a procedure."""

    number: str = ""
    revision: str = ""
    edition: str = ""
    """Of the standard."""
    text_en: str = ""
    text_tr: str = ""

    def texts(self, languages: Sequence[str]) -> list[tuple[str, str]]:
        """Return the code and the text of each of these languages that has one."""
        known = {"en": self.text_en, "tr": self.text_tr}
        return [(code, known[code]) for code in languages if known[code]]

    @property
    def citation(self) -> Message | None:
        """Its number with its revision, if it has a number."""
        if self.revision:
            return say("{number}, revision {revision}", number=self.number, revision=self.revision)
        return verbatim(self.number) if self.number else None


class SectionContent(Record):
    number: int
    heading: Message
    method: Message
    procedure_version: int | None = None
    document: DocumentContent = DocumentContent()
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
    layout: Literal["usual", "without_charts", "compact"] = "usual"
    place: str
    received_on: date
    calibrated_on: date
    method: Message
    procedure_version: int | None = None
    document: DocumentContent = DocumentContent()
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
    """Empty where the only section has no title and no range. `method`, its version and its document are the first's."""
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
            "document": section.document,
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
        return [uses[-1] for uses in self.uses_of_references]

    @property
    def uses_of_references(self) -> list[list[ReferenceContent]]:
        """For each certificate of a reference, the sections and roles that used it."""
        found: dict[str, list[ReferenceContent]] = {}
        for each in self.references:
            found.setdefault(each.model_dump_json(exclude=_NOT_CITED), []).append(each)
        return list(found.values())
