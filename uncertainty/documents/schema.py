"""What every calculation document shares, and how its faults are put into words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.headers import nearest
from uncertainty.work_limit import spend

_KINDS = {
    "float_type": say("a number"),
    "finite_number": say("a finite number"),
    "int_type": say("a whole number"),
    "string_type": say("a text in quotation marks"),
    "bool_type": say("true or false"),
    "list_type": say("a list in square brackets"),
    "tuple_type": say("a list in square brackets"),
    "dict_type": say("a table of keys and values"),
    "model_type": say("a table of keys and values"),
}
_FAULTS_COMPARED = 50


class Schema(BaseModel):
    """A table of a document. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


SourceKind = Literal["standard", "maker", "customer", "lab"]


class CheckAnswer(Schema):
    """A yes-or-no check of the item. `is_met` is None until it is answered."""

    label: str
    is_met: bool | None = None


class Citation(Schema):
    """The specification that a run's document follows."""

    title: str
    version: int
    kind: SourceKind
    source: str
    checks: list[CheckAnswer] = []
    gives_verdict: bool = True
    """False where the customer wants no verdict. A failed check is then only printed."""
    gives_limits: bool = True
    """False where the run is judged by limits that were entered for it, and are not the specification's."""


class Document(Schema):
    """The keys that the documents of all procedures have."""

    format: Literal[1] = 1
    title: str = ""
    notes: str = ""
    # Rows are many, and `uncertainty.tables` words their faults better.
    readings: Any = None
    specification: Citation | None = None


SchemaType = TypeVar("SchemaType", bound=Schema)


def parse(schema: type[SchemaType], data: Mapping[str, Any]) -> SchemaType:
    """Check data against a schema. A validator may raise DocumentError, with a field below its own."""
    try:
        return schema.model_validate(dict(data))
    except ValidationError as error:
        spend(10 * error.error_count())
        raise _refusal(schema, data, error.errors(include_url=False)[:_FAULTS_COMPARED]) from None


def _refusal(schema: type[Schema], data: Mapping[str, Any], faults: list[ErrorDetails]) -> DocumentError:
    # A misspelt key also shows as a missing one, and is the better thing to report.
    first = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    # A key that takes several forms has a fault for each: the deepest is about the form that was meant.
    paths = [_path(data, fault) for fault in faults]
    start = _path(data, first)
    path = max((path for path in paths if path[: len(start)] == start), key=len)
    faults = [fault for fault, its_path in zip(faults, paths, strict=True) if its_path == path]
    field = ".".join(map(shorten, path))

    fault = next((fault for fault in faults if _wanted(fault) is None), None)
    if fault is None:
        return DocumentError(_wrong_kind(field, faults), field=field)
    if isinstance(cause := fault.get("ctx", {}).get("error"), DocumentError):
        return _placed(cause, field)
    if fault["type"] == "extra_forbidden":
        return DocumentError(_unknown_key(field, path, schema), field=field, code="unknown_key")
    if fault["type"] == "missing":
        return DocumentError(say("{field} is missing. Add it.", field=field), field=field, code="missing_key")
    return DocumentError(_out_of_bounds(field, fault), field=field)


def _path(data: Any, fault: ErrorDetails) -> list[str]:
    """The fault's place in the data, without the names that pydantic gives to a union's members."""
    path = []
    for depth, step in enumerate(fault["loc"], 1):
        is_key = isinstance(data, Mapping) and step in data
        if is_key or (isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)):
            data = data[step]
        elif fault["type"] != "missing" or depth < len(fault["loc"]):
            continue
        path.append(str(step))
    return path


def _placed(cause: DocumentError, field: str) -> DocumentError:
    if not field or cause.field.startswith(field):
        return cause
    field = f"{field}.{cause.field}" if cause.field else field
    message = say("{field}: {fault}", field=field, fault=cause.message)
    return DocumentError(message, field=field, code=cause.code)


def _wanted(fault: ErrorDetails) -> Message | None:
    if fault["type"] != "literal_error":
        return _KINDS.get(fault["type"])
    *others, last = fault["ctx"]["expected"].replace("'", '"').split(" or ")
    if not others:
        return say("{text}", text=last)
    return say("{first} or {second}", first=others[0], second=last)


def _wrong_kind(field: str, faults: list[ErrorDetails]) -> Message:
    wanted, *others = [kind for fault in faults if (kind := _wanted(fault))]
    for other in others:
        if other != wanted:
            wanted = say("{first} or {second}", first=wanted, second=other)
    found = faults[0]["input"]
    if isinstance(found, str):
        return say(
            "{field} must be {wanted}, not the text “{found}”.",
            field=field,
            wanted=wanted,
            found=shorten(found),
        )
    return say("{field} must be {wanted}.", field=field, wanted=wanted)


def _out_of_bounds(field: str, fault: ErrorDetails) -> Message:
    bounds = fault.get("ctx", {})
    match fault["type"]:
        case "greater_than":
            return say("{field} must be greater than {limit}.", field=field, limit=bounds["gt"])
        case "greater_than_equal":
            return say("{field} must be at least {limit}.", field=field, limit=bounds["ge"])
        case "less_than":
            return say("{field} must be less than {limit}.", field=field, limit=bounds["lt"])
        case "less_than_equal":
            return say("{field} must be at most {limit}.", field=field, limit=bounds["le"])
        case "too_short" | "string_too_short" if bounds["min_length"] == 1:
            return say("{field} must not be empty.", field=field)
        case "too_short":
            return say("{field} needs at least {limit} entries.", field=field, limit=bounds["min_length"])
        case "too_long":
            return say("{field} may have at most {limit} entries.", field=field, limit=bounds["max_length"])
        case "string_too_long":
            return say(
                "{field} may have at most {limit} characters.", field=field, limit=bounds["max_length"]
            )
    return say("{field} has a value that cannot be used. Correct it.", field=field)


def _unknown_key(field: str, path: list[str], schema: type[Schema]) -> Message:
    keys = _keys_at(schema, path[:-1])
    if meant := nearest(path[-1], keys):
        return say("{field} is not a known key. Did you mean {meant}?", field=field, meant=meant)
    return say(
        "{field} is not a known key. Remove it, or use one of these: {keys}.",
        field=field,
        keys=", ".join(keys),
    )


def _keys_at(schema: type[Schema], path: Sequence[str]) -> dict[str, Any]:
    keys = _keys([schema])
    for step in path:
        # Any other step is an index, or a name that the user chose.
        if schemas := list(_schemas_in(keys.get(step))):
            keys = _keys(schemas)
    return keys


def _keys(schemas: Sequence[type[BaseModel]]) -> dict[str, Any]:
    fields = (field for schema in schemas for field in schema.model_fields.items())
    return {info.alias or name: info.annotation for name, info in fields}


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_args(annotation):
        for argument in get_args(annotation):
            yield from _schemas_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
