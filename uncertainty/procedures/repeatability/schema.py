"""The document of the `repeatability` procedure."""

from typing import Annotated, Literal

from pydantic import Field

from uncertainty.documents.schema import Document, Schema
from uncertainty.limits import MAX_ROWS

MAX_SERIES = 100_000

Readings = Annotated[list[float], Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)]


class Summary(Schema):
    """A series that is known only by its length, its mean, and its standard deviation or range."""

    n: int = Field(ge=1, le=MAX_ROWS)
    mean: float
    s: float | None = Field(default=None, ge=0)
    range: float | None = Field(default=None, ge=0)


class RepeatabilityDocument(Document):
    """Repeated readings: as series, as summaries of series, or as a table."""

    procedure: Literal["repeatability"] = "repeatability"
    series: list[Readings] | None = Field(default=None, min_length=1, max_length=MAX_SERIES)
    summaries: list[Summary] | None = Field(default=None, min_length=1, max_length=MAX_SERIES)
    sigma: float | None = Field(default=None, gt=0)
    probability: float = Field(default=0.95, gt=0, lt=1)
    unit: str = ""
