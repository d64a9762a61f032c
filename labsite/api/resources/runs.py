"""A run, from its start to its submission. Approval is for a person, in the pages."""

from contextlib import suppress
from typing import Any

from django.core.cache import cache
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.review import chain_obstacles
from labsite.api.base import Resource, changed
from labsite.api.errors import fault_of
from labsite.api.idempotency import once
from labsite.api.resources import run_shapes as shapes
from labsite.api.resources.reading_shapes import StageQuery
from labsite.api.results import result_json
from labsite.api.serializers import Body, component
from labsite.calibrations.models import Run
from labsite.calibrations.runs import checks, evaluation, grid, procedures, readings, services
from labsite.calibrations.runs.filters import RunFilter
from labsite.common.errors import BAD_INPUT, Refusal, in_words
from labsite.equipment.models import Reference
from uncertainty.procedures.registry import DEFAULT_OF_A_RUN, key_of
from uncertainty.tables.types import Outlier

_EXAMPLES = {
    "A testing machine": {"instrument": 1, "reference": 1, "temperature_start": 25},
    "A frequency standard": {
        "instrument": 2,
        "procedure": "frequency",
        "reference": 2,
        "settings": {"kind": "frequency", "interval": 1, "nominal": 10_000_000},
        "temperature_start": 23,
    },
}


