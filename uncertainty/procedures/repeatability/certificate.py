"""A repeatability study's result as tables."""

from functools import partial

from uncertainty.messages import say
from uncertainty.procedures.repeatability.result import RepeatabilityResult
from uncertainty.stated import digits
from uncertainty.stated.tables import StatedColumn, StatedTable, Written, fact, facts, numbers

_METHODS = {
    "between": say("Student’s t, with the scatter between the series"),
    "t": say("Student’s t, from the readings’ standard deviation"),
    "range": say("From the ranges of the series"),
    "z": say("Normal distribution, from the known standard deviation"),
}


def study_tables(result: RepeatabilityResult) -> list[StatedTable]:
    """Return the intervals, the statistics and any analysis of variance as tables."""
    widths = {key: getattr(result.half_widths, key) for key in result.statements}
    columns = [
        StatedColumn(say("Method"), [_METHODS[key] for key in widths]),
        StatedColumn(say("Result"), [Written(text) for text in result.statements.values()]),
        StatedColumn(say("Half-width"), numbers(widths.values(), digits.significant), unit=result.unit),
    ]
    narrowest = min(filter(None, widths.values()), default=0.0)
    statistics = facts(
        say("Statistics"),
        fact(say("Mean"), result.mean, partial(digits.beside, uncertainty=narrowest), unit=result.unit),
        fact(say("Standard deviation"), result.s, digits.significant, "s", result.unit),
        fact(say("Degrees of freedom"), result.dof, digits.plain, "nu"),
        fact(say("Readings"), result.n, digits.plain, "N"),
        fact(say("Coverage probability"), 100 * result.probability, digits.trimmed, "p", "%"),
    )
    tables = [StatedTable(say("Interval for the mean"), columns), statistics]
    if anova := result.anova:
        unit, squared = result.unit, _squared(result.unit)
        analysis = facts(
            say("Analysis of variance"),
            fact(say("Mean square between the series"), anova.ms_between, digits.significant, unit=squared),
            fact(say("Mean square within the series"), anova.ms_within, digits.significant, unit=squared),
            fact(say("Their ratio"), anova.F, digits.significant, "F"),
            fact(say("Chance of so large a ratio"), anova.p, partial(digits.significant, digits=2), "p"),
            fact(
                say("Standard deviation between the series"), anova.s_between, digits.significant, "s_b", unit
            ),
            fact(
                say("Standard uncertainty of the mean"),
                anova.standard_uncertainty,
                digits.significant,
                "u",
                unit,
            ),
            fact(say("Degrees of freedom"), anova.dof, digits.plain, "nu"),
        )
        tables.append(analysis)
    return tables


def _squared(unit: str) -> str:
    if not unit:
        return ""
    return f"{unit}²" if unit.isalpha() else f"({unit})²"
