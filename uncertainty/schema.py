"""What every calculation document shares, and how its faults are put into words."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from uncertainty.errors import DocumentError
from uncertainty.messages import say


class Section(BaseModel):
    """A table of a document. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


class Document(Section):
    format: Literal[1] = 1
    title: str = ""
    notes: str = ""
    # Rows are many, and `uncertainty.tables` words their faults better.
    readings: Any = None


SectionType = TypeVar("SectionType", bound=Section)


def parse(schema: type[SectionType], data: Mapping[str, Any]) -> SectionType:
    try:
        return schema.model_validate(dict(data))
    except ValidationError as error:
        fault = error.errors()[0]
        field = ".".join(map(str, fault["loc"]))
        raise DocumentError(say("{field}: {fault}", field=field, fault=fault["msg"]), field=field) from None
