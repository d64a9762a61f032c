"""A balance's result as tables and a chart."""

from functools import partial

from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.balance.calculation import ECCENTRICITY, ERRORS, POSITIONS, REPEATABILITY, TITLES
from uncertainty.procedures.balance.result import BalanceResult
from uncertainty.procedures.balance.schema import BUOYANCY, BalanceDocument
from uncertainty.stated import digits
from uncertainty.stated.charts import Axis, Chart, errors_plot
from uncertainty.stated.indication import ERROR, finest_style, limit_facts, places_of, summary_of
from uncertainty.stated.tables import (
    Label,
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    fact,
    facts,
    numbers,
    quantity,
)

_LOAD, _INDICATION = say("Load"), say("Indication")


def statement(document: BalanceDocument, result: BalanceResult, certified: CertifiedResults) -> Statement:
    """Return all that a certificate says of a balance."""
    unit, lines = result.unit, certified.lines
    caption = say("Error of indication against load, with its expanded uncertainty")
    plot = partial(errors_plot, Axis(_LOAD, "m", unit), Axis(ERROR, "E", unit), lines)
    return Statement(
        summary_of(certified, say("The largest error of indication.")),
        [
            _errors(document, result, certified),
            _repeatability(result),
            _eccentricity(document, result),
            _intervals(document),
            _particulars(document),
        ],
        charts=[Chart("errors", caption, plot)],
        annex=[_weights(result)],
        budgets=[
            StatedBudget(quantity(line.level_text, unit), "E", unit, step.budget, step.u_c, line, step.dof)
            for step, line in zip(result.steps, lines, strict=True)
        ],
    )


def _as_shown(document: BalanceDocument, *indications: float) -> digits.Style:
    """To the places of their scale interval, or more where more were read."""
    steps = [document.interval_of(each).d for each in indications]
    return partial(digits.fixed, places=places_of(map(digits.plain, [*steps, *indications])))


def _errors(document: BalanceDocument, result: BalanceResult, certified: CertifiedResults) -> StatedTable:
    unit = result.unit
    indications = numbers(
        (step.indication for step in result.steps), lambda each: _as_shown(document, each)(each)
    )
    loads = numbers(
        (step.load for step in result.steps), finest_style(certified.lines, [document.intervals[0].d])
    )
    columns = [
        StatedColumn(_LOAD, loads, "m", unit, "reference"),
        StatedColumn(_INDICATION, indications, "I", unit, "indication"),
        StatedColumn(ERROR, certified.lines, "E", unit, "error"),
    ]
    notes = [
        say(
            "E is the indication less the conventional mass of the load. U is that of the calibration: "
            "a weighing in use has a larger one."
        ),
        say("Convection is left out of U, so the weights must have acclimatised to the room."),
    ]
    if any(line.conformity for line in certified.lines):
        notes.append(
            say("The verdicts are on the errors of indication, not on repeatability or eccentricity.")
        )
    return StatedTable(TITLES[ERRORS], columns, notes)


def _repeatability(result: BalanceResult) -> StatedTable:
    tests, unit = result.repeatability, result.unit
    deviations = numbers((test.s for test in tests), lambda s: digits.beside(s, s))
    columns = [
        StatedColumn(_LOAD, numbers((test.load for test in tests), digits.plain), unit=unit, role="nominal"),
        StatedColumn(say("Number of readings"), numbers((test.n for test in tests), digits.plain), "n"),
        StatedColumn(say("Standard deviation"), deviations, "s", unit),
    ]
    return StatedTable(TITLES[REPEATABILITY], columns)


def _eccentricity(document: BalanceDocument, result: BalanceResult) -> StatedTable:
    found, readings, unit = result.eccentricity, document.eccentricity.readings, result.unit
    style = _as_shown(document, *readings)
    columns = [
        StatedColumn(say("Position"), numbers(range(1, len(readings) + 1), digits.plain)),
        StatedColumn(_INDICATION, numbers(readings, style), "I", unit, "indication"),
        StatedColumn(say("Difference from the centre"), numbers(found.differences, style), "ΔI", unit),
    ]
    largest = say(
        "With a load of {load}, the largest difference from the centre is {difference}.",
        load=quantity(digits.plain(found.load), unit),
        difference=quantity(style(found.largest), unit),
    )
    return StatedTable(TITLES[ECCENTRICITY], columns, [largest, *([POSITIONS] if len(readings) == 5 else [])])


def _intervals(document: BalanceDocument) -> StatedTable:
    intervals, unit = document.intervals, document.unit
    columns = [
        StatedColumn(say("Up to"), numbers((each.max for each in intervals), digits.plain), "Max", unit),
        StatedColumn(say("Scale interval"), numbers((each.d for each in intervals), digits.plain), "d", unit),
    ]
    return StatedTable(say("Weighing range"), columns, is_facts=len(intervals) == 1)


def _particulars(document: BalanceDocument) -> StatedTable:
    return facts(
        say("The balance"),
        StatedColumn(say("Air buoyancy"), [BUOYANCY[document.buoyancy]]),
        fact(say("Temperature range of the room"), document.temperature_range, digits.trimmed, unit="K"),
        *limit_facts(document.limits, document.unit),
    )


def _weights(result: BalanceResult) -> StatedTable:
    steps, unit, style = result.steps, result.unit, partial(digits.significant, digits=3)
    columns = [
        StatedColumn(
            _LOAD, numbers((step.nominal for step in steps), digits.plain), unit=unit, role="nominal"
        ),
        StatedColumn(say("Weights"), [Label(" + ".join(step.weights) or "–") for step in steps]),
        StatedColumn(_INDICATION, numbers((step.u_indication for step in steps), style), "u(I)", unit),
        StatedColumn(_LOAD, numbers((step.u_load for step in steps), style), "u(m)", unit),
    ]
    return StatedTable(say("The loads, and the standard uncertainties"), columns)
