"""The document's inputs, unknowns and outputs, from the editor's quantities."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.budgets.editor.draft import Component, Draft, Quantity, names_by_id
from labsite.calibrations.budgets.editor.fields import AMOUNTS
from labsite.calibrations.budgets.editor.places import Places
from labsite.calibrations.budgets.editor.rows import Row, given
from labsite.common.errors import explain
from uncertainty.errors import DocumentError
from uncertainty.units import check_unit, compatible

_FRACTIONS = ("%", "ppm")
_BETWEEN = {"on": True, "never": False}
_OWN_FIELDS = (
    "k",
    "probability",
    "distribution",
    "beta",
    "n",
    "dof",
    "unit",
    "per_point",
    "between",
    "study",
)


@dataclass(frozen=True)
class QuantityReader:
    draft: Draft
    places: Places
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

    def _unit(self, row: Row, name: str) -> str:
        try:
            check_unit("" if self.draft.settings.text("labels_only") else row.text(name))
        except DocumentError as error:
            row.refuse(name, explain(error))
        return row.text(name)

    def _unknown(self, quantity: Quantity) -> dict[str, Any]:
        self.places.add(f"unknowns.{quantity.name}", quantity, "guess", unit="unit")
        if not quantity.text("guess"):
            quantity.ask("guess", _("Give a first guess of {name}.").format(name=quantity.name))
        return given(guess=quantity.number("guess"), unit=self._unit(quantity, "unit"))

    def _output(self, quantity: Quantity) -> dict[str, Any]:
        self.places.add(f"outputs.{quantity.name}", quantity, "result_unit", limits="lower")
        self.places.add(
            f"outputs.{quantity.name}.limits", quantity, "lower", percent="limit_percent", of="limit_of"
        )
        percent, names = (
            quantity.number("limit_percent"),
            names_by_id([*self.draft.outputs, *self.draft.inputs]),
        )
        share = given(percent=percent, of=names.get(quantity.text("limit_of"))) if percent is not None else {}
        return given(
            unit=self._unit(quantity, "result_unit"),
            description=quantity.text("result_description"),
            limits=given(lower=quantity.number("lower"), upper=quantity.number("upper"), **share),
        )

    def _input(self, quantity: Quantity) -> dict[str, Any]:
        path = f"inputs.{quantity.name}"
        self.places.add(path, quantity, "value", unit="unit")
        is_tabled = self.tabled is None or quantity.name in self.tabled
        if not (quantity.text("value") or is_tabled or quantity.has_readings):
            is_typical = self.draft.settings.text("is_procedure") and quantity.choice("source")
            message = _("Give a typical value of {name}.") if is_typical else _("Give the value of {name}.")
            quantity.ask("value", message.format(name=quantity.name))
        return given(
            description=quantity.text("description"),
            value=quantity.number("value"),
            unit=self._unit(quantity, "unit"),
            components=[
                self._component(component, quantity, f"{path}.components.{index}")
                for index, component in enumerate(quantity.components)
            ],
        )

    def _component(self, component: Component, quantity: Quantity, path: str) -> dict[str, Any]:
        whole = "amount" if component.kind in AMOUNTS else component.kind
        self.places.add(path, component, whole, **{name: name for name in _OWN_FIELDS})
        stated = (
            _amount(component, quantity.name) if whole == "amount" else _readings(component, quantity.name)
        )
        return given(
            label=component.text("label"),
            **stated,
            unit=self._component_unit(component, quantity),
            relative=True if component.text("relative") else None,
            from_item=True if component.kind == "resolution" and component.text("from_item") else None,
            between=_BETWEEN.get(component.choice("between")) if component.kind == "series" else None,
            study=component.whole("study"),
            dof=component.number("dof"),
            type=component.choice("type"),
            reference=component.text("reference"),
            specification=True if component.text("specification") else None,
            per_point=component.numbers("per_point"),
        )

    def _component_unit(self, component: Component, quantity: Quantity) -> str:
        unit, own = self._unit(component, "unit"), quantity.text("unit")
        is_checked = not self.draft.settings.text("labels_only") and "unit" not in quantity.faults
        if unit in _FRACTIONS and not component.text("relative") and is_checked and not compatible(unit, own):
            message = _("{name} is in {own}. For {unit} of its value, tick “of the value”.")
            component.refuse("unit", message.format(name=quantity.name, own=own, unit=unit))
        return unit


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
