"""What a specification's section can say of its procedure: the names, words and units of all that it may set."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from labsite.common.errors import authored, in_words
from labsite.procedures.specifications.selectors import blank_section_for
from labsite.runs.procedures import nearest_settings
from uncertainty.budget.components import LABELS
from uncertainty.budget.plan import declared_unit
from uncertainty.errors import DocumentError
from uncertainty.procedures.registry import calibration_named
from uncertainty.specifications import checking
from uncertainty.specifications.points import layout_of
from uncertainty.specifications.schema import SpecifiedSection
from uncertainty.specifications.tailoring import judged_entries, tailored
from uncertainty.stated.indication import ERROR
from uncertainty.units import difference_unit


@dataclass(frozen=True)
class SettableTerm:
    """A constant of the procedure, or the amount of one of its components."""

    input: str
    label: str
    unit: str
    usual: float | None
    """The procedure's own figure, unless the specification gives it in another form."""
    own: float | None
    """The specification's."""
    component: dict[str, Any] | None = None
    form: str = ""
    """The component's key that holds the amount."""


class Outline:
    """It can be made of a section that no longer fits its procedure, so that the editor can mend that."""

    def __init__(self, specified: SpecifiedSection) -> None:
        self.specified = specified
        self.blank = blank_section_for(specified.procedure)
        self.budget = self.blank.budget_document
        self.units: dict[str, str] = {}
        if self.budget:
            self.budget = tailored(self.budget, specified.unit)
            for name, unit in specified.units.items():
                with suppress(DocumentError):
                    self.budget = tailored(
                        self.budget, "", SpecifiedSection(procedure="", units={name: unit})
                    )
                    self.units[name] = unit
        self.calibration = calibration_named(self.blank.procedure, self.budget)
        own_unit = {"unit": specified.unit} if specified.unit and not self.budget else {}
        settings = nearest_settings(self.blank, own_unit | specified.settings)
        self.layout = layout_of(self.calibration, settings)
        self.limit_units = checking.limit_units(self.calibration, self.layout.unit)
        self.value_units = checking.value_columns(self.calibration, settings)

    @property
    def heading(self) -> str:
        """What the pages call the section."""
        return authored(self.specified.title) or self.specified.range_name or self.blank.procedure_title

    def judged_label(self, name: str) -> str:
        """Return the words for an output or a criterion."""
        if not self.budget:
            return in_words(ERROR)
        entry = judged_entries(self.budget).get(name, {})
        return authored(entry.get("label") or entry.get("description") or name)

    def terms(self) -> list[SettableTerm]:
        """Return the procedure's components and constants that a specification may set."""
        if not self.budget:
            return []
        terms = []
        for settable in checking.settable_components(self.budget):
            terms.append(self._component(settable))
        for name in checking.settable_values(self.budget):
            given, own = self.budget["inputs"][name], self.specified.terms.get(name)
            label = authored(given.get("description") or name)
            value = own.value if own else None
            terms.append(SettableTerm(name, label, given.get("unit", ""), given["value"], value))
        return terms

    def _component(self, settable: checking.SettableComponent) -> SettableTerm:
        name, component, form = settable.input, dict(settable.component), settable.form
        label, usual, own = component.get("label", ""), component[form], None
        term = self.specified.terms.get(name)
        for replacement in term.components if term else []:
            if replacement.label == label:
                component = replacement.model_dump(exclude_defaults=True)
                form = checking.form_of(component)
                own = component[form]
        unit = self._unit_of(name, component)
        if (form, unit) != (settable.form, self._unit_of(name, settable.component)):
            usual = None
        words = f"{authored(label or name)} ({'±' if form == 'half_width' else in_words(LABELS[form])})"
        return SettableTerm(name, words, difference_unit(unit), usual, own, component, form)

    def _unit_of(self, name: str, component: Mapping[str, Any]) -> str:
        own: str = component.get("unit") or ""
        return own if own or component.get("relative") else declared_unit(name, self.budget or {})
