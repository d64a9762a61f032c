"""Limits on an instrument's error of indication, as a document gives them and as a run asks for them."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from uncertainty.budget.schema import DecisionRule
from uncertainty.calibration.settings import Setting
from uncertainty.documents.schema import Document, Schema
from uncertainty.errors import DocumentError
from uncertainty.figures.conformity import as_certified, judge
from uncertainty.messages import say
from uncertainty.results.budget import Conformity, Rule
from uncertainty.units.measures import denoised

Percent = Annotated[float, Field(gt=0, le=100)]

_RULES = {
    "simple": say("Simple acceptance, without a guard band"),
    "binary": say("Pass or fail, with a guard band"),
    "non_binary": say("Also conditional verdicts, with a guard band"),
    "rss": say("Pass or fail, within √(T² − U²)"),
}


class Bounds(Schema):
    """A lower limit, an upper limit, both or neither."""

    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise DocumentError(say("The lower limit is above the upper. Swap them."))
        return self

    @property
    def is_open(self) -> bool:
        """Whether it limits nothing."""
        return self.lower is None and self.upper is None

    def margin(self, value: float) -> float:
        """Return how far a value lies within the nearer limit. It is negative outside."""
        above = math.inf if self.lower is None else value - self.lower
        below = math.inf if self.upper is None else self.upper - value
        return min(above, below)


class Tolerance(Schema):
    """The largest permitted error, which is the sum of its parts."""

    absolute: float | None = Field(default=None, gt=0)
    percent_of_reading: Percent | None = None
    percent_of_span: Percent | None = None
    rows: list[Bounds] = []
    """One for each row of the readings. A row that has a limit here takes none from the parts."""

    def at(self, level: float, span: float) -> float:
        """Return the largest permitted error at this level, for an instrument of this span."""
        shares = (self.percent_of_reading or 0) * abs(level) + (self.percent_of_span or 0) * span
        return denoised((self.absolute or 0) + shares / 100)

    def bounds(self, row: int, level: float, span: float) -> Bounds:
        """Return the limits of a row, from 0. There are none at zero where they are a share of the reading."""
        if row < len(self.rows) and not self.rows[row].is_open:
            return self.rows[row]
        limit = self.at(level, span)
        return Bounds(lower=-limit, upper=limit) if limit else Bounds()


class JudgedDocument(Document):
    """The document of a procedure that judges errors of indication against limits."""

    limits: Tolerance = Tolerance()
    decision_rule: DecisionRule = DecisionRule()

    @model_validator(mode="after")
    def _has_a_sound_rule(self) -> Self:
        if self.decision_rule.kind == "non_binary" and self.decision_rule.guard_band < 0:
            message = say("A non-binary rule needs a guard band of 0 or more.")
            raise DocumentError(message, field="decision_rule.guard_band")
        rows = self.limits.rows
        if rows and isinstance(self.readings, list) and len(rows) != len(self.readings):
            message = say(
                "{field} needs one entry for each of the {n} rows.", field="limits.rows", n=len(self.readings)
            )
            raise DocumentError(message, field="limits.rows")
        if self.decision_rule.kind == "rss" and any(
            (row.lower is None) != (row.upper is None) for row in rows
        ):
            message = say(
                "The root-sum-square rule needs two limits, and {name} has one. Add the other, or choose another rule.",
                name="E",
            )
            raise DocumentError(message, field="decision_rule.kind")
        return self

    def judged(
        self, error: float, U: float, k: float, dof: float | None, limits: Bounds
    ) -> Conformity | None:
        """Return the verdict on an error, or None without a limit."""
        if limits.is_open:
            return None
        rule = self.decision_rule
        found = judge(
            error,
            U / k,
            U,
            dof,
            limits.lower,
            limits.upper,
            rule.kind,
            rule.guard_band,
            rule.least_tur,
            rule.in_tolerance_probability,
        )
        return as_certified(found, error)


RuleSetting = Annotated[
    Rule | None, Setting(say("Decision rule"), say("As agreed with the customer."), choices=_RULES)
]
GuardBandSetting = Annotated[float | None, Setting(say("Guard band, times U"), say("If not 1."))]
LeastTurSetting = Annotated[
    float | None, Setting(say("No pass where tolerance ÷ U is below"), say("If not 1."))
]


class ToleranceSettings(Schema):
    """Name it first among a model's bases, and its fields come last."""

    limit_absolute: Annotated[
        float | None,
        Setting(say("Limit of error"), say("For a verdict. The three parts of the limit are added.")),
    ] = Field(default=None, gt=0)
    limit_percent_of_reading: Annotated[
        Percent | None, Setting(say("Limit of error, of the reading"), unit="%")
    ] = None
    limit_percent_of_span: Annotated[
        Percent | None, Setting(say("Limit of error, of the span"), unit="%")
    ] = None
    decision_rule: RuleSetting = None
    guard_band: GuardBandSetting = Field(default=None, ge=0, le=100)
    least_tur: LeastTurSetting = Field(default=None, ge=0, le=100)

    @model_validator(mode="after")
    def _limits_and_rule_go_together(self) -> Self:
        has_limits = self.limit_absolute or self.limit_percent_of_reading or self.limit_percent_of_span
        check_rule(bool(has_limits), self.decision_rule, self.guard_band)
        return self


def check_rule(has_limits: bool, rule: Rule | None, guard_band: float | None) -> None:
    """Refuse a run's limit without a rule, a rule without a limit, and a guard band that the rule does not use."""
    if has_limits and not rule:
        raise DocumentError(say("A verdict needs a decision rule. Choose one."), field="decision_rule")
    if rule and not has_limits:
        message = say("A decision rule needs a limit of error. Enter one, or choose no rule.")
        raise DocumentError(message, field="limit_absolute")
    if guard_band and rule in (None, "simple", "rss"):
        message = say("This decision rule has no guard band. Remove it, or choose another rule.")
        raise DocumentError(message, field="guard_band")


def tolerance_keys(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a `JudgedDocument`, from a run's settings."""
    if not settings.get("decision_rule"):
        return {}
    limits = keys_from(settings, {key: f"limit_{key}" for key in Tolerance.model_fields if key != "rows"})
    rule = keys_from(
        settings, {"kind": "decision_rule", "guard_band": "guard_band", "least_tur": "least_tur"}
    )
    return {"limits": limits, "decision_rule": rule}


def keys_from(settings: Mapping[str, Any], paths: Mapping[str, str]) -> dict[str, Any]:
    """The settings at these paths that have a value, under a document's keys."""
    return {key: settings[path] for key, path in paths.items() if settings.get(path) is not None}
