"""The forms in which readings are sent and shown."""

import json
from collections.abc import Mapping
from typing import Any, get_args

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from labsite.api.parsers import table_file_parsers
from labsite.api.serializers import Parameters, component
from labsite.calibrations.models import Run, Stage
from labsite.runs.places import Place
from uncertainty.tables.types import UnitOrigin

_MAX_NUMBER = 2**31 - 1
FILE_OPTIONS = ("decimal_mark", "sheet", "table_number", "assignment", "units")

ROW = {
    "type": "object",
    "description": "Cells by column name. A name may carry a unit, as in `F1 [N]`. A number keeps its digits.",
    "additionalProperties": {"type": ["number", "string", "null"]},
    "minProperties": 1,
}
SHOWN_ROW = {"type": "object", "additionalProperties": {"type": ["string", "null"]}}
EXAMPLES = {
    "A batch": {
        "readings": [
            {"nominal": 0, "F1": 0, "X1": 0, "F2": 0, "X2": 0, "F3": 0, "X3": 0},
            {"nominal": 2, "F1": 2.004, "X1": 0.21112, "F2": 2.0, "X2": 0.21085, "F3": 2.0, "X3": 0.21083},
        ]
    },
    "One row": {"nominal": 2, "F1": 2.004, "X1": 0.21112},
    "The second series of row 2": {"first_row": 2, "readings": [{"F2": 2.0, "X2": 0.21085}]},
    "Frequency values": {"values": [10000000.0012, 10000000.0009]},
}


class StageQuery(Parameters):
    stage = serializers.ChoiceField(
        Stage.choices, default=Stage.AS_FOUND.value, help_text="Before or after an adjustment."
    )
    section = serializers.IntegerField(
        required=False,
        min_value=1,
        help_text="The number of one of the run's sections. By default the first.",
    )


class TableQuery(StageQuery):
    table = serializers.CharField(
        required=False,
        max_length=100,
        help_text="A key among the section's `tables`. By default its main one.",
    )


class _Options(TableQuery):
    reason = serializers.CharField(
        required=False, allow_blank=True, max_length=1000, help_text="Why a stored reading changes."
    )
    decimal_mark = serializers.ChoiceField(
        [(".", "Point"), (",", "Comma")], required=False, help_text="Of a file in which it cannot be told."
    )
    sheet = serializers.CharField(required=False, max_length=200, help_text="Of a workbook with several.")
    table_number = serializers.IntegerField(
        required=False, min_value=0, help_text="Of a file with several tables, from 1. 0 reads them as one."
    )
    assignment = serializers.CharField(
        required=False,
        max_length=10_000,
        help_text='A JSON object of a file\'s headers and the columns that they are: `{"Dev1/ai0": "F1", "#3": ""}`.',
    )
    units = serializers.CharField(
        required=False,
        max_length=10_000,
        help_text='A JSON object of a file\'s headers and the units of their cells: `{"Dev1/ai0": "N"}`.',
    )

    def validate_assignment(self, text: str) -> dict[str, str]:
        try:
            found = json.loads(text)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict) or not all(isinstance(value, str) for value in found.values()):
            raise serializers.ValidationError(_("Send a JSON object with a text for each header."))
        return found

    validate_units = validate_assignment


class AddOptions(_Options):
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="If given, they are stored only at this revision of the run."
    )
    first_row = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=_MAX_NUMBER,
        help_text="The row of the run's table, from 1, that the first row sent fills. Without it, rows are appended.",
    )


class ReplaceOptions(_Options):
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="The run's, as you saw it. Required, in the query or the body."
    )


def place_of(run: Run, options: Mapping[str, Any]) -> Place:
    """Return the table that a request's options name."""
    section = run.section(options["section"]) if "section" in options else run.first_section
    return Place(section, Stage(options["stage"]), options.get("table", ""))


class FileSerializer(Parameters):
    file = serializers.FileField()


class SourceSerializer(serializers.Serializer):
    header = serializers.CharField(help_text="In the file. A third column without one is `#3`.")
    name = serializers.CharField(help_text="The column that it was read as.")
    unit = serializers.CharField(allow_blank=True)
    unit_from = serializers.ChoiceField(get_args(UnitOrigin))
    first_values = serializers.ListField(child=serializers.CharField(allow_blank=True))


class ReceiptSerializer(serializers.Serializer):
    stage = serializers.ChoiceField(Stage.choices)
    first_row = serializers.IntegerField(help_text="Where in the run's table the first row sent now stands.")
    rows = serializers.IntegerField(help_text="How many were sent.")
    total_rows = serializers.IntegerField(help_text="Of the table.")
    revision = serializers.IntegerField(help_text="Of the run, with these readings.")
    warnings = serializers.ListField(
        child=serializers.CharField(),
        help_text="What was left out, is still missing or lies far from its neighbours. Rows count in what was sent.",
    )
    columns = SourceSerializer(many=True, required=False, help_text="Of a file: its columns of numbers.")


def bodies(options: type[Parameters]) -> dict[str, Any]:
    """A request's schema, by media type."""
    fields = {name: _field_schema(field) for name, field in options().fields.items()}
    in_json = {name: schema for name, schema in fields.items() if name not in FILE_OPTIONS}
    rows = {"type": "array", "items": component("Row")}
    values = {
        "type": "array",
        "items": {"type": ["number", "string"]},
        "description": "For a run with one column.",
    }
    file = {
        "type": "string",
        "format": "binary",
        "description": "CSV, TSV, text columns, .xlsx, .xls or .ods.",
    }
    forms = [
        _object("A batch", "readings", rows, in_json),
        _object("Plain values", "values", values, in_json),
        {"title": "A list of rows", **rows},
        component("Row"),
    ]
    return {
        "application/json": {"oneOf": forms},
        "multipart/form-data": _object("A file", "file", file, fields),
        **{parser.media_type: OpenApiTypes.BINARY for parser in table_file_parsers()},
    }


def _object(title: str, key: str, content: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    properties = {key: content, **options}
    return {
        "title": title,
        "type": "object",
        "properties": properties,
        "required": [key],
        "additionalProperties": False,
    }


def _field_schema(field: serializers.Field) -> dict[str, Any]:
    described = {"description": str(field.help_text)}
    if isinstance(field, serializers.IntegerField):
        return {"type": "integer", "minimum": 1, **described}
    if isinstance(field, serializers.ChoiceField):
        return {"type": "string", "enum": list(field.choices), **described}
    return {"type": "string", **described}
