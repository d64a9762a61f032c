"""The chart of one figure of a reference over the years."""

from collections.abc import Sequence
from datetime import date, timedelta

from uncertainty.calibration.drift import YEAR, Track
from uncertainty.messages import numeral, say
from uncertainty.stated.charts import Axis, Mark, Plot, Rules, Series, days_since_1970
from uncertainty.units.measures import difference

_FURTHEST = timedelta(10 * YEAR)
_STEPS = 40


def drift_plot(track: Track, valid_until: date, adjusted_on: Sequence[date]) -> Plot:
    """Return the values with their U, the limit, and the fitted line with its band up to where that meets the limit.

    Values are drawn less the middle of the limit, and those of a signal in % of it.
    """
    is_relative = track.is_signal and bool(track.centre)
    scale = 100 / track.centre if is_relative else 1.0

    def mark(day: date, value: float, width: float) -> Mark:
        y, bar = scale * difference(value, track.centre), abs(scale) * width
        return Mark(days_since_1970(day), y, y - bar, y + bar)

    values = tuple(mark(each.day, each.value, each.expanded) for each in track.observations)
    series, rules = [Series(values, say("Certified, with U"))], []
    if track.limit:
        rules.append(Rules((-scale * track.limit, scale * track.limit), say("Own limit")))
    if trend := track.trend():
        reached, furthest = track.reaches_limit_on(), track.latest.day + _FURTHEST
        end = min(max(reached or valid_until, valid_until), furthest)
        days = [trend.start + (end - trend.start) * step / _STEPS for step in range(_STEPS + 1)]
        band = tuple(mark(day, trend.value_on(day), trend.band_on(day)) for day in days)
        line = tuple(Mark(each.x, each.y) for each in (band[0], band[-1]))
        series += [
            Series(line, say("Fitted drift"), "line", 1),
            Series(band, say("95 % prediction band"), "band"),
        ]
        if reached and reached <= furthest:
            label = say("May reach the limit on {day}", day=reached.isoformat())
            rules.append(Rules((days_since_1970(reached),), label, vertical=True, dashes="dotted"))
    if adjustments := tuple(days_since_1970(day) for day in adjusted_on if day >= track.observations[0].day):
        rules.append(
            Rules(adjustments, say("Adjusted or repaired"), vertical=True, colour=2, dashes="dashdot")
        )
    name = (
        say("Difference from {value}", value=numeral(f"{track.centre:.12g}"))
        if track.centre
        else say("Value")
    )
    y = Axis(say("Correction") if track.kind == "point" else name, unit="%" if is_relative else track.unit)
    return Plot(Axis(say("Date of calibration"), scale="date"), y, tuple(series), tuple(rules))
