"""A specification's points in a run: the rows that its table starts with, and which measured point is which."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from uncertainty.budget.plan import declared_unit, plan_of
from uncertainty.calibration.members import member_key
from uncertainty.calibration.records import Row
from uncertainty.calibration.row_by_row import by_name
from uncertainty.messages import Message, numeral, say
from uncertainty.procedures.base import Calibration
from uncertainty.specifications.schema import Point, SpecifiedSection
from uncertainty.stated.digits import exact, trimmed
from uncertainty.tables.headers import is_limit
from uncertainty.units.measures import NOISE, has_offset, rescale_step

# How far from its nominal value a point may be measured. These are Labsite's own choice.
_OF_THE_NOMINAL, _OF_THE_LARGEST, _KELVINS = 0.05, 0.005, 2.0
_OF_A_SETS_MEMBERS = 0.001
_MOST_PLANNED_ROWS = 500


@dataclass(frozen=True)
class Layout:
    """Which columns of a procedure's main table say what point a row belongs to. Any may be empty."""

    label: str = ""
    level: str = ""
    members: str = ""
    unit: str = ""
    """The level's."""
    is_level_set: bool = True
    """False where the level is read on a reference, and so is not known beforehand."""
    repeats: int = 1
    is_in_series: bool = False
    """All points are read, and then all again."""


@dataclass(frozen=True)
class Measured:
    """One point of a run."""

    label: str
    rows: list[int]
    """From 0."""
    level: float | None
    members: str
    cells: dict[str, list[float]]
    """The numbers in its rows, by column."""


@dataclass(frozen=True)
class Pairing:
    """A measured point, with the specification's point whose limits it takes."""

    measured: Measured
    index: int | None
    is_added: bool = False
    """Another measured point is already that one of the specification, or none is."""
    is_moved: bool = False
    """It has that point's label, but lies elsewhere in the range."""


def layout_of(calibration: Calibration[Any], settings: Mapping[str, Any]) -> Layout:
    """Return how the procedure's main table names its points."""
    columns = calibration.table(settings).columns
    if calibration.is_written_by_the_lab:
        plan = plan_of(calibration.definition)
        level = plan.level_name
        return Layout(
            label="point" if columns else "",
            level=level,
            members=next(iter(plan.sets), ""),
            unit=declared_unit(level, calibration.definition),
            is_level_set=level in plan.read and level not in plan.references,
            repeats=plan.repeats,
            is_in_series=plan.order == "series",
        )
    named = next((column for column in columns if column.names_row), None)
    if named is None:
        return Layout()
    if named.is_text:
        return Layout(members=named.name, unit=settings["unit"])
    return Layout(level=named.name, unit=named.unit)


