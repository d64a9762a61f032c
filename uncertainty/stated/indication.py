"""What is stated alike of all instruments whose error of indication is found at several levels."""

from collections.abc import Iterable, Sequence
from functools import partial

from uncertainty.calibration.tolerance import Tolerance
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import Message, say
from uncertainty.stated import digits
from uncertainty.stated.printing import deciding_line, worst_verdict
from uncertainty.stated.tables import StatedColumn, Summary, fact, quantity, stretch

ERROR = say("Error of indication")


def places_of(numbers: Iterable[str]) -> int:
    """The most decimal places among them."""
    return max(map(digits.decimals, numbers))


def finest_style(lines: Sequence[CertifiedLine], others: Iterable[float]) -> digits.Style:
    """To as many places as any stated U has, or any of the other figures."""
    stated = [line.rounded.expanded_uncertainty for line in lines]
    return partial(digits.fixed, places=places_of([*stated, *map(digits.plain, others)]))


def summary_of(certified: CertifiedResults, remark: Message) -> Summary:
    """The range, the worst verdict and its largest error. `remark` has said what the error is."""
    lines, unit = certified.lines, certified.level_unit
    low, high = (end(lines, key=lambda line: line.level or 0.0).level_text for end in (min, max))
    shown, verdict = deciding_line(lines), worst_verdict(lines)
    level = quantity(shown.level_text, unit)
    if abs(shown.value) < max(abs(line.value) for line in lines):
        words = say(
            "The error at {level} is given, since it decides the verdict. Others are larger.", level=level
        )
    else:
        words = say("{remark} It is at {level}.", remark=remark, level=level)
        if verdict:
            words = say("{remark} The verdict is the worst of all points.", remark=words)
    return Summary(stretch(low, high, unit) if low != high else quantity(low, unit), verdict, shown, words)


def limit_facts(limits: Tolerance, unit: str) -> list[StatedColumn]:
    """Return the three parts of a limit of error as columns for `facts`."""
    return [
        fact(say("Limit of error, fixed part"), limits.absolute, digits.trimmed, unit=unit),
        fact(say("Limit of error, of the reading"), limits.percent_of_reading, digits.trimmed, unit="%"),
        fact(say("Limit of error, of the span"), limits.percent_of_span, digits.trimmed, unit="%"),
    ]
