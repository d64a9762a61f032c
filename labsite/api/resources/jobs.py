"""Monte Carlo simulations, under way and done."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import Avg
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource
from labsite.api.idempotency import once
from labsite.api.results import WordsField, result_json
from labsite.api.serializers import Body, component
from labsite.calibrations.models import Job
from labsite.simulations.selectors import job_result
from labsite.simulations.services import cancel_job


class JobSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField(
        help_text="Poll this until the state is done, failed or cancelled."
    )
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    failure = WordsField(allow_null=True, help_text="Why it failed.")
    created_by = serializers.CharField()

    class Meta:
        model = Job
        fields = ["id", "url", "state", "progress", "failure", "created_by", "created_at", "finished_at"]
        read_only_fields = fields

    def get_url(self, job: Job) -> str:
        return str(self.context["view"].address("job-detail", job.pk))

    def get_progress(self, job: Job) -> float:
        listed = getattr(job, "listed_progress", None)
        return job.progress if listed is None or job.is_finished else float(listed)


class JobWithResultSerializer(JobSerializer):
    result = serializers.SerializerMethodField(help_text="Once it is done.")

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "result"]

    @extend_schema_field({"oneOf": [component("BudgetResult"), {"type": "null"}]})
    def get_result(self, job: Job) -> dict[str, Any] | None:
        result = job_result(job)
        return result_json(result) if result else None


class JobFilter(django_filters.FilterSet):  # type: ignore[misc]
    state = django_filters.ChoiceFilter(choices=Job.State.choices)


def accepted(view: Resource, start: Callable[[], Job]) -> Response:
    """A job that was done before is answered with its result, which the job keeps and the key need not."""

    def change() -> Response:
        data = JobSerializer(start(), context={"view": view}).data
        return Response(data, status=202, headers={"Location": data["url"]})

    def with_result(shown: dict[str, Any]) -> dict[str, Any]:
        result = job_result(Job.objects.get(pk=shown["id"])) if shown["state"] == Job.State.DONE else None
        return {**shown, "result": result_json(result) if result else None}

    return once(view.request, change, complete=with_result)


class Jobs(Resource):
    queryset = Job.objects.select_related("created_by").defer("document", "parts").order_by("-pk")
    serializer_class = JobWithResultSerializer
    filterset_class = JobFilter

    @extend_schema(summary="List simulations", responses=JobSerializer(many=True))
    def list(self, request: Request) -> Response:
        jobs = self.filter_queryset(self.get_queryset())
        return self.page_of(
            jobs.annotate(listed_progress=Avg("points__progress", default=0.0)), JobSerializer
        )

    @extend_schema(summary="Poll a simulation")
    def retrieve(self, request: Request, pk: int) -> Response:
        return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(summary="Cancel a simulation", request=None)
    def cancel(self, request: Request, pk: int) -> Response:
        job = self.get_object()
        Body.read(request.data)
        return once(
            request, lambda: Response(self.get_serializer(cancel_job(actor=self.actor, job=job)).data)
        )
