"""Which checks are due, and the control chart of each figure."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import Reference
from labsite.quality.models import CheckPlan, CheckRecord
from labsite.quality.models.checks import CheckedPoint
from uncertainty.calibration.quality_control import ControlLines, Signal, control_lines, signals
from uncertainty.messages import say
from uncertainty.stated.charts import Axis, Mark, Plot, Rules, Series, thinned

SIGNALS = {"": "", "beyond_3s": _("Beyond 3 s"), "one_side": _("Seven in a row on one side")}
_EPOCH = date(1970, 1, 1)


def checks_due(first: date, last: date) -> list[CheckPlan]:
    """Return the checks that fall due between two days, the earliest first."""
    plans = CheckPlan.objects.filter(is_active=True)
    due = [plan for plan in plans if plan.due_on and first <= plan.due_on <= last]
    return sorted(due, key=lambda plan: plan.due_on or date.max)


def checks_of(reference: Reference) -> list[CheckPlan]:
    """Return the checks that test a reference."""
    return [plan for plan in CheckPlan.objects.all() if reference.pk in plan.references]


@dataclass(frozen=True)
class ControlChart:
    """One figure of a check over time."""

    history: Sequence[tuple[CheckRecord, CheckedPoint]]
    """The earliest first."""

    @property
    def latest(self) -> CheckedPoint:
        return self.history[-1][1]

    @cached_property
    def lines(self) -> ControlLines | None:
        return control_lines([point.value for _record, point in self.history])

    @cached_property
    def signals(self) -> list[Signal]:
        return signals([point.value for _record, point in self.history])

    @property
    def latest_signal(self) -> str:
        return str(SIGNALS[self.signals[-1]])

    def plot(self) -> Plot:
        """Return the values by date, with the latest limits and the lines of the first ten."""
        marks = [
            Mark((record.run.calibrated_on - _EPOCH).days, point.value) for record, point in self.history
        ]
        series = [Series(thinned(marks), look="joined")]
        labels = {"beyond_3s": say("Beyond 3 s"), "one_side": say("Seven in a row on one side")}
        for colour, (signal, label) in zip((3, 1), labels.items(), strict=True):
            if marked := [mark for mark, own in zip(marks, self.signals, strict=True) if own == signal]:
                series.append(Series(thinned(marked), label, colour=colour))
        limits = tuple(limit for limit in (self.latest.lower, self.latest.upper) if limit is not None)
        rules = [Rules(limits, say("Specification limits"), dashes="solid")] if limits else []
        if self.lines:
            rules.append(Rules((self.lines.mean,), say("Mean of the first ten"), colour=4, dashes="solid"))
            rules.append(Rules(self.lines.at(2), "± 2 s", colour=4, dashes="dotted"))
            rules.append(Rules(self.lines.at(3), "± 3 s", colour=1))
        y = Axis(self.latest.label, unit=self.latest.unit)
        return Plot(Axis(say("Date of the check"), scale="day"), y, tuple(series), tuple(rules))


def charts_of(plan: CheckPlan) -> list[ControlChart]:
    """Return a chart for each figure, those of the latest record first."""
    records = list(plan.counted_records())
    histories: dict[str, list[tuple[CheckRecord, CheckedPoint]]] = {
        point.key: [] for record in reversed(records) for point in record.checked
    }
    for record in records:
        for point in record.checked:
            histories[point.key].append((record, point))
    return [ControlChart(history) for history in histories.values()]
