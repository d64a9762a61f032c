"""A budget document, checked and ready to be propagated by either method."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncertainty import limits
from uncertainty.budget.correlations import Correlations, read_correlations
from uncertainty.budget.document import read_document, refusal
from uncertainty.budget.points import Points, read_points
from uncertainty.budget.schema import DEFAULT_PROBABILITY, BudgetDocument
from uncertainty.budget.shared_errors import shared_use
from uncertainty.calibration.terms import INTERPOLATION
from uncertainty.figures.coverage import coverage_probability
from uncertainty.messages import Message, say
from uncertainty.model.build import build_model
from uncertainty.model.evaluation import Evaluator
from uncertainty.model.functions import Numbers
from uncertainty.model.graph import Model
from uncertainty.model.names import names_in
from uncertainty.units import TEMPERATURE, unit_of
from uncertainty.units.measures import denoised, rescale, same_kind

_LARGEST_DIFFERENCE = 200
"""In K. A larger input is more likely an absolute temperature."""
_DRIFT = re.compile("drift|kayma|sürüklenme", re.IGNORECASE)


@dataclass(frozen=True)
class Problem:
    """A budget that is checked and ready to work out: its points, correlations and model."""

    document: BudgetDocument
    points: Points
    correlations: Correlations
    model: Model
    evaluator: Evaluator
    input_u: Numbers
    """The standard uncertainty of each input (a row) at each point (a column)."""
    notices: list[Message]

    @property
    def probability(self) -> float:
        """With a fixed k, that of a normal distribution."""
        coverage = self.document.coverage
        if coverage.k is not None:
            return float(coverage_probability(coverage.k, np.inf))
        return coverage.probability or DEFAULT_PROBABILITY

    def inputs_of(self, output: str) -> set[str]:
        """Return the names of the inputs that an output depends on."""
        sources = self.model.sources([self.model.outputs[output].node])
        return {name for name, node in self.model.inputs.items() if node in sources}

    def in_one_unit(self, outputs: list[str]) -> bool:
        """Return whether these outputs' numbers can be compared as they are, however their units are spelt."""
        first, *others = (self.model.outputs[name] for name in outputs)
        if not self.document.check_units:
            return all(other.unit == first.unit for other in others)
        return all(
            same_kind(other.unit, first.unit) and denoised(rescale(1.0, other.unit, first.unit)) == 1
            for other in others
        )


@np.errstate(all="ignore")
def prepare(data: Mapping[str, Any]) -> Problem:
    """Check a budget's document and build its model, for the first-order result and the simulation alike."""
    document, equations = read_document(data)
    points = read_points(document)
    varying = {*points.tabled, *(term.input for term in points.terms)}
    model = build_model(
        equations,
        inputs={name: given.unit for name, given in document.inputs.items()},
        exact={name: float(values[0]) for name, values in points.estimates.items() if name not in varying},
        unknowns={name: (unknown.unit, unknown.guess) for name, unknown in document.unknowns.items()},
        outputs={name: output.unit for name, output in document.outputs.items()},
        check_units=document.check_units,
    )
    evaluator = Evaluator(model)
    # Decimal arithmetic costs about as much as twenty more inputs.
    if len(points) * evaluator.operations * (len(document.inputs) + 20) > limits.MAX_POINT_OPERATIONS:
        fault = say("The equations are too long for this many points, and over the limit. Split the table.")
        raise refusal("readings", fault, "limit")
    variances = {name: np.zeros(1) for name in document.inputs}
    for term in points.terms:
        variances[term.input] = variances[term.input] + term.u**2
    for name, variance in variances.items():
        if not np.isfinite(variance).all():
            raise refusal(f"inputs.{name}", say("Its numbers are too large to compute with. Check them."))
    input_u = np.sqrt(points.spread(list(variances.values())))
    notices = [
        *model.notices,
        *_unused(document, names_in(equations)),
        *_plausibility_checks(document, points),
    ]
    shared = shared_use(document, points)
    notices += [*_absolute_kelvins(document, points, model), *shared.notices]
    notices += [*second_drifts(document), *points.wraps]
    correlations = read_correlations(document, points, shared.errors)
    return Problem(document, points, correlations, model, evaluator, input_u, notices)


