"""A budget as it stands in the form, however incomplete."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from labsite.procedures.editor.fields import AMOUNTS, DISTRIBUTIONS, KINDS, SOURCES, STATEMENTS
from labsite.procedures.editor.rows import Fault, Row
from uncertainty.units.measures import same_kind

RowType = TypeVar("RowType", bound=Row)

_FIELD_ID = re.compile(r"([a-z])([0-9]{1,9})-(\w+)")
_INPUT_FIELDS = ("value", "unit", "description", "source")
_RESULT_FIELDS = ("result_unit", "result_description", "lower", "upper", "limit_percent", "target")


class Component(Row):
    letter = "c"

    @property
    def kind(self) -> str:
        return self.choice("kind") or "standard"

    @property
    def title(self) -> str:
        return self.text("label") or str(KINDS[self.kind])

    @property
    def amount_label(self) -> Any:
        return AMOUNTS.get(self.kind)

    @property
    def distributions(self) -> dict[str, Any]:
        """Those that its kind may have. The first is the usual one."""
        if self.kind == "half_width":
            return {name: label for name, label in DISTRIBUTIONS.items() if name != "normal"}
        return DISTRIBUTIONS if self.kind == "standard" else {}

    @property
    def distribution(self) -> str:
        return self.text("distribution") if self.text("distribution") in self.distributions else ""

    @property
    def has_rare_fields(self) -> bool:
        rare = [
            "type",
            "reference",
            "specification",
            "per_point",
            "study",
            *(["dof"] if self.kind != "s" else []),
        ]
        return any(map(self.text, rare))


@dataclass(eq=False)
class Quantity(Row):
    """A name of the equations, or an input that stands beside them."""

    letter = "q"

    components: list[Component] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.text("name")

    @property
    def role(self) -> str:
        """input, unknown or defined: what it was when the equations last could be read."""
        return self.text("role") if self.text("role") in ("unknown", "defined") else "input"

    @property
    def is_used(self) -> bool:
        return bool(self.text("used"))

    @property
    def earlier_names(self) -> list[str]:
        return self.text("was").split()

    @property
    def has_input_data(self) -> bool:
        return bool(self.components) or any(map(self.text, _INPUT_FIELDS))

    @property
    def has_readings(self) -> bool:
        """Whose mean is its value, where it is given none."""
        return any(part.kind not in AMOUNTS and not part.text("relative") for part in self.components)

    @property
    def has_result_data(self) -> bool:
        return any(map(self.text, _RESULT_FIELDS))

    @property
    def is_blank(self) -> bool:
        return not (self.has_input_data or self.has_result_data or self.text("guess") or self.text("added"))

    @property
    def source_label(self) -> Any:
        return SOURCES[self.choice("source")]

    @property
    def stand_in_labels(self) -> list[str]:
        return [component.title for component in self.components if component.text("stand_in")]

    @property
    def is_read(self) -> bool:
        return self.choice("source").startswith("read")

    @property
    def is_read_once(self) -> bool:
        return self.choice("source").startswith("once")

    @property
    def is_signal(self) -> bool:
        return self.choice("source") == "read_signal_of_reference"

    @property
    def has_reference(self) -> bool:
        return self.choice("source").endswith("reference")

    @property
    def may_have_direction(self) -> bool:
        return bool(self.text("direction")) or same_kind(self.text("unit"), "N")


class Correlation(Row):
    letter = "r"


class Group(Row):
    """Inputs that were read together. It has a tick for each, named by the input's id."""

    letter = "g"


class Criterion(Row):
    """It has a tick for each result that it judges, named by the result's id."""

    letter = "k"

    @property
    def name(self) -> str:
        return self.text("criterion_name")


class ReadOff(Row):
    """A value to read off the fitted curve."""

    letter = "a"


@dataclass
class Draft:
    original: Mapping[str, Any] = field(default_factory=dict)
    """The document that was opened."""
    settings: Row = field(default_factory=Row)
    quantities: list[Quantity] = field(default_factory=list)
    correlations: list[Correlation] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    last_key: int = 0
    needs_unknown: bool = False
    read_off: list[ReadOff] = field(default_factory=list)
    criteria: list[Criterion] = field(default_factory=list)

    @property
    def statement_label(self) -> Any:
        return STATEMENTS[self.settings.choice("statement") or "checked"]

    @classmethod
    def from_form(cls, data: Mapping[str, str], original: Mapping[str, Any]) -> "Draft":
        typed: dict[str, dict[int, dict[str, str]]] = {}
        for field_id, text in data.items():
            if found := _FIELD_ID.fullmatch(field_id):
                row = typed.setdefault(found[1], {}).setdefault(int(found[2]), {})
                row[found[3]] = text.replace("\r\n", "\n")

        def rows(kind: type[RowType]) -> list[RowType]:
            return [kind(key, fields) for key, fields in typed.get(kind.letter, {}).items()]

        quantities = {quantity.name: quantity for quantity in rows(Quantity) if quantity.name}
        owners = {quantity.id: quantity for quantity in quantities.values()}
        for component in rows(Component):
            if component.text("of") in owners:
                owners[component.text("of")].components.append(component)
        settings = Row(0, typed.get(Row.letter, {}).get(0, {}))
        # A key is never used twice, or a choice that named a removed quantity would pass to a new one.
        used_before = re.fullmatch("[0-9]{1,8}", data.get("last_key", ""))
        keys = [key for some in typed.values() for key in some]
        last_key = max([*keys, int(used_before[0]) if used_before else 0])
        return cls(
            original,
            settings,
            list(quantities.values()),
            rows(Correlation),
            rows(Group),
            last_key,
            read_off=rows(ReadOff),
            # The plan's ticks come earlier in the form than the criteria themselves.
            criteria=sorted(rows(Criterion), key=lambda criterion: criterion.key),
        )

    def new(self, kind: type[RowType], /, **typed: str) -> RowType:
        self.last_key += 1
        return kind(self.last_key, typed)

    def add_quantity(self, name: str, /, **typed: str) -> Quantity:
        self.quantities.append(self.new(Quantity, name=name, **typed))
        return self.quantities[-1]

    def add_component(self, quantity: Quantity, /, **typed: str) -> Component:
        quantity.components.append(self.new(Component, of=quantity.id, **typed))
        return quantity.components[-1]

    def named(self, name: str) -> Quantity | None:
        return next((quantity for quantity in self.quantities if quantity.name == name), None)

    @property
    def inputs(self) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.role == "input"]

    @property
    def outputs(self) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.text("reported")]

    @property
    def axes(self) -> dict[str, str]:
        """The fit's two quantities, as the choices of a value to read off."""
        names, text = names_by_id(self.quantities), self.settings.text
        return {"": names.get(text("fit_x"), "x"), "y": names.get(text("fit_y"), "y")}

    def rows(self) -> Iterator[Row]:
        for quantity in self.quantities:
            yield quantity
            yield from quantity.components
        yield from (*self.criteria, *self.correlations, *self.groups, *self.read_off, self.settings)

    @property
    def faults(self) -> list[Fault]:
        """In the order in which to mend them: all else follows from the equations."""
        faults = [fault for row in self.rows() for fault in row.faults.values()]
        return sorted(faults, key=lambda fault: fault.field_id != self.settings.id_of("equations"))


def names_by_id(quantities: list[Quantity]) -> dict[str, str]:
    """The choices of a field that names a quantity."""
    return {quantity.id: quantity.name for quantity in quantities}
