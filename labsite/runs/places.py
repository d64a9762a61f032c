"""Where in a run something is: in which section, at which stage, in which table."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from django.utils.http import urlencode

from labsite.calibrations.models import Section, Stage
from labsite.common.errors import Refusal, in_words
from labsite.runs.procedures import reading_table, table_keys
from uncertainty.calibration.records import ReadingTable
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say

Fault = TypeVar("Fault", bound=Refusal | DocumentError)


@dataclass(frozen=True)
class Place:
    section: Section
    stage: Stage = Stage.AS_FOUND
    key: str = ""
    """Of one of the section's tables."""

    @classmethod
    def tables_of(cls, section: Section, stage: Stage = Stage.AS_FOUND) -> list["Place"]:
        return [cls(section, stage, key) for key in table_keys(section)]

    @property
    def table(self) -> ReadingTable:
        return reading_table(self.section, key=self.key)

    def as_arguments(self) -> dict[str, Any]:
        """As the services that store readings take it."""
        return {"section": self.section, "stage": self.stage, "key": self.key}

    @property
    def query(self) -> str:
        """The end of an address. It names only what is not the default."""
        named = {
            "section": self.section.number > 1 and self.section.number,
            "stage": self.stage == Stage.AS_LEFT and self.stage.value,
            "table": self.key,
        }
        query = urlencode({name: value for name, value in named.items() if value})
        return query and f"?{query}"

    @property
    def anchor(self) -> str:
        """Of its stage on the run's page."""
        return anchor_of(self.section.number, self.stage)

    @property
    def name(self) -> str:
        """Its section and table, as far as the run has several."""
        return ", ".join(map(in_words, _names(self.section, self.key)))


def anchor_of(section: int, stage: str) -> str:
    """Return the id of a section's stage within the run's page."""
    return str(stage) if section == 1 else f"section-{section}-{stage}"


@contextmanager
def faults_in(section: Section) -> Iterator[None]:
    """Make a refusal that is raised within the block name this section."""
    try:
        yield
    except (Refusal, DocumentError) as error:
        placed(error, section)
        raise


def placed(error: Fault, section: Section) -> Fault:
    """Makes the error begin with its section and table where there are several, and notes them for programs."""
    key = faulty_table(section, error.field)
    for name in reversed(_names(section, key)):
        if isinstance(error, DocumentError):
            error.message = say("{place}: {fault}", place=name, fault=error.message)
        else:
            error.message = f"{in_words(name)}: {error.message}"
    error.args = (error.message,)
    vars(error).update(section=section.number, table=key)
    return error


def faulty_table(section: Section, field: str) -> str | None:
    """The key of the table that an error's field names."""
    return next((place.key for place in Place.tables_of(section) if place.table.place == field), None)


def _names(section: Section, key: str | None) -> list[Message]:
    names = [section.heading] if len(section.run.sections()) > 1 else []
    if key is not None and len(table_keys(section)) > 1 and (title := reading_table(section, key=key).title):
        names.append(title)
    return names