def _unused(document: BudgetDocument, in_equations: list[str]) -> list[Message]:
    used = {*in_equations, *document.outputs}
    if document.fit:
        used |= {document.fit.x, document.fit.y}
    used |= {output.limits.of for output in document.outputs.values() if output.limits}
    used |= {criterion.limits.of for criterion in document.criteria if criterion.limits}
    if document.calibration:
        used |= set(document.calibration.shown)
        used |= {document.calibration.level, *document.calibration.read_once}
    unused = [name for name in document.inputs if name not in used]
    return [say("No equation uses these inputs: {names}.", names=", ".join(unused))] if unused else []


def _plausibility_checks(document: BudgetDocument, points: Points) -> list[Message]:
    """What is allowed, but often not what was meant."""
    notices = [term.notice for term in points.terms if term.notice]
    for name, given in document.inputs.items():
        unit = unit_of(given.unit if document.check_units else "")
        if unit.offset and any(component.relative for component in given.components):
            notices.append(
                say(
                    "A relative component of {name} is taken as a fraction of its value in {unit}, "
                    "not of the absolute temperature.",
                    name=name,
                    unit=given.unit,
                )
            )
        if unit.counts_turns:
            notices.append(
                say(
                    "{name} is in {unit}, so each turn counts as 2π radians. "
                    "For a rotational frequency, write 1/min or Hz.",
                    name=name,
                    unit=given.unit,
                )
            )
        scatter = points.tabled.get(name)
        if scatter and not scatter.present.all():
            fault = say("{name} was read only once, so its scatter is missing from the budget.", name=name)
            notices.append(points.placed(fault, int(scatter.present.argmin()), int((~scatter.present).sum())))
        if scatter and any(part.readings or part.series for part in given.components):
            notices.append(
                say(
                    "{name} has repeated readings both in the table and in a component, and both scatters "
                    "count. Remove the component if they are the same effect.",
                    name=name,
                )
            )
    for name, output in document.outputs.items():
        ends = output.limits
        if ends and ends.lower is not None and ends.lower == ends.upper and not ends.percent:
            notices.append(
                say(
                    "The two limits of {name} are equal, so almost nothing can pass. Check their signs.",
                    name=name,
                )
            )
    return notices


def _absolute_kelvins(document: BudgetDocument, points: Points, model: Model) -> list[Message]:
    notices = []
    for output, reported in model.outputs.items():
        sources = model.sources([reported.node]) if reported.adds_kelvins else set()
        for name in (name for name, node in model.inputs.items() if node in sources):
            unit = unit_of(document.inputs[name].unit)
            large = points.estimates[name].max() * unit.scale > _LARGEST_DIFFERENCE
            if unit.dimension == TEMPERATURE and not (unit.offset or unit.is_difference) and large:
                notices.append(
                    say(
                        "In {output}, {name} is taken for a difference of temperatures. "
                        "If it is an absolute temperature, state it in °C.",
                        output=output,
                        name=name,
                    )
                )
    return notices


def second_drifts(document: BudgetDocument) -> Iterator[Message]:
    """Warn of an input that allows for a drift which a reference's record brings too."""
    parts = (part for given in document.inputs.values() for part in given.components)
    limits = (part for part in parts if part.reference and part.half_width)
    if all(part.specification or part.label == INTERPOLATION for part in limits):
        return
    for name, given in document.inputs.items():
        labels = [part.label for part in given.components if not part.reference]
        if labels and _DRIFT.search(" ".join([name, given.description, *labels])):
            yield say(
                "{name} allows for a drift, and so does the record of a reference. "
                "If they are the same drift, it counts twice: remove it from {name}.",
                name=name,
            )
