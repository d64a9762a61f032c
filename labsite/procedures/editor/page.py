"""What the editor's templates show."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.safestring import mark_safe

from labsite.presentation import figures
from labsite.presentation.budget.points import OutputOverPoints
from labsite.presentation.budget.view import BudgetView
from labsite.presentation.wording import language
from labsite.procedures.editor import offers
from labsite.procedures.editor.checking import Outcome
from labsite.procedures.editor.draft import Draft, Quantity
from labsite.procedures.editor.fields import FIELDS
from labsite.procedures.editor.rows import Fault
from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_EQUATIONS
from uncertainty.model.typeset import equation_mathml
from uncertainty.results import BudgetResult
from uncertainty.tables.types import Column
from uncertainty.units import difference_unit

_STEPS_SHOWN = 4
_ROWS_SHOWN = 4
_NEW_NAMES_OFFERED = 6


@dataclass(frozen=True)
class EditorPage:
    draft: Draft
    outcome: Outcome

    @cached_property
    def faults(self) -> list[Fault]:
        """What is wrong comes before what is missing, and says where it is. Each sentence comes once."""
        owners = {row.id: each.name for each in self.draft.quantities for row in (each, *each.components)}
        by_text: dict[str, Fault] = {}
        for fault in sorted(self.draft.faults, key=lambda fault: fault.is_missing):
            row_id, _dash, name = fault.field_id.partition("-")
            place = owners.get(row_id) or (FIELDS[name].label if name != "equations" else "")
            text = f"{place}: {fault.text}" if place and not fault.is_missing else fault.text
            by_text.setdefault(text, replace(fault, text=text))
        return list(by_text.values())

    @property
    def steps(self) -> list[Fault]:
        return self.faults[:_STEPS_SHOWN]

    @property
    def further_steps(self) -> int:
        return len(self.faults[_STEPS_SHOWN:])

    @cached_property
    def view(self) -> BudgetView | None:
        result = self.outcome.result
        return BudgetView(result, self.outcome.document) if isinstance(result, BudgetResult) else None

    @property
    def outputs(self) -> list[OutputOverPoints]:
        """A procedure's certified result comes first."""
        certified = self.outcome.document.get("calibration", {}).get("certified")
        return sorted(self.view.outputs if self.view else [], key=lambda output: output.name != certified)

    @property
    def has_components(self) -> bool:
        return bool(self.outcome.table.rows) or any(quantity.components for quantity in self.draft.inputs)

    @property
    def equations(self) -> list[str]:
        """Typeset, or as they were typed where they cannot be read yet."""
        return [_typeset(text) for text in self.draft.settings.lines("equations")[:MAX_EQUATIONS]]

    @property
    def input_cards(self) -> list[tuple[Quantity, str, bool]]:
        """Each input or unknown, its standard uncertainty where there is one, and whether the table gives it."""
        tabled = self.outcome.table.names
        shown = [quantity for quantity in self.draft.quantities if quantity.role != "defined"]
        return [(quantity, self._uncertainty(quantity.name), quantity.name in tabled) for quantity in shown]

    @property
    def defined(self) -> list[Quantity]:
        return [quantity for quantity in self.draft.quantities if quantity.role == "defined"]

    @cached_property
    def blank_names(self) -> list[Quantity]:
        """What a quantity that left the equations may now be called."""
        return [quantity for quantity in self.draft.quantities if quantity.is_blank][:_NEW_NAMES_OFFERED]

    @cached_property
    def named(self) -> list[Quantity]:
        return list(dict.fromkeys([*self.draft.outputs, *self.draft.inputs]))

    @property
    def read(self) -> list[Quantity]:
        return [quantity for quantity in self.draft.inputs if quantity.is_read]

    @property
    def read_once(self) -> list[Quantity]:
        return [quantity for quantity in self.draft.inputs if quantity.is_read_once]

    @cached_property
    def unit_offers(self) -> list[tuple[Quantity, Quantity]]:
        return offers.units(self.draft, self.view.result) if self.view else []

    @property
    def level_offer(self) -> Quantity | None:
        return offers.level(self.draft, self.view.result) if self.view else None

    @property
    def table_header(self) -> str:
        headers = [Column(quantity.name, quantity.text("unit")).header for quantity in self.draft.inputs]
        return "\t".join(["point", *headers[:4]])

    @property
    def first_rows(self) -> list[list[Any]]:
        table = self.outcome.table
        return [[row.get(header) for header in table.headers] for row in table.rows[:_ROWS_SHOWN]]

    def _uncertainty(self, name: str) -> str:
        found = self.view.result.points[0].inputs.get(name) if self.view and self.view.is_single else None
        if not found or not found.standard_uncertainty:
            return ""
        unit = found.unit if self.draft.settings.text("labels_only") else difference_unit(found.unit)
        return figures.with_unit(figures.significant(found.standard_uncertainty), unit)


def _typeset(text: str) -> str:
    try:
        return mark_safe(equation_mathml(text, language()))
    except DocumentError:
        return text
