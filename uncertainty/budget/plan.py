"""The `calibration` key of a budget, which makes it a procedure that gives certificates."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.types import Direction, StatementRule
from uncertainty.documents.schema import Schema, parse
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.units.measures import same_kind, same_step

MOUNTING_DIAMETER = "d_mount"
"""The input in which a cup anemometer's run records its mounting tube, as IEA Task 43 requires."""

_SPECIFICATION = re.compile("specification|teknik özellik|spesifikasyon", re.IGNORECASE)


class ReferenceUse(Schema):
    """How a reference standard's certificate feeds one input."""

    label: str = ""
    use: Literal["value", "reading", "members", "signal"] = "value"
    """`value`: the certificate gives the input's value. `reading`: it is read on the reference.
    `members`: it is the sum of the members of a set that each point names.
    `signal`: a signal is read on the reference, whose polynomial gives the value."""
    direction: Direction = ""
    """That in which a force standard is loaded, which chooses among its certificates."""
    members: list[str] = []
    """In a run's document, those that each point used."""
    replaces: list[str] | None = None
    """Labels of the input's components that stand in for the certificate and the drift."""
    specification: bool | None = None
    """Whether approval needs the reference's specification, as of a calibrator."""

    @property
    def is_read(self) -> bool:
        """Whether the technician reads the reference, as a value or as a signal."""
        return self.use in ("reading", "signal")

    @property
    def needs_specification(self) -> bool:
        """A plan that does not say so needs it where it replaces a component of that name."""
        if self.use != "reading":
            return False
        if self.specification is None:
            return any(_SPECIFICATION.search(label) for label in self.replaces or [])
        return self.specification


class Plan(Schema):
    """A document's `calibration` table, which makes a budget a procedure: what is read, and what is
    certified.
    """

    method: str = ""
    quantity: str = ""
    certified: str
    also_certified: list[str] = []
    shown: list[str] = []
    """Values to print beside the results. By default, those in the level's kind of unit."""
    statement: StatementRule | None = None
    """What the certificate states. Where a procedure names none, a run's document gets its version's."""
    level: str = ""
    read: list[str] = []
    read_once: list[str] = []
    signs: dict[str, str] = {}
    """Inputs that are read with either polarity, each with the one whose sign it takes."""
    points: list[str] = []
    repeats: int = Field(default=1, ge=1, le=10_000)
    order: Literal["", "series", "up_and_down"] = ""
    """How the grid is typed. By default, each point with its repeats. `series`: all points, and then all again.
    `up_and_down`: the last column that is read is taken on the way back."""
    references: dict[str, ReferenceUse] = {}
    tolerance: str = ""
    nominal: str = ""
    """Inputs in `read_once` that give each item its own limits: nominal (or 0) ± tolerance."""
    tolerance_percent: str = ""
    tolerance_digits: str = ""
    """Inputs in `read_once` that add a share of the reading, and a number of the item's smallest steps."""
    tolerance_of: str = ""
    """The reading that the share is taken of. By default, the level."""
    judge_mean: bool = True
    """False prints the certified mean without a verdict. The tolerance then limits its `each` criteria."""
    point_limits: list[str] = []
    """Outputs and criteria whose limits the technician's table asks for at each point."""
    shown_readings: list[str] = []
    """Outputs whose single readings are printed although no criterion judges them."""
    resolution: str = ""
    """A constant whose value a run takes from the item's resolution, for a criterion that counts its steps."""
    reads_display: bool = True
    """False where the item's display is not read, as for a micrometer's faces. U then needs no resolution."""
    layout: Literal["", "cup_anemometer"] = ""
    conditions: ConditionLimits = ConditionLimits()

    @property
    def level_name(self) -> str:
        """The name of the quantity by which a point is placed in the range."""
        return self.level or self.certified

    @property
    def all_certified(self) -> list[str]:
        """The names of all certified outputs, the main one first."""
        return list(dict.fromkeys([self.certified, *self.also_certified]))

    @property
    def judged_outputs(self) -> list[str]:
        """The outputs whose means get a verdict on the certificate, where they have limits."""
        return [name for name in self.all_certified if self.judge_mean or name != self.certified]

    @property
    def signals(self) -> list[str]:
        """The inputs that are read as a reference's signal."""
        return [name for name, use in self.references.items() if use.use == "signal"]

    @property
    def direction(self) -> Direction:
        """That in which the item is loaded, where all references that give a signal agree on it."""
        directions = {self.references[name].direction for name in self.signals}
        return directions.pop() if len(directions) == 1 else ""

    @property
    def sets(self) -> list[str]:
        """The inputs that are made up of a set's members."""
        return [name for name, use in self.references.items() if use.use == "members"]

    @property
    def tolerances(self) -> list[str]:
        """The names of the inputs that give an item its own limits."""
        return [name for name in (self.tolerance, self.tolerance_percent, self.tolerance_digits) if name]


