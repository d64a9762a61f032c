"""A result as tables. Every medium is made from these, so that no two can disagree."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple

from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, numeral, say
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import CriterionValue
from uncertainty.stated.charts import Chart
from uncertainty.stated.digits import Style

Tone = Literal["good", "warn", "bad", "plain"]
Role = Literal["", "nominal", "reference", "indication", "error", "value"]


SAID_ONCE = "said_once"
"""The code of a note that explains the method. A certificate prints it under the first table that has it."""


class Number(NamedTuple):
    """A cell with a number, and the digits with which it is printed."""

    value: float
    digits: str
    """As it is stated."""


class Verdict(NamedTuple):
    """A verdict in words, and the tone in which pages colour it."""

    words: Message
    tone: Tone


class Label(NamedTuple):
    """A point's name, as the technician typed it."""

    text: str


class Written(NamedTuple):
    """A result written out, as in E = (q ± U) %."""

    statement: str


Cell = Number | Label | Written | Message | Verdict | CertifiedLine | None


@dataclass(frozen=True)
class StatedColumn:
    """A column of certified lines is printed as several: the value, U, k, the limits and the verdict."""

    name: Message | None
    cells: Sequence[Cell]
    symbol: str = ""
    unit: str = ""
    role: Role = ""
    """What the column is to another program that reads the XML."""
    with_statements: bool = False
    """Certified lines are written out, as in E = (q ± U) %, in place of a column each for q and U."""
    standard_uncertainties: Sequence[Number] = ()
    is_difference: bool = False
    """Its unit converts without an offset, although it may be °F."""
    converts: bool = True
    """False of a curve's coefficient, which would be another one on a scale with another zero."""
    judged: Sequence[CriterionValue] = ()
    """Of a criterion's numbers: each one's limits and verdict, which are printed beside it."""

    @property
    def lines(self) -> list[CertifiedLine]:
        """The certified lines among its cells."""
        return [cell for cell in self.cells if isinstance(cell, CertifiedLine)]


@dataclass(frozen=True)
class StatedTable:
    """The first column names each row."""

    title: Message
    columns: Sequence[StatedColumn]
    notes: Sequence[Message] = ()
    is_facts: bool = False
    """It has one row, and is set as named figures."""
    formula: str = ""
    """In symbols: what its figures are the coefficients of."""
    describes_item: bool = False
    """Its facts are of the item and not of these readings, so a certificate prints those that sections share once."""

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


@dataclass(frozen=True)
class StatedBudget:
    """The uncertainty budget behind one certified line."""

    place: Message | None
    symbol: str
    unit: str
    rows: Sequence[BudgetRow]
    standard_uncertainty: float
    line: CertifiedLine
    dof: float | None = None
    covariance_share: float = 0.0
    correlations: Callable[[], StatedTable] | None = None
    """Makes the table of its inputs' correlations, where they count. That takes the model, so it waits until asked."""


@dataclass(frozen=True)
class Summary:
    """The result in a line, for a certificate's cover and the top of a page."""

    subject: Message
    verdict: Verdict | None = None
    line: CertifiedLine | None = None
    remark: Message | None = None
    failed: Sequence[Message] = ()
    """The labels of the criteria that fail."""
    figure: str = ""
    """In place of a line, such as `r = 4.4 HRC`, where a criterion fails and the means do not."""
    class_found: Message | None = None
    """Where the verdict is on a needed class."""
    class_share: float | None = None
    """The largest share that any of the instrument's figures takes of its limit in that class."""

    @property
    def verdict_in_full(self) -> Verdict | None:
        """The verdict with the criteria that fail and the class found, for where it stands without the remark."""
        causes = [*self.failed, self.class_found] if self.class_found else self.failed
        return self.verdict and naming(self.verdict, causes)


@dataclass(frozen=True)
class Statement:
    """All that is said of one result: its summary, tables, charts and budgets."""

    summary: Summary
    tables: Sequence[StatedTable]
    """The results, for the customer."""
    charts: Sequence[Chart] = ()
    rules: Sequence[StatedTable] = ()
    """The limits that a standard sets, which are no results of this instrument."""
    annex: Sequence[StatedTable] = ()
    """This and the rest are the calculation, for the assessor."""
    annex_charts: Sequence[Chart] = ()
    budgets: Sequence[StatedBudget] = ()
    equations: Sequence[str] = ()
    meanings: Mapping[str, Message] = field(default_factory=dict)
    """Of the equations' symbols."""


def numbers(values: Iterable[float | None], style: Style) -> list[Cell]:
    """Return the values as cells, with the digits that `style` gives. None is an empty cell."""
    return [None if value is None else Number(value, style(value)) for value in values]


def fact(name: Message, value: float | None, style: Style, symbol: str = "", unit: str = "") -> StatedColumn:
    """Return a column of one number, for `facts`."""
    return StatedColumn(name, numbers([value], style), symbol, unit)


def facts(title: Message, *columns: StatedColumn, notes: Sequence[Message] = ()) -> StatedTable:
    """A table of the facts that have a value."""
    known = [column for column in columns if column.cells[0] is not None]
    return StatedTable(title, known, notes, is_facts=True)


def quantity(digits: str, unit: str) -> Message:
    """Return a number with its unit, whose decimal mark follows the reader's language."""
    return say("{figure} {unit}", figure=numeral(digits), unit=unit) if unit else numeral(digits)


def stretch(low: str, high: str, unit: str) -> Message:
    """Return a range in words, such as "1 kN to 10 kN"."""
    return say("{low} to {high}", low=quantity(low, unit), high=quantity(high, unit))


def joined(parts: Sequence[Message]) -> Message | None:
    """Join messages with commas. None if there are none."""
    if not parts:
        return None
    return reduce(lambda first, second: say("{first}, {second}", first=first, second=second), parts)


def naming(verdict: Verdict, causes: Sequence[Message]) -> Verdict:
    """Return the verdict with what it is due to, as in “Fail: Repeatability”."""
    if (named := joined(causes)) is None:
        return verdict
    return Verdict(say("{place}: {fault}", place=verdict.words, fault=named), verdict.tone)
