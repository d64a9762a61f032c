"""What every procedure offers. One that leaves anything out fails at import."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from uncertainty.calibration.adoption import Derived
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.fields import FIELDS, MeasurementField, field_of
from uncertainty.calibration.obstacles import unknown_drifts
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.row_by_row import RowByRow
from uncertainty.calibration.settings import Setting, settings_of
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.documents.schema import Document, Schema, parse
from uncertainty.messages import Message
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.results.base import BaseResult
from uncertainty.specifications.stating import with_specification
from uncertainty.stated.tables import Statement
from uncertainty.stated.text import statement_lines
from uncertainty.tables.types import Column

Found = TypeVar("Found", bound=BaseResult)
Data = Mapping[str, Any]


class Procedure(ABC, Generic[Found]):
    """A calculation: a document in, a result out."""

    key: ClassVar[str]
    """Its folder's name, and the `procedure` of its documents."""
    title: ClassVar[Message]
    document_type: ClassVar[type[Document]]
    column_key: ClassVar[str] = ""
    """A key of the document that takes a table's one column as a plain list, which is far smaller."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        declared = {name for base in cls.__mro__ for name in inspect.get_annotations(base)}
        if "key" in vars(cls) and (
            inspect.isabstract(cls) or not all(hasattr(cls, name) for name in declared)
        ):
            raise TypeError(
                f"{cls.__name__} lacks a method or an attribute that {cls.__bases__[0].__name__} declares."
            )

    def __init__(self, definition: Data | None = None) -> None:
        """`definition` is the lab's own document, for a procedure that labs write themselves."""
        self.definition = definition or {}

    @abstractmethod
    def columns(self, document: Data) -> list[Column]:
        """The columns that the document's table of readings may have."""

    @abstractmethod
    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> Found:
        """The document's result. Bad input raises DocumentError."""

    @abstractmethod
    def report(self, document: Data, result: Found) -> Iterator[str]:
        """The result as lines of plain text."""

    @classmethod
    @abstractmethod
    def published(cls) -> Iterable[Published]:
        """Examples from publications, for `labsite validate`."""


class Calibration(Procedure[Found]):
    """A procedure that takes a lab's records to a certificate."""

    settings_type: ClassVar[type[Schema]]
    """Declared once, for the form, the REST schema, the history and a replacement's changes."""
    is_written_by_the_lab: ClassVar[bool] = False
    is_on_site: ClassVar[bool] = False
    """Whether the instrument is usually calibrated where it stands."""
    item_unit: ClassVar[str] = ""
    """A unit of what it calibrates. A record in another kind of unit gives it no settings."""
    is_simulated: ClassVar[bool] = False
    """Whether its results are checked by Monte Carlo."""
    row_by_row: ClassVar[RowByRow] = RowByRow()
    """How the grid shows each row's result while the table is typed. By default it shows none."""
    prescribed_conditions: ClassVar[ConditionLimits] = ConditionLimits()
    """The limits of its standard, which its result checks too. A lab may only narrow them."""

    @property
    def conditions(self) -> ConditionLimits:
        """Its limits on the room, unless the lab has set others."""
        return self.prescribed_conditions

    @property
    @abstractmethod
    def quantity(self) -> str:
        """What it measures, such as `mass: balances`. The scope names it so."""

    @property
    def field(self) -> MeasurementField | None:
        """The field under which it is offered: that of its quantity, unless it declares a new one."""
        key = field_of(self.quantity)
        return MeasurementField(key, FIELDS[key]) if key else None

    @property
    @abstractmethod
    def method(self) -> Message:
        """As the certificate prints it."""

    def method_of(self, document: Data) -> Message:
        """Return the method of one run. It is `method`, unless that says what this run did not do."""
        return self.method

    def settings(self) -> list[Setting]:
        """Return the settings that a run asks for, in the order of its form."""
        return settings_of(self.settings_type)

    def settings_schema(self) -> dict[str, Any]:
        """Return the JSON schema of the settings, for the REST API."""
        return self.settings_type.model_json_schema()

    def checked_settings(self, given: Data) -> dict[str, Any]:
        """The settings with their defaults. A DocumentError's field is a path into them."""
        return parse(self.settings_type, given).model_dump(exclude_none=True)

    @abstractmethod
    def roles(self, settings: Data) -> list[ReferenceRole]:
        """The places that reference standards fill."""

    def table_keys(self, settings: Data) -> list[str]:
        """Its tables of readings, in the order in which they are taken. One has the key ""."""
        return [""]

    @abstractmethod
    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        """What the technician fills in, widened to hold the columns with these names."""

    def first_column(self, records: Records, key: str = "") -> Sequence[str | float]:
        """The steps or points that an empty table suggests. The records may lack references."""
        return self.table(records.settings, key=key).first_column

    @abstractmethod
    def compose(self, records: Records) -> dict[str, Any]:
        """The run's self-contained document. It shares nothing with the records."""

    def gaps(self, records: Records) -> Iterable[Message]:
        """What the references lack for any result, whatever the readings. The records may lack references."""
        return unknown_drifts(records.references.values())

    def known_obstacles(self, records: Records) -> Iterable[Message]:
        """Those of `obstacles` that need no readings. The records may lack references."""
        return ()

    @abstractmethod
    def obstacles(self, records: Records, result: Found) -> Iterable[Message]:
        """What keeps the result from a certificate, each with its `code`."""

    def warnings_to_acknowledge(self, result: Found) -> list[Message]:
        """The warnings that a certificate neither prints nor settles. A reviewer must acknowledge them."""
        deviations = {str(deviation) for deviation in result.deviations}
        return [notice for notice in result.notices if str(notice) not in deviations]

    def awaits_simulation(self, result: Found) -> bool:
        """Tell whether the result needs a Monte Carlo simulation before it can be certified."""
        return False

    @abstractmethod
    def certify(self, document: Data, result: Found, terms: CertificateTerms) -> CertifiedResults:
        """The figures with an uncertainty, each made by `symmetric_line`, which applies the CMC."""

    @abstractmethod
    def state(self, document: Data, result: Found, certified: CertifiedResults) -> Statement:
        """All that pages, the PDF, XML, spreadsheets and a list of changes say of the result.

        It also shows certificates of earlier releases, so every U must come from `certified`.
        """

    def report(self, document: Data, result: Found) -> Iterator[str]:
        """Return the stated tables as plain text, certified under no scope."""
        stated = self.state(document, result, self.certify(document, result, CertificateTerms()))
        return statement_lines(with_specification(stated, document))

    def reference_unit(self, certified: CertifiedResults) -> str:
        """The unit that suits the instrument, where it becomes a reference standard."""
        return certified.level_unit

    @abstractmethod
    def as_reference(self, document: Data, result: Found, certified: CertifiedResults, unit: str) -> Derived:
        """The instrument's figures as a reference standard in `unit`, from those that were stated."""

    @classmethod
    @abstractmethod
    def examples(cls) -> Mapping[str, ExampleRun]:
        """At least one run as a technician would enter it, for the tests and the example lab."""
