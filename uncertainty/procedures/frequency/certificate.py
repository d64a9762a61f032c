"""A frequency standard's certified offset, its tables and charts, and its figures as a reference."""

from decimal import Decimal
from functools import partial

from uncertainty.calibration.adoption import AS_STATED, Derived, least_coverage, other_quantity
from uncertainty.calibration.certifying import CertificateTerms, Figure, no_uncertainty, symmetric_line
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.tolerance import JudgedDocument
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import shortest_decimal, statement
from uncertainty.messages import say, superscript
from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.procedures.frequency.schema import STARTED_BY, STARTS
from uncertainty.results.base import Rounded
from uncertainty.stated import digits
from uncertainty.stated.charts import Axis, Chart, Mark, Plot, Series
from uncertainty.stated.digits import plain
from uncertainty.stated.limits import acceptance_of, limits_of, stated_limits
from uncertainty.stated.printing import worst_verdict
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
from uncertainty.units.measures import denoised, rescale, same_kind

_OFFSET = say("Fractional frequency offset")
_DEVIATIONS = {
    "adev": say("Allan deviation"),
    "oadev": say("Overlapping Allan deviation"),
    "mdev": say("Modified Allan deviation"),
}
_PHASE_UNITS = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps"))


def certify(document: JudgedDocument, result: FrequencyResult, terms: CertificateTerms) -> CertifiedResults:
    """Return the offset as the one certified line. A result without an uncertainty is refused."""
    if result.uncertainty is None:
        message = say("A certificate needs the uncertainty of the frequency reference. Add it.")
        raise DocumentError(message, field="reference")
    cmc = cmc_at(ScopePoint(result.nominal, "Hz", ""), terms.scope)
    text = plain(result.nominal) if result.nominal else ""
    U, k = result.uncertainty.expanded_uncertainty, result.uncertainty.coverage_factor
    judged = document.judged(result.offset, U, k, None, document.limits.bounds(0, 0.0, 0.0))
    line = symmetric_line(Figure("y", "", text, result.nominal, text, result.offset, cmc, judged), U, k=k)
    if not line.expanded_uncertainty:
        raise DocumentError(no_uncertainty(line), field="reference", code="zero_uncertainty")
    notices = []
    if terms.scope and not result.nominal:
        notices.append(
            say("Without a nominal frequency the result cannot be placed in the accredited scope.")
        )
    return CertifiedResults(
        quantity="frequency",
        symbol="y",
        description=say("Fractional frequency offset"),
        unit="",
        level_symbol="f",
        level_unit="Hz",
        lines=[line.model_copy(update={"statement": scaled_statement("y", line.rounded)})],
        notices=notices,
    )


def scaled_statement(symbol: str, rounded: Rounded) -> str:
    """`y = (1.23 ± 0.45) × 10⁻¹²`: the same digits, for figures that begin with many zeros."""
    value, U = Decimal(rounded.value), Decimal(rounded.expanded_uncertainty)
    power = max(abs(value), U).adjusted()
    if power > -3:
        return statement(symbol, rounded, "")
    scaled = Rounded(value=f"{value.scaleb(-power):f}", expanded_uncertainty=f"{U.scaleb(-power):f}")
    return statement(symbol, scaled, f"× 10{superscript(power)}")


def as_reference(line: CertifiedLine, unit: str) -> Derived:
    """Return the standard's stated value and U, in Hz or as a fractional frequency."""
    offset, expanded = Decimal(line.rounded.value), Decimal(line.rounded.expanded_uncertainty)
    if same_kind(unit, ""):
        whole = shortest_decimal(rescale(1.0, "", unit))
        value = whole * offset
    elif same_kind(unit, "Hz"):
        whole = shortest_decimal(denoised(rescale(float(line.level or 0), "Hz", unit)))
        value = whole * (1 + offset)
    else:
        raise other_quantity("Hz", unit)
    figures = {"value": float(value), "expanded": float(whole * expanded), **least_coverage([line])}
    return Derived(figures, AS_STATED)


def state(result: FrequencyResult, certified: CertifiedResults | None) -> Statement:
    """Return all that is said of the result. `certified` is None where the document gives no reference."""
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
        Summary(subject, worst_verdict([line]) if line else None, line),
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
    limits, accepted = (stated_limits(line), acceptance_of(line)) if line else (None, None)
    return facts(
        say("Frequency offset"),
        StatedColumn(say("Nominal frequency"), nominal, "f_0", "Hz", "nominal"),
        StatedColumn(_OFFSET, [line] if line else bare, "y", role="error"),
        StatedColumn(say("Limits"), [limits_of(limits) if limits else None]),
        StatedColumn(say("Acceptance limits"), [limits_of(accepted) if accepted else None]),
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
