"""The keys of a `budget` document. Rules that span several keys are checked where the keys are used."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from uncertainty import limits
from uncertainty.budget.plan import Plan
from uncertainty.documents.schema import Document, Schema
from uncertainty.results.budget import Measure, Over, Rule, Weights

DEFAULT_PROBABILITY = 0.9545


def _whole(value: Any) -> Any:
    """People write a million as 1e6, which is a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, BeforeValidator(_whole)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Readings = Annotated[list[float], Field(max_length=limits.MAX_READINGS)]
OutputNames = Annotated[list[str], Field(min_length=1, max_length=limits.MAX_OUTPUTS)]
Distribution = Literal["normal", "rectangular", "triangular", "trapezoidal", "arcsine"]


class Component(Schema):
    """One source of an input's uncertainty, in one of the forms of JCGM 100, 4.2 and 4.3."""

    label: str = ""
    reference: str = ""
    """The reference standard that it comes from. It words the label where there is none."""
    specification: bool = False
    """It is that reference's specification, and not its drift."""
    per_point: Annotated[list[Amount], Field(max_length=limits.MAX_POINTS)] | None = None
    """A factor on the amount for each point."""
    dof: Positive | None = None
    unit: str | None = None
    relative: bool = False
    type: Literal["A", "B"] | None = None
    distribution: Distribution | None = None
    beta: Annotated[float, Field(ge=0, le=1)] | None = None
    readings: Readings | None = None
    series: Annotated[list[Readings], Field(max_length=limits.MAX_READINGS)] | None = None
    between: bool | None = None
    """Whether the scatter between the series counts too. By default it does where they disagree."""
    study: Annotated[Whole, Field(ge=1, lt=2**31)] | None = None
    """The number of the lab's stored study that its figures come from."""
    s: Amount | None = None
    n: Annotated[Whole, Field(ge=1, le=10**15)] | None = None
    standard: Amount | None = None
    expanded: Amount | None = None
    k: Positive | None = None
    probability: Probability | None = None
    half_width: Amount | None = None
    resolution: Amount | None = None
    from_item: bool = False
    """A run takes the resolution from the item's record. With 0 here, the item need not have one."""
    bias_limit: Amount | None = None


class Input(Schema):
    """An input quantity: its value, its unit, and the components of its uncertainty."""

    value: float | None = None
    unit: str = ""
    description: str = ""
    components: list[Component] = Field(default=[], max_length=limits.MAX_COMPONENTS)
    pooled: bool = False
    """A component from an earlier study covers the scatter of its column, which therefore adds none."""


class Unknown(Schema):
    """A quantity that implicit equations fix, with the guess that their solution starts from."""

    guess: float
    unit: str = ""


class Limits(Schema):
    """The limits that a result is judged against."""

    lower: float | None = None
    upper: float | None = None
    percent: Amount | None = None
    of: str = ""
    """Each limit moves outwards by `percent` of this quantity's magnitude. Without any, both start from 0."""


class Output(Schema):
    """A quantity that is reported, with its unit and any limits."""

    unit: str = ""
    description: str = ""
    limits: Limits | None = None
    target: Positive | None = None
    """A wanted U, in its unit."""


class Criterion(Schema):
    """A figure of an output's single readings, or of its values at all points, that is judged besides the mean."""

    name: str
    label: str = ""
    of: str | OutputNames
    measure: Measure
    over: Over = "point"
    limits: Limits | None = None

    @property
    def outputs(self) -> list[str]:
        """The names in `of`, each once."""
        return [self.of] if isinstance(self.of, str) else list(dict.fromkeys(self.of))


class Correlation(Schema):
    """A stated correlation coefficient of two inputs."""

    between: list[str] = Field(min_length=2, max_length=2)
    r: float = Field(ge=-1, le=1)


class Coverage(Schema):
    """The coverage probability that is wanted, or else a fixed coverage factor."""

    probability: Probability | None = None
    k: Positive | None = None


class Rounding(Schema):
    """To how many significant digits U is stated, and which way it is rounded."""

    digits: Whole = Field(default=2, ge=1, le=6)
    mode: Literal["nearest", "up"] = "nearest"


class DecisionRule(Schema):
    """How the uncertainty bears on a verdict (ILAC G8). The guard band is a multiple of U."""

    kind: Rule = "simple"
    guard_band: float = Field(default=1.0, ge=-100, le=100)
    least_tur: float = Field(default=1.0, ge=0, le=100)
    in_tolerance_probability: Probability | None = None


class MonteCarloSettings(Schema):
    """The number of trials, the seed, the sampler, and the digits to which the GUM is validated."""

    trials: int | Literal["adaptive"] = 1_000_000
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] | None = None
    digits: Whole = Field(default=2, ge=1, le=6)
    sampler: Literal["random", "sobol"] = "random"

    _whole_trials = field_validator("trials", mode="before")(_whole)


class ReadOff(Schema):
    """A value to read off the fitted curve: y at a given x, or x at a given y."""

    x: float | None = None
    y: float | None = None
    u: Amount = 0.0
    """Of the given value."""
    n: Annotated[Whole, Field(ge=1, le=10**15)] | None = None
    """The number of new readings, whose scatter is taken to be the points'."""


class FitSettings(Schema):
    """A polynomial to fit through the points, and the values to read off it."""

    x: str
    y: str
    degree: Whole = Field(default=1, ge=1, le=limits.MAX_FIT_DEGREE)
    intercept: bool = True
    minimum_r: Annotated[float, Field(ge=0, le=1)] | None = None
    weights: Weights = "none"
    at: list[ReadOff] = Field(default=[], max_length=limits.MAX_READ_OFF)


class BudgetDocument(Document):
    """A measurement model with its inputs, its outputs and any table of readings."""

    procedure: Literal["budget"] = "budget"
    equations: list[str] = Field(default=[], max_length=limits.MAX_EQUATIONS)
    unknowns: dict[str, Unknown] = Field(default={}, max_length=limits.MAX_UNKNOWNS)
    inputs: dict[str, Input] = Field(default={}, max_length=limits.MAX_INPUTS)
    outputs: dict[str, Output] = Field(default={}, max_length=limits.MAX_OUTPUTS)
    criteria: list[Criterion] = Field(default=[], max_length=limits.MAX_CRITERIA)
    correlations: list[Correlation] = Field(default=[], max_length=limits.MAX_INPUTS**2 // 2)
    simultaneous: list[list[str]] = Field(default=[], max_length=limits.MAX_INPUTS)
    coverage: Coverage = Coverage()
    rounding: Rounding = Rounding()
    decision_rule: DecisionRule = DecisionRule()
    monte_carlo: MonteCarloSettings | None = None
    fit: FitSettings | None = None
    check_units: bool = True
    calibration: Plan | None = None
