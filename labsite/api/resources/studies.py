"""Stored repeatability studies, which a budget's component can cite."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource
from labsite.api.idempotency import once
from labsite.api.resources.budgets import fields_of_the_document
from labsite.api.results import result_json
from labsite.api.serializers import Body, component, object_field
from labsite.calibrations.models import Study
from labsite.common.filters import SearchFilterSet
from labsite.procedures.studies.services import store_study


class StudySerializer(serializers.ModelSerializer):
    created_by = serializers.CharField()

    class Meta:
        model = Study
        fields = read_only_fields = ["id", "title", "created_by", "created_at"]
        extra_kwargs = {"id": {"help_text": "What a component names as its `study`."}}


class StudyWithResultSerializer(StudySerializer):
    document = object_field(component("RepeatabilityDocument"))
    result = serializers.SerializerMethodField()

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "document", "result"]

    @extend_schema_field(component("RepeatabilityResult"))
    def get_result(self, study: Study) -> dict[str, Any]:
        return result_json(study.result)


class NewStudySerializer(Body):
    document = object_field(component("RepeatabilityDocument"), help_text="With a `title`.")


@extend_schema_view(
    list=extend_schema(summary="Find studies"), retrieve=extend_schema(summary="Read a study and its result")
)
class Studies(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Study.objects.select_related("created_by").defer("document")
    filterset_class = SearchFilterSet

    def get_serializer_class(self) -> type[StudySerializer]:
        return StudySerializer if self.action == "list" else StudyWithResultSerializer

    @extend_schema(summary="Store a study", request=NewStudySerializer)
    def create(self, request: Request) -> Response:
        """It never changes afterwards."""
        values = NewStudySerializer.read(request.data)

        def add() -> Response:
            with fields_of_the_document():
                study = store_study(actor=self.actor, **values)
            return self.created(StudyWithResultSerializer(study), "study-detail", study.pk)

        return once(request, add)
