"""The `repeatability` procedure."""

from collections.abc import Iterator

from uncertainty.messages import say
from uncertainty.procedures.base import Data, Procedure
from uncertainty.procedures.examples import Published
from uncertainty.procedures.repeatability import calculation, examples
from uncertainty.procedures.repeatability.certificate import study_tables
from uncertainty.procedures.repeatability.result import RepeatabilityResult
from uncertainty.procedures.repeatability.schema import RepeatabilityDocument
from uncertainty.stated.text import stated_lines
from uncertainty.tables.types import Column


class RepeatabilityStudy(Procedure[RepeatabilityResult]):
    """A study of repeated readings. It gives no certificate."""

    key = "repeatability"
    title = say("Repeatability study")
    document_type = RepeatabilityDocument

    def columns(self, document: Data) -> list[Column]:
        return calculation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> RepeatabilityResult:
        return calculation.evaluate(document)

    def report(self, document: Data, result: RepeatabilityResult) -> Iterator[str]:
        for table in study_tables(result):
            yield from stated_lines(table)

    @classmethod
    def published(cls) -> Iterator[Published]:
        return examples.published()


PROCEDURE = RepeatabilityStudy