def plan_of(budget: Mapping[str, Any]) -> Plan:
    """Return a budget's plan, or refuse a budget that has none."""
    if not isinstance(budget.get("calibration"), Mapping):
        message = say("This budget is not a calibration procedure. Say what is read and what is certified.")
        raise DocumentError(message, field="calibration")
    try:
        return parse(Plan, budget["calibration"])
    except DocumentError as error:
        raise _fault(error.field, error.message) from None


def check_plan(budget: Mapping[str, Any]) -> Plan:
    """The plan of a well-formed budget document, or a DocumentError where the two do not agree."""
    plan = plan_of(budget)
    _check_names(plan, budget)
    _check_sources(plan, budget)
    _check_limits(plan, budget)
    _check_criteria(plan, budget)
    _check_signals(plan, budget)
    _check_resolution(plan, budget)
    for name in plan.read + plan.read_once:
        _check_studies(name, budget["inputs"][name].get("components", []))
    for name in plan.references:
        use = plan.references[name]
        if use.specification and use.use != "reading":
            message = say(
                "Only a reference that is read has a specification, and {name} is not read on one.", name=name
            )
            raise _fault(f"references.{name}.specification", message)
        _check_stand_ins(name, plan, budget["inputs"][name].get("components", []))
    if plan.layout == "cup_anemometer":
        _check_cup_anemometer(plan, budget)
    return plan


def declared_unit(name: str, budget: Mapping[str, Any]) -> str:
    """The unit of an input or output."""
    units = (budget.get(section, {}).get(name, {}).get("unit") for section in ("inputs", "outputs"))
    return next((unit for unit in units if unit), "")


def is_example(name: str, component: Mapping[str, Any], plan: Plan) -> bool:
    """Whether a run leaves out this component of the input `name`, and brings its own in its place."""
    if name in plan.read + plan.read_once and _gives(component, "readings", "series"):
        return True
    if name not in plan.references:
        return False
    replaces = plan.references[name].replaces
    return _gives(component, "expanded") if replaces is None else component.get("label", "") in replaces


def _gives(component: Mapping[str, Any], *keys: str) -> bool:
    return any(component.get(key) is not None for key in keys)


def _fault(key: str, message: Message) -> DocumentError:
    return DocumentError(message, field=f"calibration.{key}")


def _check_names(plan: Plan, budget: Mapping[str, Any]) -> None:
    inputs, outputs = budget.get("inputs", {}), budget.get("outputs", {})
    for name in plan.all_certified:
        if name not in outputs:
            message = say(
                "The certified quantity {name} is not an output. Choose one of: {outputs}.",
                name=name,
                outputs=", ".join(outputs),
            )
            raise _fault("certified" if name == plan.certified else "also_certified", message)
    for name in set(plan.shown) - {*inputs, *outputs}:
        raise _fault("shown", say("{name} is neither an input nor an output.", name=name))
    if plan.level_name not in {*inputs, *outputs}:
        message = say(
            "The level {name} is neither an input nor an output. Choose one of: {names}.",
            name=plan.level,
            names=", ".join([*inputs, *outputs]),
        )
        raise _fault("level", message)
    lists = {"read": plan.read, "read_once": plan.read_once, "references": list(plan.references)}
    for key, names in lists.items():
        for name in names:
            if name not in inputs:
                message = say(
                    "The procedure names {name}, which is not an input. Choose from: {inputs}.",
                    name=name,
                    inputs=", ".join(inputs),
                )
                raise _fault(key, message)