@extend_schema_view(list=extend_schema(summary="Find runs"), retrieve=extend_schema(summary="Read a run"))
class Runs(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Run.objects.select_related("measured_by", "certificate").prefetch_related(
        "references", "budget_version"
    )
    serializer_class = shapes.RunSerializer
    filterset_class = RunFilter
    queries = {"result": StageQuery, "document": StageQuery, "columns": StageQuery}

    @extend_schema(
        summary="Start a run",
        request=shapes.NewRunSerializer,
        examples=[OpenApiExample(name, body, request_only=True) for name, body in _EXAMPLES.items()],
    )
    def create(self, request: Request) -> Response:
        """A testing machine's `unit`, `capacity` and `resolution` come from the instrument, unless `settings` has them."""

        def start() -> Response:
            values = shapes.NewRunSerializer.read(request.data)
            version = values.get("budget_version")
            values.setdefault("procedure", key_of(version.document) if version else DEFAULT_OF_A_RUN)
            today = timezone.localdate()
            values.setdefault("received_on", min(today, values.get("calibrated_on", today)))
            single, by_role = values.pop("reference", None), values.pop("references", {})
            run = Run(**values)
            services.create_run(actor=self.actor, run=run, references=_by_role(run, single, by_role))
            return self.created(shapes.RunSerializer(run), "run-detail", run.pk)

        return once(request, start)

    @extend_schema(
        summary="Change a run's details, settings or references", request=shapes.RunChangeSerializer
    )
    def partial_update(self, request: Request, pk: int) -> Response:
        """Refused with 409 if the run is no longer at the `revision` that you name."""
        run, values = self.get_object(), shapes.RunChangeSerializer.read(request.data)
        revision, reason = values.pop("revision"), values.pop("reason", "")
        references = _by_role(run, values.pop("reference", None), values.pop("references", {}))
        settings = {**run.settings, **values.pop("settings", {})}
        run.settings = {key: value for key, value in settings.items() if value is not None}
        # What was not sent is saved as it was read, so that reading must be of the revision named.
        seen = revision if revision == run.revision else 0
        saved = services.update_run(
            actor=self.actor, run=changed(run, values), revision=seen, references=references, reason=reason
        )
        return Response(shapes.RunSerializer(saved).data)

    @extend_schema(
        summary="List the columns of a run's table",
        parameters=[StageQuery],
        responses=shapes.ColumnsSerializer,
    )
    def columns(self, request: Request, pk: int) -> Response:
        """A testing machine's table also takes further series, such as `F4` and `X4`, and `F_down` and `X_down`."""
        run = self.get_object()
        headers = readings.live_batches(run, self.query["stage"]).order_by().values_list("columns", flat=True)
        names = {name for header in headers.distinct() for name, _unit in header}
        return Response(shapes.ColumnsSerializer({"columns": procedures.grid_columns(run, names)}).data)

    @extend_schema(
        summary="Read a run's result", parameters=[StageQuery], responses={200: component("RunResult")}
    )
    def result(self, request: Request, pk: int) -> Response:
        """As approved, or else as the records stand now. Incomplete readings give a 400 with the row and column."""
        run, stage = self.get_object(), self.query["stage"]
        calculation = evaluation.calculation_of(run, stage)
        is_open = not run.frozen_id
        outliers = _outliers(run, stage) if is_open else []
        obstacles = [*checks.obstacles(run, [calculation]), *chain_obstacles(run)] if is_open else []
        return Response(
            {
                **result_json(calculation.result),
                "stage": stage,
                "certified": calculation.certified.to_dict(),
                "obstacles": [fault_of(obstacle) for obstacle in obstacles],
                "outliers": [
                    {"row": found.row, "column": found.column, "message": in_words(found.message)}
                    for found in outliers
                ],
            }
        )

    @extend_schema(
        summary="Read a run's calculation document",
        parameters=[StageQuery],
        responses={200: component("Document")},
    )
    def document(self, request: Request, pk: int) -> Response:
        """It is self-contained: `evaluate` gives the run's result from it."""
        return Response(evaluation.calculation_of(self.get_object(), self.query["stage"]).document)

    @extend_schema(summary="Submit a run for review", request=shapes.SubmissionSerializer)
    def submit(self, request: Request, pk: int) -> Response:
        """Starts its simulation if it needs one. A quality manager then approves it in the pages; no token can."""
        run, values = self._worked_out(), shapes.SubmissionSerializer.read(request.data)
        return once(request, lambda: _shown(services.submit_run(actor=self.actor, run=run, **values)))

    @extend_schema(summary="Take a run back from review", request=None)
    def recall(self, request: Request, pk: int) -> Response:
        run = self.get_object()
        Body.read(request.data)
        return once(request, lambda: _shown(services.recall_run(actor=self.actor, run=run)))

    @extend_schema(summary="Cancel a run", request=shapes.CancellationSerializer)
    def cancel(self, request: Request, pk: int) -> Response:
        """It stays in the records."""
        run, values = self.get_object(), shapes.CancellationSerializer.read(request.data)
        return once(request, lambda: _shown(services.cancel_run(actor=self.actor, run=run, **values)))

    @extend_schema(
        summary="Start a run's Monte Carlo check", request=None, responses={202: shapes.RunJobsSerializer}
    )
    def simulate(self, request: Request, pk: int) -> Response:
        """When the jobs are done, the run's result holds the simulation."""
        run = self._worked_out()
        Body.read(request.data)

        def start() -> Response:
            jobs = services.simulate_run(actor=self.actor, run=run)
            return Response(shapes.RunJobsSerializer({"jobs": jobs}, context={"view": self}).data, status=202)

        return once(request, start)

    def _worked_out(self) -> Run:
        """With its result in the cache, so that an Idempotency-Key's lock is not held while that is computed."""
        run: Run = self.get_object()
        with suppress(*BAD_INPUT):
            for stage in readings.stages_of(run) if run.is_editable else ():
                evaluation.first_order(run, stage)
        return run


def _shown(run: Run) -> Response:
    return Response(shapes.RunSerializer(run).data)


def _outliers(run: Run, stage: str) -> list[Outlier]:
    found = cache.get_or_set(
        f"api-outliers:{readings.version_of(run, stage)}",
        lambda: grid.outliers(readings.current_table(run, stage)),
    )
    return list(found or [])


def _by_role(run: Run, single: Reference | None, by_role: dict[str, Any]) -> dict[str, Reference]:
    if single is None:
        return by_role
    if by_role:
        raise Refusal(_("Give either `reference` or `references`, not both."), field="reference")
    if run.calibration.is_written_by_the_lab and not (run.budget_version and run.budget_version.is_procedure):
        return {}  # The service refuses the version.
    roles = [role.key for role in procedures.reference_roles(run)]
    if len(roles) != 1:
        message = _("This procedure has {count} roles for references. Fill them in `references`: {roles}.")
        raise Refusal(message.format(count=len(roles), roles=", ".join(roles) or "{}"), field="reference")
    return {roles[0]: single}
