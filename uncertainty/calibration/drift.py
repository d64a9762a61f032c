"""One certified figure of a reference over the years: its drift, a jump, and when it will reach its limit.

These rules are Labsite's own choice. docs/methods.md states them under "A reference over time".
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean
from typing import Literal

from uncertainty.units.measures import at_most, denoised, difference

YEAR = 365.25
"""In days."""
_CHANGES_COUNTED = 4
_LEAST_SPAN_IN_DAYS = 365
_FORECAST_YEARS = 50
_PROBABILITY = 0.95

Kind = Literal["value", "point", "member"]


@dataclass(frozen=True)
class Observation:
    """The figure on one certificate. All amounts are in the figure's own unit."""

    day: date
    value: float
    expanded: float
    stated_drift: float | None = None
    specification: float = 0.0
    adjustments: int = 0
    """How many adjustments and repairs the reference had had by then."""


@dataclass(frozen=True)
class Drift:
    """The change that a run allows for, and what it rests on."""

    amount: float
    basis: Literal["stated", "change", "slope"]
    between: tuple[date, date] | None = None
    """The days of a change's two certificates, or those of the certificate and the run for a slope."""


@dataclass(frozen=True)
class Trend:
    """A straight line through the values by date, by ordinary least squares."""

    start: date
    count: int
    mean_years: float
    mean_value: float
    sum_of_squares: float
    """Of the years about their mean."""
    slope: float
    """A year."""
    s: float
    """Of the residuals, with two degrees of freedom fewer than values."""

    def value_on(self, day: date) -> float:
        """Return the line's value on a day."""
        return self.mean_value + self.slope * self._from_the_middle(day)

    def band_on(self, day: date) -> float:
        """Return the half-width of the 95 % prediction band: t s √(1 + 1/n + (x − x̄)²/Σ(xᵢ − x̄)²)."""
        from uncertainty.figures.coverage import coverage_factor  # SciPy is slow to import.

        leverage = 1 / self.count + self._from_the_middle(day) ** 2 / self.sum_of_squares
        return float(coverage_factor(_PROBABILITY, self.count - 2)) * self.s * math.sqrt(1 + leverage)

    def _from_the_middle(self, day: date) -> float:
        return (day - self.start).days / YEAR - self.mean_years


@dataclass(frozen=True)
class Track:
    """A reference's value, the correction at one point of its table, or one member of its set."""

    kind: Kind
    name: str
    """A member's."""
    level: float | None
    """A point's reading, or a member's nominal value."""
    unit: str
    """Empty for a signal, whose unit the records do not have."""
    observations: tuple[Observation, ...]
    """The oldest first. The last is from the latest certificate."""
    centre: float
    limit: float | None
    """The reference's own limit is the centre ± this."""
    is_signal: bool = False

    @property
    def latest(self) -> Observation:
        """Its last observation."""
        return self.observations[-1]

    @property
    def previous(self) -> Observation | None:
        """The one before the latest, unless the reference was adjusted between them."""
        unadjusted = self.since_adjustment
        return unadjusted[-2] if len(unadjusted) > 1 else None

    @property
    def since_adjustment(self) -> list[Observation]:
        """Its observations since the reference was last adjusted."""
        return [each for each in self.observations if each.adjustments == self.latest.adjustments]

    def trend(self) -> Trend | None:
        """Return the line through the values since the last adjustment, if three or more span a year."""
        fitted = self.since_adjustment
        start = fitted[0].day
        if len(fitted) < 3 or (fitted[-1].day - start).days < _LEAST_SPAN_IN_DAYS:
            return None
        years = [(each.day - start).days / YEAR for each in fitted]
        # Taken from the first in decimal, so that 1000.00035 g keeps its last digits.
        values = [difference(each.value, fitted[0].value) for each in fitted]
        mean_years, mean_value = fmean(years), fmean(values)
        centred = [(x - mean_years, y - mean_value) for x, y in zip(years, values, strict=True)]
        sum_of_squares = math.fsum(x * x for x, _y in centred)
        slope = math.fsum(x * y for x, y in centred) / sum_of_squares
        s = math.hypot(*(y - slope * x for x, y in centred)) / math.sqrt(len(fitted) - 2)
        return Trend(start, len(fitted), mean_years, fitted[0].value + mean_value, sum_of_squares, slope, s)

    def observed_drift(self, day: date) -> Drift | None:
        """Return the largest of the last four changes, and of the slope times the time up to a run's day."""
        found = []
        for earlier, later in pairwise(self.observations[-_CHANGES_COUNTED - 1 :]):
            if earlier.adjustments == later.adjustments:
                change = abs(difference(later.value, earlier.value))
                found.append(Drift(change, "change", (earlier.day, later.day)))
        found.reverse()  # Of equal changes, the latest is named.
        if trend := self.trend():
            years = max((day - self.latest.day).days, 0) / YEAR
            found.append(Drift(float(f"{abs(trend.slope) * years:.9g}"), "slope", (self.latest.day, day)))
        return max(found, key=lambda drift: drift.amount, default=None)

    def drift(self, day: date) -> Drift | None:
        """Return the larger of the stated and the observed drift, or None where neither is known."""
        observed, stated = self.observed_drift(day), self.latest.stated_drift
        if stated is None or (observed and observed.amount > stated):
            return observed
        return Drift(stated, "stated")

    def allowed_change(self) -> float | None:
        """Return how far the latest value may lie from the one before, or None while no drift was known."""
        if self.previous is None:
            return None
        drift = replace(self, observations=self.observations[:-1]).drift(self.latest.day)
        if drift is None and not self.previous.specification:
            return None
        in_use = (drift.amount if drift else 0.0) + self.previous.specification
        return denoised(math.hypot(self.previous.expanded, self.latest.expanded) + in_use)

    @property
    def is_outside_limit(self) -> bool:
        """Whether its last value is further from its centre than its limit allows."""
        return self.limit is not None and not at_most(
            abs(difference(self.latest.value, self.centre)), self.limit
        )

    def reaches_limit_on(self) -> date | None:
        """Return the first day, from the latest certificate on, on which the prediction band meets the limit.

        It is None without a limit or a trend, and where that is over 50 years away.
        """
        trend, limit = self.trend(), self.limit
        if trend is None or limit is None:
            return None

        def is_reached(days: int) -> bool:
            day = self.latest.day + timedelta(days)
            return abs(trend.value_on(day) - self.centre) + trend.band_on(day) >= limit

        if is_reached(0):
            return self.latest.day
        # The band's outer edge is convex, so from inside the limit it crosses that only once.
        days = range(min(int(_FORECAST_YEARS * YEAR), (date.max - self.latest.day).days))
        first = bisect_left(days, True, key=is_reached)
        return self.latest.day + timedelta(first) if first < len(days) else None