def _check_sources(plan: Plan, budget: Mapping[str, Any]) -> None:
    """Each input gets its value from exactly one place."""
    read = plan.read + plan.read_once
    if not read:
        raise _fault("read", say("The technician reads nothing. Mark at least one input as read."))
    for name in {*plan.signs, *plan.signs.values()} - set(plan.read):
        raise _fault(
            "signs", say("{name} gives or takes a sign, so mark it as read at every point.", name=name)
        )
    for name, given in budget["inputs"].items():
        use = plan.references[name].use if name in plan.references else None
        has_readings = any(_gives(part, "readings", "series") for part in given.get("components", []))
        if read.count(name) > 1:
            message = say("{name} is listed twice. Read it either at every point or once.", name=name)
            raise _fault("read_once", message)
        if use in ("value", "members") and name in read:
            message = say(
                "{name} is read, yet takes its value from a certificate. "
                "Either do not read it, or say that it is read on the reference.",
                name=name,
            )
            raise _fault(f"references.{name}.use", message)
        if use == "reading" and name not in read:
            message = say(
                "{name} is read on a reference, but the technician is not asked for it. Mark it as read.",
                name=name,
            )
            raise _fault(f"references.{name}.use", message)
        if name not in read and use is None and given.get("value") is None and not has_readings:
            message = say(
                "A run would have no value for {name}. Give it one, mark it as read, "
                "or take it from a reference.",
                name=name,
            )
            raise _fault("read", message)


def _check_limits(plan: Plan, budget: Mapping[str, Any]) -> None:
    if plan.nominal and not plan.tolerances:
        message = say("A nominal value is the middle of the limits. Name the tolerance too, or neither.")
        raise _fault("nominal", message)
    for key in ("tolerance", "nominal", "tolerance_percent", "tolerance_digits"):
        if (name := getattr(plan, key)) and name not in plan.read_once:
            raise _fault(key, say("{name} sets each item's limits, so mark it as read once.", name=name))
    for key in ("tolerance_percent", "tolerance_digits"):
        if (name := getattr(plan, key)) and not same_kind(declared_unit(name, budget), ""):
            raise _fault(key, say("{name} is a pure number. Give it no unit, or %.", name=name))
    base = (plan.tolerance_of or plan.level_name) if plan.tolerance_percent else ""
    for key, name in {"tolerance": plan.tolerance, "nominal": plan.nominal, "tolerance_of": base}.items():
        alike = same_step if key == "tolerance" else same_kind
        if name and not alike(declared_unit(name, budget), declared_unit(plan.certified, budget)):
            message = say(
                "{name} sets the limits of {certified}, so give the two units of the same kind.",
                name=name,
                certified=plan.certified,
            )
            raise _fault(key, message)


