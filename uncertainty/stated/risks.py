"""The risks of a decision rule, as columns and as a chart."""

from collections.abc import Sequence
from functools import partial

from uncertainty.figures.conformity import global_risks
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, numeral, say
from uncertainty.results.budget import Conformity
from uncertainty.stated import digits
from uncertainty.stated.charts import Axis, Chart, Mark, Plot, Rules, Series
from uncertainty.stated.tables import StatedColumn, numbers

FALSE_ACCEPT, FALSE_REJECT = say("False acceptance"), say("False rejection")
_STEPS = 80


def risk_digits(percent: float) -> str:
    """Rounded up, so that a small risk never reads as none."""
    return round_to_place(max(percent, 1e-3), -3, "ceiling")


def ratio_column(judged: Sequence[Conformity]) -> StatedColumn:
    """Return the column of test uncertainty ratios."""
    ratios = numbers((each.tur for each in judged), partial(digits.significant, digits=2))
    return StatedColumn(say("Test uncertainty ratio"), ratios, "TUR")


def risk_columns(judged: Sequence[Conformity]) -> list[StatedColumn]:
    """Return the columns of false acceptance and false rejection, in %, if any risk is known."""
    if all(each.false_accept is None for each in judged):
        return []
    return [
        StatedColumn(name, numbers((p if p is None else 100 * p for p in risks), risk_digits), symbol, "%")
        for name, symbol, risks in [
            (FALSE_ACCEPT, "R_C", [each.false_accept for each in judged]),
            (FALSE_REJECT, "R_P", [each.false_reject for each in judged]),
        ]
    ]


def population_note(judged: Conformity) -> Message:
    """Return the note that says what the risks assume of the items."""
    return say(
        "The risks (JCGM 106) are shares of all such items, not of this one. They assume normally distributed "
        "items, centred between the limits, of which {share} % are in tolerance.",
        share=numeral(digits.percent(judged.in_tolerance_probability or 0)),
    )


def risk_chart(
    name: str, symbol: str, points: Sequence[tuple[Conformity | None, float | None]]
) -> Chart | None:
    """`points` have their coverage factors. That with the largest risk of false acceptance is drawn."""
    known = [(each, k) for each, k in points if each and k and each.tur and each.false_accept is not None]
    if not known:
        return None
    caption = say("Risks against the guard band")
    if len(points) > 1:
        caption = say("Risks against the guard band, at the point where false acceptance is likeliest")
    return Chart(name, caption, partial(_plot, *max(known, key=lambda at: at[0].false_accept or 0)), symbol)


def _plot(judged: Conformity, k: float) -> Plot:
    tur, chosen = judged.tur or 1.0, judged.guard_band
    low, high = min(-0.5, chosen), max(min(1.25, tur), chosen)
    bands = [low + (high - low) * step / _STEPS for step in range(_STEPS + 1)]
    zones = [(band / tur - 1, 1 - band / tur) if band < tur else None for band in bands]
    risks = [global_risks(zone, 1 / (k * tur), judged.in_tolerance_probability or 0) for zone in zones]
    series = tuple(
        Series(
            tuple(Mark(band, 100 * pair[side]) for band, pair in zip(bands, risks, strict=True)),
            label,
            "line",
            side,
        )
        for side, label in enumerate([FALSE_ACCEPT, FALSE_REJECT])
    )
    rule = Rules((chosen,), say("This decision rule"), vertical=True)
    return Plot(Axis(say("Guard band, as a multiple of U")), Axis(say("Risk"), unit="%"), series, (rule,))
