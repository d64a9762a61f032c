"""A section's points as a table of text, which is typed or pasted from a spreadsheet."""

import csv
import io
from typing import Any

from django.utils.translation import gettext as _

from labsite.common.errors import Refusal, in_words
from labsite.common.forms import show_number
from labsite.common.search import fold
from labsite.runs.importing.preview import converted
from labsite.specifications.outline import Outline
from uncertainty.budget.limit_columns import SIDES
from uncertainty.messages import say
from uncertainty.specifications.checking import is_over_all_points
from uncertainty.specifications.schema import MAX_POINTS, Point
from uncertainty.tables import Column, read_table, survey
from uncertainty.tables.headers import split_header
from uncertainty.tables.types import DecimalMark
from uncertainty.units.measures import has_offset

_TOLERANCE = "tolerance"
_OTHER_HEADERS = {
    "point": ("nokta",),
    "nominal": ("nominal value", "anma değeri"),
    "members": ("parçalar", "elemanlar"),
    _TOLERANCE: ("tol", "tol.", "tolerans"),
    "lower": ("lower", "lower limit", "alt sınır"),
    "upper": ("upper", "upper limit", "üst sınır"),
}
"""What people's spreadsheets call the columns. A limit without a name is the first result's."""


class PointsTable:
    """Its columns are `point`, `nominal`, `members`, the values, `lower(NAME)`, `upper(NAME)` and `tolerance`."""

    def __init__(self, outline: Outline) -> None:
        self.outline, layout = outline, outline.layout
        self.limited = [
            name for name in outline.limit_units if not is_over_all_points(outline.calibration, name)
        ]
        columns = []
        if layout.label:
            columns.append(Column("point", description=say("Point"), required=False, is_text=True))
        columns.append(Column("nominal", layout.unit, say("Nominal value"), required=False))
        if layout.members:
            columns.append(Column("members", description=say("Members"), required=False, is_text=True))
        self.values = [name for name in outline.value_units if name not in ("nominal", "members", _TOLERANCE)]
        columns += [Column(name, outline.value_units[name], required=False) for name in self.values]
        for name in self.limited:
            unit = outline.limit_units[name]
            columns += [Column(f"{side}({name})", unit, required=False) for side in SIDES]
        if self.limited:
            unit = outline.limit_units[self.limited[0]]
            columns.append(Column(_TOLERANCE, unit, say("Tolerance"), required=False, is_difference=True))
        self.columns = columns

    @property
    def is_offered(self) -> bool:
        """Whether the procedure has a table of points."""
        layout = self.outline.layout
        return bool(layout.label or layout.members or (layout.level and layout.is_level_set))

    def cells(self) -> list[dict[str, str]]:
        """Return each of the section's points, by the names of the columns that it fills."""
        specified = self.outline.specified
        rows = []
        for label, point in zip(specified.labels, specified.points, strict=True):
            numbers = {"nominal": point.nominal, **point.values}
            for name, bounds in point.limits.items():
                numbers |= {f"lower({name})": bounds.lower, f"upper({name})": bounds.upper}
            row = {name: show_number(number) for name, number in numbers.items() if number is not None}
            rows.append({"point": label, **({"members": point.members} if point.members else {}), **row})
        return rows

    def shown_columns(self) -> list[Column]:
        """Return the columns that an empty table offers, and the others that a point fills."""
        names = {"point", "nominal", "members", *(name for row in self.cells() for name in row)}
        plan = self.outline.budget["calibration"] if self.outline.budget else {}
        for name in plan.get("point_limits") or self.limited[:1]:
            names |= {f"{side}({name})" for side in SIDES}
        return [column for column in self.columns if column.name in names]

    def text(self) -> str:
        """Return the table as its field shows it."""
        columns, text = self.shown_columns(), io.StringIO()
        writer = csv.writer(text, delimiter=";", lineterminator="\n")
        writer.writerow(column.header for column in columns)
        for row in self.cells():
            writer.writerow(row.get(column.name, "") for column in columns)
        return text.getvalue()

    def read(self, text: str, decimal_mark: DecimalMark | None) -> tuple[list[dict[str, Any]], list[str]]:
        """Return the points in a text, and what the reader assumed. Without headers it has the offered columns."""
        offered = self.text()
        header = offered.partition("\n")[0]
        # Untouched text needs no reading, and so raises no doubt about its decimal mark.
        if text.split() == offered.split():
            return [point.model_dump(exclude_defaults=True) for point in self.outline.specified.points], []
        lines = [line for line in text.splitlines() if line.strip(" \t;")]
        if lines[1:] and lines[0].strip() == header and self._has_header(lines[1]):
            del lines[0]
        if not lines or not self._has_header(lines[0]):
            lines.insert(0, header)
        if len(lines) == 1:
            return [], []
        if len(lines) > MAX_POINTS + 2:
            raise Refusal(_("A section has at most {limit} points.").format(limit=MAX_POINTS))
        # Rows from a spreadsheet have tabs, and may be pasted among those that were offered.
        text = "\n".join(lines).replace("\t", ";")
        has_plus_minus = any("±" in line for line in lines[1:])
        header, _newline, rows = text.replace("±", "").partition("\n")
        text = ";".join(map(self._own_header, header.split(";"))) + "\n" + rows
        self._refuse_unknown_columns(text, decimal_mark)
        table = read_table(text, self.columns, decimal_mark=decimal_mark)
        self._refuse_other_scales(table.columns)
        table = converted(table, self.columns)
        points = []
        for number, row in enumerate(table.rows, 1):
            cells = {column.name: cell for column, cell in zip(table.columns, row, strict=True) if cell}
            points.append(self._point(cells, number, has_plus_minus))
        return points, [in_words(notice) for notice in table.notices]

    def _own_header(self, header: str) -> str:
        name, unit = split_header(header.strip())
        for own, others in _OTHER_HEADERS.items():
            if fold(name) in map(fold, others):
                is_side = own in SIDES and self.limited
                return Column(f"{own}({self.limited[0]})" if is_side else own, unit).header
        return header

    def _has_header(self, line: str) -> bool:
        """A row of a point has a cell that begins with a number, unless it is only a label."""
        cells = [cell.strip(' "±+-−') for cell in line.replace("\t", ";").split(";") if cell.strip()]
        if any(cell[:1].isdigit() for cell in cells):
            return False
        return len(cells) > 1 or any(
            cells[0].casefold().startswith(each.name.casefold()) for each in self.columns
        )

    def _refuse_unknown_columns(self, text: str, decimal_mark: DecimalMark | None) -> None:
        """A column that was left out might have held the limits."""
        found = survey(text, self.columns, decimal_mark=decimal_mark)
        for position, (header, match) in enumerate(zip(found.headers, found.matches, strict=True)):
            if not match and any(row[position] for row in found.rows):
                message = _(
                    "The column “{header}” is not known. Remove it, or head it with one of these: {names}."
                )
                names = ", ".join(column.name for column in self.columns)
                raise Refusal(message.format(header=header[:40], names=names))

    def _refuse_other_scales(self, found: list[Column]) -> None:
        """Whether a limit in °F is a temperature or a difference of two depends on the model."""
        own = {column.name: column.unit for column in self.columns}
        for column in found:
            is_a_limit = column.name.startswith(("lower(", "upper("))
            if (
                is_a_limit
                and column.unit != own[column.name]
                and any(map(has_offset, (column.unit, own[column.name])))
            ):
                message = _("Give the column {name} in {unit}.")
                raise Refusal(message.format(name=column.name, unit=own[column.name]))

    def _point(self, cells: dict[str, str], number: int, has_plus_minus: bool) -> dict[str, Any]:
        limits: dict[str, dict[str, float]] = {}
        for name in self.limited:
            own = {side: float(cells[f"{side}({name})"]) for side in SIDES if f"{side}({name})" in cells}
            if own:
                limits[name] = own
        if limits and has_plus_minus:
            raise Refusal(
                _("A limit with ± belongs in a column headed “tolerance”, without lower and upper.")
            )
        if _TOLERANCE in cells:
            tolerance = float(cells[_TOLERANCE])
            if tolerance <= 0 or self.limited[0] in limits:
                message = _("Row {row}: give either a tolerance above zero, or a lower and an upper limit.")
                raise Refusal(message.format(row=number))
            limits[self.limited[0]] = {"lower": -tolerance, "upper": tolerance}
        label = cells.get("point", "")
        point = {
            "label": "" if label == str(number) else label,
            "nominal": float(cells["nominal"]) if "nominal" in cells else None,
            "members": cells.get("members", ""),
            "values": {name: float(cells[name]) for name in self.values if name in cells},
            "limits": limits,
        }
        return {key: value for key, value in point.items() if value != Point.model_fields[key].default}
