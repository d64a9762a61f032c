"""The result of the `budget` procedure."""

from collections.abc import Iterable
from typing import Literal, get_args

from pydantic import computed_field

from uncertainty.results.base import BaseResult, BudgetRow, Record, Rounded

Verdict = Literal["pass", "conditional pass", "undecided", "conditional fail", "fail"]
Rule = Literal["simple", "binary", "non_binary", "rss"]
Weights = Literal["none", "y", "xy"]
Measure = Literal["each", "range", "s"]
Over = Literal["point", "all"]


def worst_of(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """Return the worst of these verdicts, or None if nothing was judged."""
    return max(filter(None, verdicts), key=get_args(Verdict).index, default=None)


class BiasPrecision(Record):
    """The bias limit and the precision index apart, and U from them by sum and by root sum of squares."""

    bias: float
    precision_index: float
    additive: float
    root_sum_square: float


class Acceptance(Record):
    """The acceptance limits: the specification's limits, moved by the guard band."""

    lower: float | None
    upper: float | None


class Conformity(Record):
    """A verdict, with the limits and the decision rule that it follows from (ILAC G8)."""

    verdict: Verdict
    probability: float
    lower: float | None
    upper: float | None
    rule: Rule
    guard_band: float
    """As a multiple of U. By `rss`, it follows from the ratio."""
    tur: float | None = None
    """The test uncertainty ratio: the tolerance's half-width over U. None with one limit."""
    least_tur: float = 1.0
    """Below this ratio a certificate states no pass, but `undecided`."""
    acceptance: Acceptance | None = None
    """The values that pass. None where none does, and in a result of release 1.0.0."""
    in_tolerance_probability: float | None = None
    false_accept: float | None = None
    """The share of all items that are out of tolerance and pass."""
    false_reject: float | None = None
    """The share of all items that are in tolerance and do not pass."""


class Histogram(Record):
    """The distribution of an output's trials."""

    edges: list[float]
    counts: list[int]
    """Trials outside the edges are not counted: divide by the valid trials for a density."""


class MonteCarlo(Record):
    """An output's mean, standard uncertainty and coverage intervals from a simulation (JCGM 101, 7)."""

    trials: int
    invalid_trials: int
    seed: int
    sampler: Literal["random", "sobol"]
    coverage_probability: float
    mean: float
    standard_uncertainty: float
    symmetric_interval: tuple[float, float]
    shortest_interval: tuple[float, float]
    histogram: Histogram
    converged: bool | None = None
    """Whether an adaptive simulation met its tolerance."""


class Validation(Record):
    """How far the ends of the GUM's interval are from the simulation's, and whether that will do (JCGM 101,
    8).
    """

    tolerance: float
    d_low: float
    d_high: float
    validated: bool


class OutputResult(Record):
    """One output at one point: its value, its uncertainty, its budget and any verdict."""

    description: str = ""
    value: float
    unit: str
    is_difference: bool = False
    """A difference of temperatures, which converts without an offset even if its unit is °C."""
    standard_uncertainty: float
    dof: float | None
    coverage_factor: float
    coverage_probability: float
    expanded_uncertainty: float
    rounded: Rounded
    statement: str
    sensitivities: dict[str, float]
    budget: list[BudgetRow]
    covariance_share: float = 0.0
    """The part of the variance that correlations add or take away. With the rows' shares it makes 1."""
    second_order_uncertainty: float | None
    bias_precision: BiasPrecision | None = None
    conformity: Conformity | None = None
    target: float | None = None
    """The wanted U, from which the budget's rows have `allowed`."""
    readings: list[float] | None = None
    """The model worked out for each of the point's rows, where a criterion or the plan needs that."""
    monte_carlo: MonteCarlo | None = None
    monte_carlo_normal: MonteCarlo | None = None
    """For a certificate: the same with every t distribution drawn as normal, where there are any."""
    validation: Validation | None = None


class InputResult(Record):
    """One input's estimate and standard uncertainty at one point."""

    value: float
    unit: str
    standard_uncertainty: float


class PointResult(Record):
    """The inputs and outputs at one point, and the outputs' correlations."""

    point: str
    inputs: dict[str, InputResult]
    outputs: dict[str, OutputResult]
    correlations: dict[str, dict[str, float | None]]


class CurveValue(Record):
    """A point on the fitted curve, with the uncertainty of the coordinate that was found."""

    x: float
    y: float
    standard_uncertainty: float
    """Of the one that was found."""
    found: Literal["x", "y"] = "y"
    extrapolated: bool = False
    from_curve: float | None = None
    """Of a value that is read off: the part of its standard uncertainty that is the curve's own."""


class Fit(Record):
    """Lists of coefficients are indexed by power, from 0; the others by point."""

    x: str
    y: str
    x_unit: str
    y_unit: str
    intercept: bool
    x_values: list[float]
    y_values: list[float]
    coefficients: list[float]
    standard_uncertainties: list[float]
    correlations: list[list[float]]
    residual_standard_deviation: float
    residuals: list[float]
    r: float | None
    weights: Weights = "none"
    chi_square: float | None = None
    chi_square_limit: float | None = None
    """Its 95 % point."""
    understated: bool = False
    """It is unweighted, and the points' uncertainties would double a coefficient's."""
    at: list[CurveValue] = []
    band: list[CurveValue] = []
    """The curve at even steps over the points' range."""


class CriterionValue(Record):
    """A criterion's figure at one point, or over all."""

    point: str | None
    """None of a range or an s over all points."""
    value: float
    lower: float | None
    upper: float | None
    verdict: Verdict | None
    """By simple acceptance. None without limits."""


class CriterionResult(Record):
    """A criterion on single readings or on their scatter."""

    name: str
    label: str
    of: list[str]
    measure: Measure
    over: Over
    unit: str
    is_difference: bool
    verdict: Verdict | None
    values: list[CriterionValue]

    @property
    def is_of_each_reading(self) -> bool:
        """Whether it judges single readings one by one, so that a certificate prints them."""
        return self.measure == "each" and self.over == "point"


class BudgetResult(BaseResult):
    """A budget's result at each point, with any fitted curve and criteria."""

    procedure: Literal["budget"] = "budget"
    equations: list[str]
    points: list[PointResult]
    fit: Fit | None = None
    criteria: list[CriterionResult] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> Verdict | None:
        """The worst of all outputs and criteria, or None without limits."""
        verdicts = [criterion.verdict for criterion in self.criteria]
        for point in self.points:
            verdicts += [output.conformity.verdict for output in point.outputs.values() if output.conformity]
        return worst_of(verdicts)
