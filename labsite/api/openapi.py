"""What the OpenAPI schema says of every operation alike."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator

from labsite.api import idempotency
from labsite.api.engine_schemas import engine_schemas
from labsite.api.serializers import component

Json = dict[str, Any]

_DESCRIPTION = """\
Send `Authorization: Bearer TOKEN` with every request. A calibration takes five steps:

1. Find or add the instrument, and find the reference standard.
2. Start a run.
3. Add its readings, one at a time, in batches or as a file.
4. Read its result.
5. Submit it. A quality manager approves it in the pages, and its certificate is then listed here.

Unknown keys and parameters are errors. Every error has the shape `Error`.
"""
_ERRORS = {
    400: "Bad input. Nothing is stored.",
    401: "No token, or one that is unknown, expired or revoked.",
    403: "Your role does not allow it.",
    404: "No such record or page.",
    406: "The Accept header does not allow JSON.",
    409: "The record is not in the state for it, or someone has changed it.",
    411: "The body has no Content-Length.",
    413: "The body is too large.",
    415: "The body's Content-Type is not one that this operation takes.",
    422: "The Idempotency-Key was used for another request.",
    429: "Too many requests. Retry-After gives the seconds to wait.",
    507: "The server's disk is full. Nothing is stored.",
}
_NOT_FOR = {"get": (403, 411, 413, 415, 422, 507), "post": (), "put": (422,), "patch": (422,)}
_FAULT = {
    "code": {"type": "string", "description": "For programs, such as `not_a_number` or `stale_revision`."},
    "message": {"type": "string", "description": "For people, in the user's language."},
    "field": {
        "type": ["string", "null"],
        "description": "A dotted path into the body, a parameter or a header.",
    },
    "row": {"type": ["integer", "null"], "description": "In a table, from 1."},
    "column": {"type": ["string", "null"]},
}
_PLACE = {
    "section": {"type": "integer", "description": "Its number in the run, unless that is 1."},
    "table": {"type": "string", "description": "Its key, where it is not the section's main table."},
}
_ERROR = {
    **_FAULT,
    "others": {"type": "array", "items": component("Fault"), "description": "Further faults."},
}
_ERROR_EXAMPLE = {
    "code": "not_a_number",
    "message": "Row 2, column F1: “2.0O4” is not a number. Correct it.",
    "field": "readings",
    "row": 2,
    "column": "F1",
    "others": [],
}
_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "Any text that is unique to this request. A retry with it gets the first answer, and adds nothing.",
    "schema": {
        "type": "string",
        "minLength": 1,
        "maxLength": idempotency.MAX_KEY_LENGTH,
        "pattern": "^[ -~]+$",
    },
}
_LOCATION = {"Location": {"description": "Where to read it.", "schema": {"type": "string", "format": "uri"}}}


@cache
def openapi_schema(language: str) -> Json:
    """`language` is the active one, in which the models' help texts come out."""
    schema: Json = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    return schema


def complete(result: Json, **_hook_arguments: Any) -> Json:
    """A postprocessing hook of drf-spectacular."""
    result["info"]["description"] = _DESCRIPTION
    schemas = result["components"]["schemas"]
    for name, schema in schemas.items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
        for field in schema.get("properties", {}).values():
            # To a validator that ignores formats, an empty email address would be both of its forms.
            if "oneOf" in field:
                field["anyOf"] = field.pop("oneOf")
            # drf-spectacular forgets that a read-only one may be empty.
            if field.get("readOnly") and field.get("format") == "email":
                del field["format"]
    schemas["PatchedRunChangeRequest"]["required"] = ["revision"]
    schemas["PatchedSectionChangeRequest"]["required"] = ["revision"]
    for name in ("PatchedBudgetChangeRequest", "PatchedSpecificationChangeRequest"):
        schemas[name]["required"] = ["is_archived"]
    added = engine_schemas() | {
        "Fault": {"type": "object", "properties": _FAULT | _PLACE, "required": list(_FAULT)},
        "Error": {
            "type": "object",
            "properties": _ERROR | _PLACE,
            "required": list(_ERROR),
            "examples": [_ERROR_EXAMPLE],
        },
    }
    if twice := added.keys() & schemas.keys():
        raise ValueError(f"The engine and a serializer both have the names {sorted(twice)}.")
    result["components"]["schemas"] = dict(sorted((schemas | added).items()))
    result["components"]["responses"] = {
        f"Error{status}": {
            "description": words,
            "content": {"application/json": {"schema": component("Error")}},
        }
        for status, words in _ERRORS.items()
    }
    for path, operations in result["paths"].items():
        result["paths"][path] = {method: operations[method] for method in _NOT_FOR if method in operations}
        for method, operation in operations.items():
            _complete_operation(method, operation)
    return result


def _complete_operation(method: str, operation: Json) -> None:
    for status, response in operation["responses"].items():
        response["description"] = {"201": "Stored.", "202": "Started."}.get(status, "Done.")
        shape = response.get("content", {}).get("application/json", {}).get("schema", {})
        if status != "200" and shape not in (component("Receipt"), component("RunJobs")):
            response["headers"] = _LOCATION
    for status in _ERRORS:
        if status not in _NOT_FOR[method]:
            operation["responses"][str(status)] = {"$ref": f"#/components/responses/Error{status}"}
    if method == "post":
        operation.setdefault("parameters", []).append(_KEY)
    operation.get("parameters", []).sort(key=lambda parameter: parameter["in"] != "path")
    if "requestBody" in operation and operation["operationId"] != "runs_submit":
        operation["requestBody"]["required"] = True