def tolerated(plan: Plan, budget: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the tables of the budget whose limits a run's tolerance sets: the mean's, or the single readings'."""
    if plan.judge_mean:
        return [budget["outputs"][plan.certified]]
    of_each = [criterion for criterion in budget.get("criteria", []) if criterion["measure"] == "each"]
    at_points = [criterion for criterion in of_each if criterion.get("over") != "all"]
    return [criterion for criterion in at_points if criterion["of"] in (plan.certified, [plan.certified])]


def _check_criteria(plan: Plan, budget: Mapping[str, Any]) -> None:
    criteria = budget.get("criteria", [])
    for name in plan.point_limits:
        if name not in [*plan.judged_outputs, *(criterion["name"] for criterion in criteria)]:
            message = say("{name} is neither a criterion nor a certified result that is judged.", name=name)
            raise _fault("point_limits", message)
    for name in plan.shown_readings:
        if name not in budget["outputs"]:
            raise _fault("shown_readings", say("{name} is not an output.", name=name))
    if plan.tolerances and not tolerated(plan, budget):
        message = say(
            "The tolerance limits nothing. Judge the mean of {name}, or add a criterion on each of its readings.",
            name=plan.certified,
        )
        raise _fault("judge_mean", message)
    if (criteria or plan.point_limits or plan.shown_readings) and not plan.read:
        message = say(
            "Criteria and limits for each point need a table. Mark an input as read at every point."
        )
        raise _fault("read", message)


def _check_signals(plan: Plan, budget: Mapping[str, Any]) -> None:
    for name in plan.signals:
        if name not in plan.read or name in {*plan.signs, *plan.signs.values()}:
            message = say("{name} is a signal, so read it at every point, with a sign of its own.", name=name)
            raise _fault(f"references.{name}.use", message)
        # A transducer's drift is one of gain, which means nothing on a scale of temperature.
        if same_kind(declared_unit(name, budget), "K"):
            message = say("{name} is a temperature. Convert its signal in the equations.", name=name)
            raise _fault(f"references.{name}.use", message)


def _check_resolution(plan: Plan, budget: Mapping[str, Any]) -> None:
    brought = {*plan.read, *plan.read_once, *plan.references}
    if plan.resolution and (plan.resolution not in budget["inputs"] or plan.resolution in brought):
        message = say(
            "{name} is to take the item's resolution, so it must be an input that is not read and has no reference.",
            name=plan.resolution,
        )
        raise _fault("resolution", message)


def _check_studies(name: str, components: list[Mapping[str, Any]]) -> None:
    """A run keeps an earlier study's s and replaces its n, so the study needs its own dof."""
    for index, component in enumerate(components):
        if _gives(component, "s") and not _gives(component, "dof"):
            message = say(
                "A run brings its own readings of {name}. If its standard deviation s comes from an earlier "
                "study, give that study's degrees of freedom. If it only sums up the example, remove it.",
                name=name,
            )
            raise DocumentError(message, field=f"inputs.{name}.components.{index}.dof")


def _check_stand_ins(name: str, plan: Plan, components: list[Mapping[str, Any]]) -> None:
    """To guess wrongly would count a term twice or lose it, so any doubt goes back to the author."""
    replaces = plan.references[name].replaces
    for label in replaces or []:
        if label not in [component.get("label", "") for component in components]:
            message = say(
                "{name} has no component “{label}” for its reference to replace. Correct the label.",
                name=name,
                label=label,
            )
            raise _fault(f"references.{name}.replaces", message)
    certificates = sum(_gives(component, "expanded") for component in components)
    doubtful = any(_gives(component, "half_width", "standard", "bias_limit") for component in components)
    if replaces is None and (certificates > 1 or doubtful):
        message = say(
            "A run adds the reference's own uncertainty and drift to {name}. Say which of its "
            "components they replace, or remove those and move the rest to an input of their own.",
            name=name,
        )
        raise _fault(f"references.{name}.replaces", message)


def _check_cup_anemometer(plan: Plan, budget: Mapping[str, Any]) -> None:
    fit = budget.get("fit") or {}
    names = {*budget["inputs"], *budget["outputs"]}
    if not (
        {fit.get("x"), fit.get("y")} <= names
        and fit.get("degree", 1) == 1
        and fit.get("intercept", True)
        and same_kind(declared_unit(fit["x"], budget), "Hz")
        and same_kind(declared_unit(fit["y"], budget), "m/s")
    ):
        message = say(
            "A cup anemometer's certificate needs a straight line with an offset, of speed on frequency. "
            "Add that fit, or choose the plain layout."
        )
        raise _fault("layout", message)
    if MOUNTING_DIAMETER not in plan.read_once or not same_kind(
        declared_unit(MOUNTING_DIAMETER, budget), "mm"
    ):
        message = say(
            "A cup anemometer's certificate states the diameter of the mounting tube. "
            "Add an input {name} in mm that is read once, or choose the plain layout.",
            name=MOUNTING_DIAMETER,
        )
        raise _fault("layout", message)
