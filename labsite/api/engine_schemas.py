"""The parts of the OpenAPI schema that come from the engine's own types, so that the two cannot differ."""

from typing import Any

from pydantic.json_schema import models_json_schema

from labsite.api.resources.reading_shapes import ROW
from labsite.api.serializers import component
from labsite.calibrations.calculation import StageCalculation
from uncertainty.documents.schema import Document, Schema
from uncertainty.procedures.registry import calibrations, procedures
from uncertainty.specifications.schema import SpecificationDocument

Schemas = dict[str, dict[str, Any]]

_FOLDER = "#/components/schemas/"


def engine_schemas() -> Schemas:
    """Return the JSON schemas of documents, settings and results, by their names in the OpenAPI schema."""
    schemas = {"Row": ROW, **_results(), **_settings()}
    documents = [procedure.document_type for procedure in procedures()]
    for document in documents:
        schemas |= _document(document)
    schemas["Document"] = {"anyOf": [component(document.__name__) for document in documents]}
    return schemas | _document(SpecificationDocument)


def _results() -> Schemas:
    _keys, found = models_json_schema([(StageCalculation, "serialization")], ref_template=_FOLDER + "{model}")
    schemas: Schemas = found["$defs"]
    stage = schemas["StageCalculation"]["properties"]
    schemas["Result"], stage["result"], stage["document"] = (
        stage["result"],
        component("Result"),
        component("Document"),
    )
    outlier = {"row": {"type": "integer"}, "column": {"type": "string"}, "message": {"type": "string"}}
    sentence = {
        "type": "object",
        "properties": {"code": {"type": "string"}, "message": {"type": "string"}},
        "required": ["code", "message"],
    }
    beside = {
        "stage": stage["stage"],
        "certified": component("CertifiedResults"),
        "obstacles": {
            "description": "What would keep it from approval.",
            "type": "array",
            "items": component("Fault"),
        },
        "conditions": {
            "description": "How the room departs from the procedures' limits, until it is approved.",
            "type": "array",
            "items": sentence,
        },
        "departures": {
            "description": "How the run departs from its specification, until it is approved.",
            "type": "array",
            "items": sentence,
        },
        "checks": {
            "description": "The specification's yes-or-no checks, with the first section. One that is not met fails it.",
            "type": "array",
            "items": component("BudgetDocument.CheckAnswer"),
        },
        "outliers": {
            "description": "Readings far from their neighbours, until it is approved. They are never dropped.",
            "type": "array",
            "items": {
                "type": "object",
                "properties": outlier | {"table": {"type": "string"}},
                "required": list(outlier),
            },
        },
    }
    schemas["RunResult"] = {
        "allOf": [component("Result"), {"type": "object", "properties": beside, "required": list(beside)}]
    }
    return schemas


def _document(document: type[Schema]) -> Schemas:
    """Its parts take its name before theirs, as two procedures each have a `Reference`."""
    name = document.__name__
    schema = document.model_json_schema(ref_template=f"{_FOLDER}{name}.{{model}}")
    parts = {f"{name}.{part}": found for part, found in schema.pop("$defs", {}).items()}
    if issubclass(document, Document):
        schema["properties"]["readings"] = {"type": ["array", "null"], "items": component("Row")}
    return {name: schema, **parts}


def _settings() -> Schemas:
    schemas = {}
    for procedure in calibrations().values():
        schema = schemas[procedure.settings_type.__name__] = procedure.settings_type.model_json_schema()
        if required := schema.pop("required", None):
            taken = {setting.path for setting in procedure().settings() if setting.from_instrument}
            schema["required"] = [name for name in required if name not in taken]
    return {**schemas, "RunSettings": {"anyOf": [component(name) for name in schemas]}}
