"""Criteria and single readings as tables, and a failed criterion in a summary."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from uncertainty.budget.plan import Plan
from uncertainty.calibration.margins import criterion_share
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.budget.criteria import as_stated, printed_outputs
from uncertainty.results.budget import BudgetResult, CriterionResult, CriterionValue
from uncertainty.stated import digits
from uncertainty.stated.limits import criterion_limits, digits_within, limits_of
from uncertainty.stated.printing import VERDICTS
from uncertainty.stated.tables import (
    Cell,
    Label,
    Number,
    StatedColumn,
    StatedTable,
    Summary,
    joined,
    quantity,
)
from uncertainty.units.measures import same_kind

_READINGS_IN_A_ROW = 10
_READINGS_BESIDE_A_VERDICT = 5
_MOST_READINGS = 2000

_SIMPLE = say("Criteria are judged by simple acceptance: a value passes where it lies within its limits.")
_NAMES = {"each": say("Worst reading"), "range": say("Range of the readings"), "s": say("Standard deviation")}


class CriteriaTables:
    """`row_names` are the columns that name each point. By default they are its label.

    `is_accredited` says whether all the results are that the criteria are taken of.
    """

    def __init__(
        self,
        result: BudgetResult,
        plan: Plan | None = None,
        row_names: Sequence[StatedColumn] = (),
        *,
        is_accredited: bool = True,
    ) -> None:
        self.result, self.criteria = result, [as_stated(each) for each in result.criteria]
        self.printed, self.is_accredited = printed_outputs(result, plan), is_accredited
        labels = [Label(point.point or "1") for point in result.points]
        self.row_names = list(row_names) or [StatedColumn(say("Point"), labels)]
        self._places = {each.name: self._places_of(each) for each in self.criteria}
        self.criteria = [self._with_stated_limits(each) for each in self.criteria]

    def tables(self) -> list[StatedTable]:
        """Return the single readings, then the criteria at each point, then those over all points."""
        at_points = [each for each in self.criteria if each.over == "point"]
        tables = []
        for name in self.printed:
            own = next((each for each in at_points if each.is_of_each_reading and each.of == [name]), None)
            if own and max(map(len, self._readings_of(name))) <= _READINGS_BESIDE_A_VERDICT:
                at_points.remove(own)
                readings = self._readings(name)
                columns = [*readings.columns, self._judged(own)]
                tables.append(StatedTable(verbatim(own.label), columns, readings.notes))
            else:
                tables.append(self._readings(name))
        for each in at_points:
            note = say("It is taken of the single readings of {names}.", names=self._in_words(each.of))
            tables.append(StatedTable(verbatim(each.label), [*self.row_names, self._judged(each)], [note]))
        tables += self._over_all_points()
        notes = [_SIMPLE] if any(each.verdict for each in self.criteria) else []
        if not self.is_accredited:
            notes.append(say("Figures that rest on a result marked † are not accredited."))
        if tables:
            tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, *notes])
        return tables

    def summary(self, of_means: Summary) -> Summary:
        """Return the summary with the criteria's verdict. Where one fails, its figure takes the mean's place."""
        judged = [each for each in self.criteria if each.verdict]
        failed = [each for each in judged if each.verdict == "fail"]
        if not judged:
            return of_means
        if not failed:
            met = say("The criteria are met, by simple acceptance.")
            if not all(value.verdict for each in self.criteria for value in each.values):
                met = say("The criteria are met where they have limits, by simple acceptance.")
            remark = _sentences(of_means.remark, met)
            return replace(of_means, verdict=of_means.verdict or VERDICTS["pass"], remark=remark)
        labels = [verbatim(each.label) for each in failed]
        failures = [self._failure(each) for each in failed]
        if of_means.verdict == VERDICTS["fail"]:
            return replace(of_means, failed=labels, remark=_sentences(of_means.remark, *failures))
        first = failed[0]
        symbol = first.of[0] if first.measure == "each" and len(first.of) == 1 else first.name
        figure = f"{symbol} = {self._digits(first, _worst(first))} {first.unit}".rstrip()
        return Summary(of_means.subject, VERDICTS["fail"], None, _sentences(*failures), labels, figure)

    def _with_stated_limits(self, criterion: CriterionResult) -> CriterionResult:
        values = []
        for point, judged in enumerate(criterion.values):
            readings: list[float] = []
            for name in criterion.of if criterion.is_of_each_reading else ():
                readings += self.result.points[point].outputs[name].readings or []
            values.append(criterion_limits(judged, self._places[criterion.name], readings))
        return criterion.model_copy(update={"values": values})

    def _failure(self, criterion: CriterionResult) -> Message:
        worst, label = _worst(criterion), verbatim(criterion.label)
        figure = quantity(self._digits(criterion, worst), criterion.unit)
        limits = limits_of(worst)
        if criterion.unit:
            limits = say("{figure} {unit}", figure=limits, unit=criterion.unit)
        if worst.point is None or len(self.result.points) == 1:
            return say(
                "The criterion “{label}” fails with {figure} (limits: {limits}).",
                label=label,
                figure=figure,
                limits=limits,
            )
        return say(
            "The criterion “{label}” fails with {figure} at point {point} (limits: {limits}).",
            label=label,
            figure=figure,
            point=worst.point,
            limits=limits,
        )

    def _in_words(self, names: Sequence[str]) -> Message:
        """Name outputs in a sentence. That cannot set a subscript, so a symbol with one gives way to its description."""
        parts = []
        for name in names:
            description = self.result.points[0].outputs[name].description if "_" in name else ""
            parts.append(say("“{text}”", text=verbatim(description)) if description else verbatim(name))
        return joined(parts) or verbatim("")

    def _readings_of(self, name: str) -> list[list[float]]:
        return [point.outputs[name].readings or [] for point in self.result.points]

    def _readings(self, name: str) -> StatedTable:
        """A point with more readings than a row holds goes on in further rows."""
        by_point, first = self._readings_of(name), self.result.points[0].outputs[name]
        title = say("Single readings of {name}", name=self._in_words([name]))
        if sum(map(len, by_point)) > _MOST_READINGS:
            counts = [Number(len(some), str(len(some))) for some in by_point]
            note = say("They are too many to print. The calculation’s document holds them all.")
            return StatedTable(title, [*self.row_names, StatedColumn(say("Readings"), counts, "n")], [note])
        width, places = min(max(map(len, by_point)), _READINGS_IN_A_ROW), self._places_of_readings([name])
        judging = [each for each in self.criteria if each.is_of_each_reading and name in each.of]
        owners: list[int] = []
        rows: list[list[Cell]] = []
        for point, readings in enumerate(by_point):
            limits = [criterion.values[point] for criterion in judging]
            cells: list[Cell] = [Number(each, digits_within(each, limits, places)) for each in readings]
            for start in range(0, len(cells), width):
                owners.append(point)
                rows.append([*cells[start : start + width], *[None] * width][:width])
        columns = [replace(each, cells=[each.cells[point] for point in owners]) for each in self.row_names]
        for number, column in enumerate(zip(*rows, strict=True), 1):
            symbol = f"{name}({number})" if "_" in name else f"{name}_{number}"
            columns.append(StatedColumn(None, column, symbol, first.unit, is_difference=first.is_difference))
        note = say(
            "The numbered columns are the single readings of {name}, in the order taken.",
            name=self._in_words([name]),
        )
        return StatedTable(title, columns, [note])

    def _judged(self, criterion: CriterionResult) -> StatedColumn:
        cells = [Number(each.value, self._digits(criterion, each)) for each in criterion.values]
        return StatedColumn(
            _NAMES[criterion.measure],
            cells,
            "" if criterion.measure == "each" else criterion.name,
            criterion.unit,
            is_difference=criterion.is_difference,
            judged=criterion.values,
        )

    def _over_all_points(self) -> Iterator[StatedTable]:
        """Criteria in one unit share a table."""
        groups = defaultdict(list)
        for each in self.criteria:
            if each.over == "all":
                # Only a temperature converts otherwise as a difference.
                groups[each.unit, each.is_difference or not same_kind(each.unit, "K")].append(each)
        for (unit, is_difference), criteria in groups.items():
            values = [each.values[0] for each in criteria]
            cells = [Number(each.values[0].value, self._digits(each, each.values[0])) for each in criteria]
            columns = [
                StatedColumn(say("Criterion"), [verbatim(each.label) for each in criteria]),
                StatedColumn(
                    say("Taken over all points"),
                    [_meaning(each, self._in_words(each.of)) for each in criteria],
                ),
                StatedColumn(say("Result"), cells, "", unit, is_difference=is_difference, judged=values),
            ]
            yield StatedTable(say("Criteria over all points"), columns)

    def _digits(self, criterion: CriterionResult, judged: CriterionValue) -> str:
        return digits_within(judged.value, [judged], self._places[criterion.name])

    def _places_of(self, criterion: CriterionResult) -> int:
        if criterion.over == "all":
            values = [point.outputs[name].value for point in self.result.points for name in criterion.of]
            places = self._places_for(values, criterion.of)
        else:
            places = self._places_of_readings(criterion.of)
        largest = max(each.value for each in criterion.values)
        if criterion.measure == "s" and largest:
            return max(places, 1 - math.floor(math.log10(largest)))
        return places

    def _places_of_readings(self, names: Sequence[str]) -> int:
        return self._places_for(
            [each for name in names for some in self._readings_of(name) for each in some], names
        )

    def _places_for(self, values: Sequence[float], names: Sequence[str]) -> int:
        """Return the decimal places of values as they were read, or else, as of a quotient, those of the finest mean."""
        means = (point.outputs[name] for point in self.result.points for name in names)
        of_means = max(
            (digits.decimals(each.rounded.value) for each in means if each.expanded_uncertainty), default=3
        )
        as_read = max(digits.decimals(digits.plain(float(f"{value:.12g}"))) for value in set(values))
        return as_read if as_read <= of_means + 1 else of_means


def _worst(criterion: CriterionResult) -> CriterionValue:
    failed = [each for each in criterion.values if each.verdict == "fail"]
    return max(failed, key=lambda each: criterion_share(each) or math.inf)


def _meaning(criterion: CriterionResult, names: Message) -> Message:
    if criterion.measure == "each":
        return say("Worst value of {names}", names=names)
    if criterion.measure == "range":
        return say("Range of {names}", names=names)
    return say("Standard deviation of {names}", names=names)


def _sentences(*sentences: Message | None) -> Message:
    first, *others = filter(None, sentences)
    for other in others:
        first = say("{first} {second}", first=first, second=other)
    return first
