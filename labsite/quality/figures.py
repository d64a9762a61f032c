"""The certified figures of a run, each under a key by which another run of the same kind has it too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import Message, say, verbatim
from uncertainty.stated.tables import joined, quantity


@dataclass(frozen=True)
class RunFigure:
    """One certified line, and where it stands in its run."""

    key: str
    section: int
    label: Message
    unit: str
    line: CertifiedLine


def figures_of(run: Run, stages: Sequence[StageCalculation]) -> list[RunFigure]:
    """Return the figures at all points of these stages. One that sums up a whole range is left out."""
    headings = {section.number: section.heading for section in run.sections()}
    figures: list[RunFigure] = []
    for stage in stages:
        place = [headings[stage.section]] if len(headings) > 1 else []
        if stage.stage == "as_left":
            place.append(say("As left"))
        for results in (stage.certified, *stage.certified.further):
            figures += _figures(stage, place, results)
    return figures


def _figures(stage: StageCalculation, place: list[Message], results: CertifiedResults) -> Iterator[RunFigure]:
    series: list[Sequence[CertifiedLine | None]] = [results.lines, results.decreasing]
    for is_decreasing, lines in enumerate(series):
        for line in filter(None, lines):
            words = [*place, _name(results, line), *([say("decreasing")] if is_decreasing else [])]
            key = (
                f"{stage.section}/{stage.stage}/{results.symbol}/{results.unit}/{is_decreasing}/{line.point}"
            )
            yield RunFigure(key, stage.section, joined(words) or results.description, results.unit, line)


def _name(results: CertifiedResults, line: CertifiedLine) -> Message:
    if line.level is None or results.level_symbol == results.symbol:
        if len(results.lines) == 1:
            return results.description
        return say("{figure} at point {point}", figure=results.description, point=verbatim(line.point))
    level = quantity(line.level_text, results.level_unit)
    return say("{figure} at {level}", figure=results.description, level=level)
