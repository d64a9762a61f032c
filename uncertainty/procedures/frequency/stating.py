"""A frequency standard's result as tables and charts."""

from functools import partial

from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.stated import digits
from uncertainty.stated.charts import Axis, Chart, Mark, Plot, Series
from uncertainty.stated.tables import (
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    fact,
    facts,
    numbers,
    quantity,
)

_OFFSET = say("Fractional frequency offset")
_DEVIATIONS = {
    "adev": say("Allan deviation"),
    "oadev": say("Overlapping Allan deviation"),
    "mdev": say("Modified Allan deviation"),
}
STARTED_BY = say("The counter is started by")
STARTS = {"item": say("The item"), "reference": say("The reference")}
_PHASE_UNITS = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps"))


def state(result: FrequencyResult, certified: CertifiedResults | None) -> Statement:
    """Without `certified` where the document gives no reference, and so no uncertainty."""
    line = certified.lines[0] if certified else None
    subject = _OFFSET
    if result.nominal:
        subject = say(
            "{symbol} at {place}", symbol=_OFFSET, place=quantity(digits.trimmed(result.nominal), "Hz")
        )
    charts, budgets = [], []
    if any(row.oadev > 0 for row in result.stability):
        caption = say("Allan deviations against averaging time")
        charts.append(Chart("stability", caption, partial(_stability_plot, result)))
    if line and result.uncertainty:
        found = result.uncertainty
        budgets.append(StatedBudget(None, "y", "", found.budget, found.standard_uncertainty, line, found.dof))
    return Statement(
        Summary(subject, line=line),
        [_offset(result, line), _stability(result)],
        charts=charts,
        annex=[
            facts(say("Phase"), fact(say("Bound on the offset"), result.offset_bound, digits.significant))
        ],
        annex_charts=[Chart("phase", say("Phase against time"), partial(_phase_plot, result))],
        budgets=budgets,
    )


def _offset(result: FrequencyResult, line: CertifiedLine | None) -> StatedTable:
    bare = numbers([result.offset], partial(digits.beside, uncertainty=result.offset_bound))
    nominal = numbers([result.nominal], digits.trimmed)
    return facts(
        say("Frequency offset"),
        StatedColumn(say("Nominal frequency"), nominal, "f_0", "Hz", "nominal"),
        StatedColumn(_OFFSET, [line] if line else bare, "y", role="error"),
        fact(say("Readings"), result.n, digits.plain, "n"),
        fact(say("Duration"), result.duration, digits.trimmed, "T", "s"),
        StatedColumn(STARTED_BY, [STARTS[result.start] if result.start else None]),
    )


def _stability(result: FrequencyResult) -> StatedTable:
    rows = result.stability
    times = StatedColumn(
        say("Averaging time"), numbers((row.tau for row in rows), digits.trimmed), "tau", "s"
    )
    columns = [
        StatedColumn(name, numbers((getattr(row, key) for row in rows), digits.significant))
        for key, name in _DEVIATIONS.items()
    ]
    return StatedTable(say("Frequency stability"), [times, *columns])


def _phase_plot(result: FrequencyResult) -> Plot:
    trace = result.phase
    largest = max(map(abs, trace.phases), default=0.0)
    size, unit = next((pair for pair in _PHASE_UNITS if largest >= pair[0]), _PHASE_UNITS[-1])
    span, time_unit = (3600, "h") if result.duration >= 4 * 3600 else (1, "s")
    line = tuple(Mark(t / span, x / size) for t, x in zip(trace.times, trace.phases, strict=True))
    return Plot(
        Axis(say("Time"), "t", time_unit), Axis(say("Phase"), "x", unit), (Series(line, look="line"),)
    )


def _stability_plot(result: FrequencyResult) -> Plot:
    series = []
    for colour, (key, name) in enumerate(_DEVIATIONS.items()):
        marks = tuple(Mark(row.tau, getattr(row, key)) for row in result.stability if getattr(row, key))
        series.append(Series(marks, name, "joined", colour))
    along = Axis(say("Averaging time"), "tau", "s", "log")
    return Plot(along, Axis(say("Deviation"), "sigma_y(tau)", scale="log"), tuple(series))