def planned_rows(specified: SpecifiedSection, layout: Layout) -> list[dict[str, str | float]]:
    """Return the rows of an empty table, each with the cells that are known before anything is read."""
    rows = []
    repeats = min(layout.repeats, max(1, _MOST_PLANNED_ROWS // max(1, len(specified.points))))
    for label, point in zip(specified.labels, specified.points, strict=True):
        cells: dict[str, str | float] = {}
        if layout.label:
            cells[layout.label] = label
        if layout.level and layout.is_level_set and point.nominal is not None:
            cells[layout.level] = point.nominal
        if point.members:
            cells[layout.members] = point.members
        rows.append(cells | point.values)
    if layout.is_in_series:
        return rows * repeats
    return [row for row in rows for _repeat in range(repeats)]


def without_unread_rows(rows: Sequence[Row], specified: SpecifiedSection, layout: Layout) -> list[Row]:
    """Return the rows, with those emptied that hold only what was planned. They would count as further readings."""
    planned = {name for row in planned_rows(specified, layout) for name in row}
    named = [by_name(row) for row in rows]
    read = {_planned_part(row, planned) for row in named if row.keys() - planned}
    kept = []
    for row, cells in zip(rows, named, strict=True):
        is_spare = (
            cells.get(layout.label) and cells.keys() <= planned and _planned_part(cells, planned) in read
        )
        kept.append(dict.fromkeys(row) | {layout.label: cells[layout.label]} if is_spare else row)
    return kept


def _planned_part(cells: Row, planned: set[str]) -> frozenset[tuple[str, Any]]:
    return frozenset((name, cell) for name, cell in cells.items() if name in planned)


def measured_points(rows: Sequence[Row], layout: Layout, document: Mapping[str, Any]) -> list[Measured]:
    """Return a run's points, from its rows as they were entered and the document that was composed of them."""
    named = [by_name(row) for row in rows]
    groups: dict[str, list[int]] = {}
    for at, row in enumerate(named):
        groups.setdefault(row.get(layout.label) or str(at + 1), []).append(at)
    points = []
    for label, own in groups.items():
        cells: dict[str, list[float]] = {}
        members = ""
        for at in own:
            members = members or named[at].get(layout.members, "")
            for name, cell in named[at].items():
                if not isinstance(cell, str):
                    cells.setdefault(name, []).append(cell)
        if layout.level in cells:
            level: float | None = fmean(cells[layout.level])
        else:
            level = _composed_level(document, layout, own[0], members)
        points.append(Measured(label, own, level, members, cells))
    return points


def _composed_level(document: Mapping[str, Any], layout: Layout, row: int, members: str) -> float | None:
    """The level of a point whose table has none: the sum of its members, or a value for the whole run."""
    if "weights" in document:
        names = _member_keys(members)
        return math.fsum(
            each["nominal"] for name, each in document["weights"].items() if member_key(name) in names
        )
    composed = by_name(document["readings"][row]) if document.get("readings") else {}
    level: float | None = composed.get(
        layout.level, document.get("inputs", {}).get(layout.level, {}).get("value")
    )
    return level


def pair_points(specified: SpecifiedSection, layout: Layout, points: Sequence[Measured]) -> list[Pairing]:
    """Find each measured point in the specification: by where it lies, and failing that by its label.

    A file may number its points otherwise or have them in another order, so a number alone decides last.
    A name such as “NO GO” decides first, since other members of a set may serve for the same point.
    """
    by_label = {label.casefold(): index for index, label in enumerate(specified.labels)}
    namesakes = [by_label.get(point.label.casefold()) for point in points]
    nearby = [_nearby(specified, layout, point) for point in points]
    found: dict[int, Pairing] = {}
    taken: set[int] = set()

    def take(at: int, index: int | None, *, is_moved: bool = False) -> None:
        if index is not None and at not in found and index not in taken:
            found[at] = Pairing(points[at], index, is_moved=is_moved)
            taken.add(index)

    for at, index in enumerate(namesakes):
        if index is None:
            continue
        by_level = _nearby(specified, layout, replace(points[at], members=""))
        if index in (*nearby[at], *by_level) or not _is_placed(specified.points[index], layout, points[at]):
            take(at, index)
        elif _is_named_so(specified, index, layout, points[at]):
            take(at, index, is_moved=True)
    for at, indexes in enumerate(nearby):
        for index in indexes:
            take(at, index)
    # Other members make another point, but one that is close by tells more than a label does.
    loose = replace(layout, members="")
    for at, point in enumerate(points):
        for index in [] if nearby[at] else _nearby(specified, loose, point):
            take(at, index, is_moved=True)
    for at, index in enumerate(namesakes):
        if points[at].level is None or (not nearby[at] and _is_nearest(specified, index, layout, points[at])):
            take(at, index, is_moved=True)
    for at, point in enumerate(points):
        found.setdefault(at, Pairing(point, next(iter(nearby[at]), None), is_added=True))
    return [found[at] for at in range(len(points))]


def _nominal(point: Point, layout: Layout) -> float | None:
    return point.values.get(layout.level) if point.nominal is None else point.nominal


def _member_keys(members: str) -> set[str]:
    return {member_key(name) for name in members.split("+")}


def _is_placed(point: Point, layout: Layout, measured: Measured) -> bool:
    """Whether more than their labels can be compared."""
    return bool(point.members) or (_nominal(point, layout) is not None and measured.level is not None)


def _is_named_so(specified: SpecifiedSection, index: int, layout: Layout, measured: Measured) -> bool:
    """Whether the label that the two share is more than a number, and their levels do not contradict it."""
    point = specified.points[index]
    if not point.label or point.label.isdigit():
        return False
    nominal = _nominal(point, layout)
    if nominal is None or measured.level is None:
        return True
    return abs(measured.level - nominal) <= _allowance(nominal, 0.0, replace(layout, members=""))


def _is_nearest(specified: SpecifiedSection, index: int | None, layout: Layout, measured: Measured) -> bool:
    """Whether no other point of the specification lies nearer, whose limits would then be the more likely."""
    distances = {}
    for at, point in enumerate(specified.points):
        if (nominal := _nominal(point, layout)) is not None and measured.level is not None:
            distances[at] = abs(measured.level - nominal)
    return index not in distances or distances[index] == min(distances.values())


def _nearby(specified: SpecifiedSection, layout: Layout, measured: Measured) -> list[int]:
    """The indexes of the specification's points that are nearest to a measured one, if any is near enough."""
    nominals = [_nominal(point, layout) for point in specified.points]
    largest = max((abs(nominal or 0.0) for nominal in nominals), default=0.0)
    members = _member_keys(measured.members)
    distances = {}
    for index, (point, nominal) in enumerate(zip(specified.points, nominals, strict=True)):
        if point.members and _member_keys(point.members) == members:
            distances[index] = 0.0
        elif nominal is not None and measured.level is not None:
            distance = abs(measured.level - nominal)
            if distance <= _allowance(nominal, largest, layout):
                distances[index] = distance
    least = min(distances.values(), default=0.0)
    return [index for index, distance in distances.items() if distance == least]


def _allowance(nominal: float, largest: float, layout: Layout) -> float:
    if layout.members and layout.level in ("", layout.members):
        return _OF_A_SETS_MEMBERS * abs(nominal)
    if has_offset(layout.unit):
        return rescale_step(_KELVINS, "K", layout.unit)
    return max(_OF_THE_NOMINAL * abs(nominal), _OF_THE_LARGEST * largest)


def point_departures(
    specified: SpecifiedSection, layout: Layout, points: Sequence[Measured]
) -> Iterator[Message]:
    """Yield a sentence for each point that is missing, added, or not measured as the specification has it."""
    pairings = pair_points(specified, layout, points)
    present = {pairing.index for pairing in pairings if not pairing.is_added}
    for index, (label, point) in enumerate(zip(specified.labels, specified.points, strict=True)):
        if index not in present:
            name = _name(label, _nominal(point, layout), point.members, layout)
            yield say("The specification's point {point} was not measured.", point=name).coded(
                "point_missing"
            )
    for pairing in pairings:
        measured = pairing.measured
        name = _name(measured.label, measured.level, measured.members, layout)
        if pairing.is_added or pairing.index is None:
            yield say("Point {point} is an addition to the specification.", point=name).coded("point_added")
            continue
        point = specified.points[pairing.index]
        if pairing.is_moved:
            own = _name(specified.labels[pairing.index], _nominal(point, layout), point.members, layout)
            message = say("Point {point} stands in for the specification's point {own}.", point=name, own=own)
            yield message.coded("point_moved")
        if any(map(is_limit, measured.cells)):
            message = say(
                "Point {point} is judged by limits that the specification does not give.", point=name
            )
            yield message.coded("other_limits")
        for column, wanted in point.values.items():
            other = [x for x in measured.cells.get(column, []) if not math.isclose(x, wanted, rel_tol=NOISE)]
            if other and column != layout.level:
                yield say(
                    "At point {point}, {column} is {value}, where the specification has {wanted}.",
                    point=name,
                    column=column,
                    value=numeral(exact(other[0])),
                    wanted=numeral(exact(wanted)),
                ).coded("value_differs")


def _name(label: str, level: float | None, members: str, layout: Layout) -> Message | str:
    """A point's label with where it lies, or only the latter in a table without labels."""
    place: Message | str = members
    if level is not None:
        place = say("{figure} {unit}", figure=numeral(trimmed(float(f"{level:.6g}"))), unit=layout.unit)
    if not (layout.label and place):
        return place or label
    return say("{label} ({place})", label=label, place=place)
