"""A DCC's tables, and which of its lists are parts of one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from labsite.equipment.dcc import wording
from labsite.equipment.dcc.repeats import rows_by_level
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.units.measures import denoised, rescale, same_step

LEVELS = {"basic_referenceValue", "basic_nominalValue"}
_READINGS = {"basic_indicationValue", "basic_measuredValue"}


@dataclass
class Quantity:
    """One column of a table."""

    name: str
    kinds: set[str]
    """Its refTypes, by which a file says what it is."""
    unit: str
    values: list[float]
    expanded: list[float] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    is_interval: bool = False
    """Then U is the longer arm, and k is that over the standard uncertainty."""
    notes: str = ""
    """All that the file says of it in words."""


@dataclass(frozen=True)
class ResultTable:
    """Equally long quantities, of which at least one has an uncertainty."""

    names: tuple[str, ...]
    """Those of the measurement, the result and the lists that it stands in."""
    quantities: list[Quantity]
    marks: str = ""
    """What else tells it from its neighbours, such as the item that it cites."""
    notes: str = ""

    def __len__(self) -> int:
        return len(self.quantities[0].values)

    @property
    def title(self) -> str:
        return ": ".join(filter(None, dict.fromkeys(self.names)))

    @property
    def levels(self) -> list[float]:
        """Where in the range each row was measured."""
        typed = [each for each in self.quantities if each.kinds & LEVELS]
        bare = [each for each in self.quantities if not each.expanded]
        return (typed or bare or self.quantities)[0].values

    @property
    def direction(self) -> int:
        return wording.direction_in(self.title)


@dataclass(frozen=True)
class Result:
    """A quantity with an uncertainty, and the others in its table that are in the reference's kind of unit."""

    title: str
    quantity: Quantity
    columns: list[Quantity]
    notes: str = ""
    """What the file says of the table in words."""

    def is_relative(self, unit: str) -> bool:
        """Tell whether it is a share, such as a percentage, of something in `unit`."""
        return not same_step(self.quantity.unit, unit)

    @property
    def reading_and_true(self) -> tuple[Quantity, Quantity] | None:
        """The columns that the file marks as the readings and as the reference values."""
        others = [column for column in self.columns if "basic_measurementError" not in column.kinds]
        readings = [column for column in others if column.kinds & _READINGS]
        trues = [column for column in others if "basic_referenceValue" in column.kinds]
        return (readings[0], trues[0]) if len(readings) == len(trues) == 1 else None


def in_unit(numbers: list[float], of: Quantity, unit: str, *, difference: bool = False) -> list[Decimal]:
    """Convert some of a quantity's numbers, without the noise of binary arithmetic."""
    return [
        shortest_decimal(denoised(rescale(each, of.unit, unit, difference=difference))) for each in numbers
    ]


def joined(lists: Sequence[ResultTable]) -> list[ResultTable]:
    """Join the lists that continue one another, and those of the way up with those of the way down."""
    alike: dict[object, list[ResultTable]] = {}
    mark_counts = Counter(found.marks for found in lists)
    for found in lists:
        # Each weight of a set may have a list of its own, which cites it.
        marks = "" if len(found) == 1 and mark_counts[found.marks] == 1 else found.marks
        for table in _by_direction(found):
            columns = [
                (wording.without_direction(each.name), each.unit, bool(each.expanded))
                for each in table.quantities
            ]
            alike.setdefault((_common_names(table), marks, *columns), []).append(table)
    tables = [table for parts in alike.values() for table in _as_tables(parts)]
    return _numbered(tables)


def _common_names(table: ResultTable) -> tuple[str, ...]:
    """Return its names without those that only tell one row, or one direction, from the next."""
    names = [wording.without_direction(name) for name in table.names]
    # The fifth name is that of the first list. A list of one row is often named for its point.
    if len(table) == 1 and len(names) > 4 and not wording.names_a_series(names[-1]):
        names[-1] = ""
    return tuple(names)


def _by_direction(table: ResultTable) -> list[ResultTable]:
    """Part a table that has a result for the way up beside one for the way down."""
    directions = {wording.direction_in(each.name) for each in table.quantities if each.expanded}
    if not {1, -1} <= directions:
        return [table]
    parts = []
    for direction, arrow in ((1, "↑"), (-1, "↓")):
        quantities = []
        for each in table.quantities:
            if wording.direction_in(each.name) == direction:
                quantities.append(each)
            elif not wording.direction_in(each.name):
                quantities.append(replace(each, expanded=[], factors=[]))
        parts.append(replace(table, names=(*table.names, arrow), quantities=quantities))
    if 0 in directions:
        rest = [each for each in table.quantities if not wording.direction_in(each.name)]
        parts.append(replace(table, quantities=rest))
    return parts


def _as_tables(parts: list[ResultTable]) -> list[ResultTable]:
    if len(parts) == 1:
        return parts
    if {part.direction for part in parts} == {1, -1}:
        ways = [_in_order(part, part.direction) for part in sorted(parts, key=lambda part: -part.direction)]
        return [_one_below_another(ways)]
    whole = _one_below_another(parts)
    places = rows_by_level(whole.levels)
    if all(len(part) == 1 for part in parts) and len(places) > 1:
        return [whole]
    if len(places) == len(whole):
        return [_in_order(whole, 1)]
    # They cover the same levels, as two channels do. Only the way back may follow the way up.
    first, last = parts[0].levels, parts[-1].levels
    is_way_back = len(parts) == 2 and (first[-1] - first[0]) * (last[-1] - last[0]) < 0
    return [whole] if is_way_back else parts


def _one_below_another(parts: Sequence[ResultTable]) -> ResultTable:
    quantities = []
    for pieces in zip(*(part.quantities for part in parts), strict=True):
        is_named_alike = len({piece.name for piece in pieces}) == 1
        quantity = replace(
            pieces[0],
            name=pieces[0].name if is_named_alike else wording.without_direction(pieces[0].name) or "?",
            values=[value for piece in pieces for value in piece.values],
            expanded=[value for piece in pieces for value in piece.expanded],
            factors=[value for piece in pieces for value in piece.factors],
            is_interval=any(piece.is_interval for piece in pieces),
        )
        quantities.append(quantity)
    names = parts[0].names if len({part.names for part in parts}) == 1 else _common_names(parts[0])
    return replace(parts[0], names=names, quantities=quantities)


def _in_order(table: ResultTable, direction: int) -> ResultTable:
    levels = table.levels
    order = sorted(range(len(table)), key=lambda row: direction * levels[row])

    def ordered(numbers: list[float]) -> list[float]:
        return numbers and [numbers[row] for row in order]

    quantities = [
        replace(
            each, values=ordered(each.values), expanded=ordered(each.expanded), factors=ordered(each.factors)
        )
        for each in table.quantities
    ]
    return replace(table, quantities=quantities)


def _numbered(tables: list[ResultTable]) -> list[ResultTable]:
    """Number the tables that have the same title and columns, so that they can be told apart."""
    keys = [(table.title, *(each.name for each in table.quantities)) for table in tables]
    counts, seen = Counter(keys), Counter[tuple[str, ...]]()
    numbered = []
    for key, table in zip(keys, tables, strict=True):
        seen[key] += 1
        names = (*table.names, f"#{seen[key]}") if counts[key] > 1 else table.names
        numbered.append(replace(table, names=names))
    return numbered
