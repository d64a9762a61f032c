"""What can be run, and what each procedure asks for."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource
from labsite.api.results import WordsField
from labsite.calibrations.models import Section
from labsite.calibrations.models.runs import procedure_choices
from labsite.procedures.offer import blank_sections
from labsite.runs import procedures
from labsite.runs.places import Place
from uncertainty.tables.types import Column


class ColumnSerializer(serializers.Serializer):
    name = serializers.CharField()
    unit = serializers.CharField(
        help_text="Of cells that name no other. Empty for a pure number or a raw signal."
    )
    description = WordsField(allow_null=True)
    required = serializers.BooleanField()  # type: ignore[assignment]
    is_text = serializers.BooleanField()


class RoleSerializer(serializers.Serializer):
    role = serializers.CharField(source="key", help_text="Its key in a run's `references`.")
    description = WordsField(source="label")
    unit = serializers.CharField(help_text="The reference's own unit must be of this kind.")


class TableSerializer(serializers.Serializer):
    table = serializers.CharField(
        source="key", help_text="Its key. Empty for the main one, which needs no name."
    )
    title = WordsField(source="table.title", allow_null=True)
    role = serializers.CharField(
        source="table.role",
        help_text="Of the reference that it is measured against, where there are several.",
    )
    is_optional = serializers.BooleanField(source="table.is_optional")


class ProcedureSerializer(serializers.Serializer):
    title = serializers.CharField()
    procedure = serializers.ChoiceField(procedure_choices())
    budget_version = serializers.IntegerField(
        allow_null=True, help_text="Name it in a new run, where there is one."
    )
    is_approved = serializers.BooleanField(help_text="No certificate is issued from it until it is.")
    references = RoleSerializer(many=True)
    settings = serializers.DictField(help_text="A JSON Schema of the run's `settings`.")
    columns = ColumnSerializer(
        many=True, allow_null=True, help_text="Null where they follow from the settings: see the run's own."
    )
    tables = TableSerializer(
        many=True,
        help_text="With the usual settings. Others may give more tables and roles: see the section's own.",
    )


class Procedures(Resource):
    filter_backends = ()

    @extend_schema(summary="List what can be run", responses=ProcedureSerializer(many=True))
    def list(self, request: Request) -> Response:
        return self.page_of([_described(each) for each in blank_sections()], ProcedureSerializer)


def _described(section: Section) -> dict[str, Any]:
    version = section.budget_version
    defaults = {
        each.path: each.default for each in section.calibration.settings() if each.default is not None
    }
    section.settings = procedures.nearest_settings(section, defaults)
    columns: list[Column] | None = procedures.grid_columns(section) if version else None
    return {
        "title": section.procedure_title,
        "procedure": section.procedure,
        "budget_version": section.budget_version_id,
        "is_approved": version is None or version.approved_at is not None,
        "references": procedures.reference_roles(section),
        "settings": section.calibration.settings_schema(),
        "columns": columns,
        "tables": Place.tables_of(section),
    }
