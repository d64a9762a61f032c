"""Each form of component as a standard uncertainty (JCGM 100, 4.2 and 4.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import cached_property

import numpy as np

from uncertainty.budget.anova import anova_of, disagreement
from uncertainty.budget.document import refusal
from uncertainty.budget.schema import Component, Distribution
from uncertainty.calibration.terms import INTERPOLATION, POLYNOMIAL, TEMPERATURE, specification_label
from uncertainty.errors import DocumentError
from uncertainty.figures.coverage import coverage_factor
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.messages import Message, say, verbatim
from uncertainty.model.functions import Numbers
from uncertainty.units import convert

LABELS = {
    "readings": say("Repeated readings"),
    "series": say("Series of readings"),
    "s": say("Standard deviation"),
    "standard": say("Standard uncertainty"),
    "expanded": say("Expanded uncertainty"),
    "half_width": say("Limits"),
    "resolution": say("Resolution"),
    "bias_limit": say("Bias limit"),
}
"""By the key that makes each form."""

SERIES_COUNTED = "series_counted"
"""The code of the notice that series disagree, and that the scatter between them counts unasked."""

_OWNERS = {"n": "s", "k": "expanded", "probability": "expanded"}
_SQUARED_DIVISORS = {"rectangular": 3, "triangular": 6, "trapezoidal": 6, "arcsine": 2}
_EXACT = Context(prec=40)


@dataclass(frozen=True)
class InputTerm:
    """A component in its input's unit. An array has one value for each point, or one for all."""

    input: str
    label: Message
    type: str
    amount: Numbers
    divisor: Numbers
    dof: Numbers
    distribution: Distribution = "normal"
    beta: float = 0.0
    is_bias: bool = False
    deviations: Numbers = None
    """Of its readings from their mean. Only their pattern counts, not their unit."""
    present: Numbers = None
    """At which points it exists. None: at all."""
    is_scatter: bool = True
    """Each measurement has its own error, so that it is independent between points."""
    notice: Message | None = None
    reference: str = ""
    """The reference standard that it comes from."""

    @cached_property
    def u(self) -> Numbers:
        """Its standard uncertainty."""
        return self.amount / self.divisor


def term_of(
    component: Component, name: str, unit: str, estimate: Numbers, count: int, field: str
) -> InputTerm:
    """`estimate` has the input's values, and `count` is the number of points."""
    form = _form(component, field)
    distribution = _distribution(component, form, field)
    deviations = notice = None
    dof = math.inf
    if form in ("readings", "series"):
        amount, divisor, dof, deviations = _pooled(component, field)
        series = _series(component)
        counts = np.array([len(readings) for readings in series])
        anova = None
        if len(series) > 1:
            anova = anova_of(counts, decimal_means(np.concatenate(series), counts), amount)
        if component.between and anova:
            amount, dof = anova.standard_uncertainty * divisor, anova.dof
        elif component.between:
            raise refusal(f"{field}.between", say("The scatter between series needs at least two. Add one."))
        elif anova and anova.is_significant and component.between is None:
            amount, dof = anova.standard_uncertainty * divisor, anova.dof
            notice = say(
                "{name}: {fault} The scatter between them therefore counts.",
                name=name,
                fault=disagreement(anova),
            ).coded(SERIES_COUNTED)
        elif anova and anova.is_significant:
            notice = say(
                "{name}: {fault} Their pooled s understates the uncertainty. Count the scatter between them "
                "too (between = true).",
                name=name,
                fault=disagreement(anova),
            ).coded("series_disagree")
    else:
        amount, divisor = getattr(component, form), _divisor(component, form, distribution, field)
        if component.n is not None:
            dof = component.n - 1
    amounts = np.array([amount]) * _size(component, unit, estimate, field)
    if component.per_point is not None:
        if len(component.per_point) != count:
            fault = say("Give one factor for each of the {count} points.", count=count)
            raise refusal(f"{field}.per_point", fault)
        amounts = amounts * component.per_point
    if not np.isfinite(np.square(amounts / divisor)).all() or not math.isfinite(divisor):
        raise refusal(field, say("Its numbers are too large or too small to compute with. Check them."))
    kind = component.type or ("A" if form in ("readings", "series", "s") else "B")
    # A study gives a standard uncertainty for the scatter between days, and all points share their day.
    is_of_a_day = component.study is not None and form == "standard"
    return InputTerm(
        input=name,
        label=_label(component, form),
        type=kind,
        amount=amounts,
        divisor=np.array([divisor]),
        dof=np.array([component.dof or dof], dtype=float),
        distribution=distribution,
        beta=component.beta or 0.0,
        is_bias=form == "bias_limit",
        deviations=deviations if form == "readings" else None,
        is_scatter=(kind == "A" or form == "resolution") and not is_of_a_day,
        notice=notice,
        reference=component.reference,
    )


def mean_of_readings(components: Sequence[Component], unit: str, field: str) -> float | None:
    """Return the mean of all the components' readings in the input's unit, or None without any."""
    readings: list[float] = []
    for index, component in enumerate(components):
        own = [reading for series in _series(component) for reading in series]
        if own and not component.relative:
            own_unit = component.unit or unit
            readings += _converted(np.array(own), own_unit, unit, f"{field}.components.{index}").tolist()
    return float(decimal_means(np.array(readings), np.array([len(readings)]))[0]) if readings else None


