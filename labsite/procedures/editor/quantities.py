"""The document's inputs, unknowns and outputs, from the editor's quantities."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from labsite.procedures.editor import fields
from labsite.procedures.editor.draft import Component, Draft, Quantity
from labsite.procedures.editor.fields import AMOUNTS
from labsite.procedures.editor.reader import FieldReader
from labsite.procedures.editor.rows import given
from uncertainty.units import compatible

_FRACTIONS = ("%", "ppm")


@dataclass(frozen=True)
class QuantityReader:
    draft: Draft
    reader: FieldReader
    tabled: Collection[str] | None
    """The names that have a column in the table of points, or None while the table cannot be read."""

    def sections(self) -> dict[str, Any]:
        quantities = self.draft.quantities
        for quantity in quantities:
            if not quantity.is_used and quantity.role != "input":
                message = _("{name} is no longer in the equations. Give it its new name, or remove it.")
                quantity.ask("name", message.format(name=quantity.name))
        if not self.draft.outputs and quantities:
            first = next((each for each in quantities if each.role != "input"), quantities[0])
            first.ask("reported", _("Tick the result that is to be reported."))
        return given(
            unknowns={each.name: self._unknown(each) for each in quantities if each.role == "unknown"},
            inputs={each.name: self._input(each) for each in self.draft.inputs},
            outputs={each.name: self._output(each) for each in self.draft.outputs},
        )

    def _unknown(self, quantity: Quantity) -> dict[str, Any]:
        path = f"unknowns.{quantity.name}"
        self.reader.note(path, quantity, "guess")
        if not quantity.text("guess"):
            quantity.ask("guess", _("Give a first guess of {name}.").format(name=quantity.name))
        return self.reader.read(path, quantity, fields.UNKNOWN)

    def _output(self, quantity: Quantity) -> dict[str, Any]:
        path = f"outputs.{quantity.name}"
        self.reader.note(path, quantity, "result_unit")
        self.reader.note(f"{path}.limits", quantity, "lower")
        return without_idle_share(self.reader.read(path, quantity, fields.OUTPUT))

    def _input(self, quantity: Quantity) -> dict[str, Any]:
        path = f"inputs.{quantity.name}"
        self.reader.note(path, quantity, "value")
        is_tabled = self.tabled is None or quantity.name in self.tabled
        if not (quantity.text("value") or is_tabled or quantity.has_readings):
            is_typical = self.draft.settings.text("is_procedure") and quantity.choice("source")
            message = _("Give a typical value of {name}.") if is_typical else _("Give the value of {name}.")
            quantity.ask("value", message.format(name=quantity.name))
        own = self.reader.read(path, quantity, fields.INPUT)
        components = [
            self._component(component, quantity, f"{path}.components.{index}")
            for index, component in enumerate(quantity.components)
        ]
        return own | given(components=components)

    def _component(self, component: Component, quantity: Quantity, path: str) -> dict[str, Any]:
        whole = "amount" if component.kind in AMOUNTS else component.kind
        self.reader.note(path, component, whole)
        self.reader.note_keys(path, component, fields.OF_SOME_COMPONENTS)
        stated = (
            _amount(component, quantity.name) if whole == "amount" else _readings(component, quantity.name)
        )
        if component.kind == "resolution" and component.text("from_item"):
            stated["from_item"] = True
        if component.kind == "series":
            stated["between"] = fields.BETWEEN.get(component.choice("between"))
        own = self.reader.read(path, component, fields.COMPONENT)
        self._check_fraction(component, quantity)
        return given(label=own.pop("label", None), **stated, **own)

    def _check_fraction(self, component: Component, quantity: Quantity) -> None:
        """Refuse a percentage of a quantity with a unit, unless it is said to be of its value."""
        unit, own = component.text("unit"), quantity.text("unit")
        is_checked = not self.draft.settings.text("labels_only") and "unit" not in quantity.faults
        if unit in _FRACTIONS and not component.text("relative") and is_checked and not compatible(unit, own):
            message = _("{name} is in {own}. For {unit} of its value, tick “of the value”.")
            component.refuse("unit", message.format(name=quantity.name, own=own, unit=unit))


def without_idle_share(judged: dict[str, Any]) -> dict[str, Any]:
    """Return an output or a criterion without `limits.of`, which stays in the form after its share is emptied."""
    limits = judged.pop("limits", {})
    if "percent" not in limits:
        limits.pop("of", None)
    return judged | given(limits=limits)


def _amount(component: Component, name: str) -> dict[str, Any]:
    kind = component.kind

    def needed(field: str, message: str) -> str:
        if not component.text(field):
            component.ask(field, message.format(name=name, amount=component.amount_label))
        return field

    amount = component.number(needed("amount", _("Give “{amount}” for {name}.")))
    if kind == "expanded":
        return {kind: amount, "k": component.number(needed("k", _("Give the certificate's k for {name}.")))}
    if kind == "interval":
        probability = needed("probability", _("Give the coverage probability of U for {name}."))
        return {"expanded": amount, "probability": component.percentage(probability)}
    if kind == "s":
        n = component.whole(needed("n", _("Say how many readings are averaged for the value of {name}.")))
        if n == 1:
            needed("dof", _("Give the degrees of freedom of the study that gave s for {name}."))
        return {kind: amount, "n": n}
    stated: dict[str, Any] = {kind: amount}
    if component.distribution != next(iter(component.distributions), ""):
        stated["distribution"] = component.distribution
    if component.distribution == "trapezoidal":
        beta = needed("beta", _("Give the ratio of the trapezium's top to its base for {name}."))
        stated["beta"] = component.number(beta)
    return stated


def _readings(component: Component, name: str) -> dict[str, Any]:
    kind = component.kind
    texts = component.lines(kind) if kind == "series" else [component.text(kind)]
    series = [component.numbers(kind, text) for text in texts]
    if all(len(readings) < 2 for readings in series):
        component.ask(kind, _("Give at least two readings of {name}.").format(name=name))
    return {kind: series if kind == "series" else series[0]}