def decimal_means(readings: Numbers, counts: Numbers) -> Numbers:
    """The means of consecutive groups, summed in decimal so that equal readings have no scatter."""
    if len(counts) == len(readings):
        return readings
    decimals = np.array([shortest_decimal(reading) for reading in readings.tolist()])
    with localcontext(_EXACT):
        sums = np.add.reduceat(decimals, np.cumsum(counts) - counts)
        return (sums / np.array([Decimal(count) for count in counts.tolist()])).astype(float)


def _form(component: Component, field: str) -> str:
    forms = [form for form in LABELS if getattr(component, form) is not None]
    if len(forms) != 1:
        fault = say("A component needs exactly one of these keys: {keys}.", keys=", ".join(forms or LABELS))
        raise refusal(field, fault)
    for key, owner in _OWNERS.items():
        if getattr(component, key) is not None and owner != forms[0]:
            raise refusal(
                f"{field}.{key}", say("{key} goes only with {owner}. Remove it.", key=key, owner=owner)
            )
    if component.between and forms[0] != "series":
        fault = say("{key} goes only with {owner}. Remove it.", key="between", owner="series")
        raise refusal(f"{field}.between", fault)
    if component.from_item and (forms[0] != "resolution" or component.relative):
        fault = say("Only a resolution that is not relative can come from the item's record.")
        raise refusal(f"{field}.from_item", fault)
    return forms[0]


def _distribution(component: Component, form: str, field: str) -> Distribution:
    usual: Distribution = "rectangular" if form in ("half_width", "resolution") else "normal"
    distribution = component.distribution or usual
    if form == "half_width" and distribution == "normal":
        fault = say("A normal distribution has no half-width. Give expanded with k or probability.")
        raise refusal(f"{field}.distribution", fault)
    if distribution != usual and form not in ("standard", "half_width"):
        fault = say("Only standard and half_width take a choice of distribution. Use one of them.")
        raise refusal(f"{field}.distribution", fault)
    if (distribution == "trapezoidal") != (component.beta is not None):
        fault = say("A trapezoidal distribution, and no other, needs beta: the ratio of its top to its base.")
        raise refusal(f"{field}.beta", fault)
    return distribution


def _divisor(component: Component, form: str, distribution: Distribution, field: str) -> float:
    match form:
        case "s":
            if component.n is None:
                raise refusal(f"{field}.n", say("s needs n, the number of readings in the mean. Add it."))
            if component.n == 1 and component.dof is None:
                raise refusal(f"{field}.dof", say("With n = 1, give dof from the study that gave s."))
            return math.sqrt(component.n)
        case "expanded":
            if (component.k is None) == (component.probability is None):
                raise refusal(f"{field}.k", say("expanded needs either k or probability. Give one of them."))
            return component.k or float(
                coverage_factor(component.probability or 0, component.dof or math.inf)
            )
        case "half_width":
            return math.sqrt(_SQUARED_DIVISORS[distribution] / (1 + (component.beta or 0) ** 2))
    return {"standard": 1.0, "resolution": math.sqrt(12), "bias_limit": 2.0}[form]


def _series(component: Component) -> list[list[float]]:
    return [component.readings] if component.readings is not None else component.series or []


def _pooled(component: Component, field: str) -> tuple[float, float, float, Numbers]:
    """s, √n, the degrees of freedom, and the readings' deviations."""
    series = _series(component)
    counts = np.array([len(readings) for readings in series])
    if not counts.all() or counts.sum() == len(counts):
        fault = say(
            "A scatter needs at least two readings, and no empty series. Give a single reading as the value."
        )
        raise refusal(field, fault)
    readings = np.concatenate(series)
    deviations = readings - np.repeat(decimal_means(readings, counts), counts)
    dof = len(readings) - len(counts)
    return math.sqrt(np.square(deviations).sum() / dof), math.sqrt(len(readings)), dof, deviations


def _size(component: Component, unit: str, estimate: Numbers, field: str) -> Numbers:
    """What an amount of 1 is in the input's unit."""
    if not component.relative:
        return _converted(1.0, component.unit or unit, unit, field, difference=True)
    try:
        return convert(1.0, component.unit or "", "") * np.abs(estimate)
    except DocumentError:
        fault = say("A relative amount is a fraction. Give its unit as % or ppm, or give none.")
        raise refusal(f"{field}.unit", fault) from None


def _converted(values: Numbers, source: str, target: str, field: str, *, difference: bool = False) -> Numbers:
    try:
        return values if source == target else convert(values, source, target, difference=difference)
    except DocumentError as error:
        fault = error.message
        if source in ("%", "ppm"):
            fault = say("{fault} For a fraction of the input's value, set relative = true.", fault=fault)
        raise refusal(f"{field}.unit", fault, error.code) from None


def _label(component: Component, form: str) -> Message:
    if component.reference and component.label in (INTERPOLATION, POLYNOMIAL):
        return say("Interpolation of {reference}", reference=component.reference)
    if component.reference and component.label == TEMPERATURE:
        return say("Temperature of {reference}", reference=component.reference)
    if component.label:
        return verbatim(component.label)
    if component.study:
        return say("Repeatability study {number}", number=str(component.study))
    if not component.reference:
        return LABELS[form]
    if component.specification:
        return specification_label(component.reference)
    if form == "expanded":
        return say("Certificate of {reference}", reference=component.reference)
    return say("Drift of {reference}", reference=component.reference)
