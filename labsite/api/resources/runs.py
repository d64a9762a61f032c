"""A run, from its start to its submission. Approval is for a person, in the pages."""

from contextlib import suppress
from functools import partial
from typing import Any

from django.core.cache import cache
from django.utils import timezone
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed
from labsite.api.errors import fault_of
from labsite.api.idempotency import once
from labsite.api.resources import run_shapes as shapes
from labsite.api.resources.reading_shapes import StageQuery, TableQuery, place_of
from labsite.api.resources.sections import apply_change, by_role_of, take_section
from labsite.api.resources.specifications import start_from, take_specification
from labsite.api.results import result_json
from labsite.api.serializers import Body, component
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, Refusal, in_words
from labsite.runs import checks, evaluation, grid, procedures, readings, services
from labsite.runs.answers import answer_checks
from labsite.runs.conditions import deviations_of
from labsite.runs.copies import repeat_run
from labsite.runs.departures import departures
from labsite.runs.filters import RunFilter
from labsite.runs.places import Place
from labsite.runs.specified import start_specified_run
from uncertainty.errors import DocumentError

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
    queryset = Run.objects.select_related(
        "measured_by", "certificate", "specification_version"
    ).prefetch_related(
        "all_sections__references", "all_sections__budget_version", "all_sections__instrument_range"
    )
    serializer_class = shapes.RunSerializer
    filterset_class = RunFilter
    queries = {"result": StageQuery, "document": StageQuery, "columns": TableQuery}

    @extend_schema(
        summary="Start a run",
        request=shapes.NewRunSerializer,
        examples=[OpenApiExample(name, body, request_only=True) for name, body in _EXAMPLES.items()],
    )
    def create(self, request: Request) -> Response:
        """A testing machine's `unit`, `capacity` and `resolution` come from the instrument, unless `settings` has them."""

        def start() -> Response:
            values = shapes.NewRunSerializer.read(request.data)
            today = timezone.localdate()
            values.setdefault("received_on", min(today, values.get("calibrated_on", today)))
            if specification := take_specification(values, values["instrument"]):
                run = start_from(specification, values, partial(start_specified_run, actor=self.actor))
                return self.created(shapes.RunSerializer(run), "run-detail", run.pk)
            section = take_section(values)
            single, by_role = values.pop("reference", None), values.pop("references", {})
            section.run = run = Run(**values)
            references = by_role_of(section, single, by_role)
            services.create_run(actor=self.actor, run=run, section=section, references=references)
            return self.created(shapes.RunSerializer(run), "run-detail", run.pk)

        return once(request, start)

    @extend_schema(
        summary="Change a run's details, settings or references", request=shapes.RunChangeSerializer
    )
    def partial_update(self, request: Request, pk: int) -> Response:
        """Refused with 409 if the run is no longer at the `revision` that you name."""
        run, values = self.get_object(), shapes.RunChangeSerializer.read(request.data)
        changed(run, {name: values.pop(name) for name in services.DETAILS if name in values})
        section = run.first_section
        saved = services.update_run(
            actor=self.actor, run=run, section=section, **apply_change(section, values)
        )
        return Response(shapes.RunSerializer(saved).data)

    @extend_schema(
        summary="List the columns of a run's table",
        parameters=[TableQuery],
        responses=shapes.ColumnsSerializer,
    )
    def columns(self, request: Request, pk: int) -> Response:
        """A testing machine's table also takes further series, such as `F4` and `X4`, and `F_down` and `X_down`."""
        place = place_of(self.get_object(), self.query)
        batches = readings.live_batches(place.section, place.stage, place.key)
        headers = batches.order_by().values_list("columns", flat=True)
        names = {name for header in headers.distinct() for name, _unit in header}
        columns = procedures.grid_columns(place.section, names, place.key)
        return Response(shapes.ColumnsSerializer({"columns": columns}).data)

    @extend_schema(
        summary="Read a run's result", parameters=[StageQuery], responses={200: component("RunResult")}
    )
    def result(self, request: Request, pk: int) -> Response:
        """As approved, or else as the records stand now. Incomplete readings give a 400 with the row and column."""
        run = self.get_object()
        place = place_of(run, self.query)
        calculation = evaluation.calculation_of(place.section, place.stage)
        is_open = not run.frozen_id
        tables = Place.tables_of(place.section, place.stage) if is_open else []
        found = departures(run) if is_open else []
        return Response(
            {
                **_with_checks(result_json(calculation.result), calculation),
                "departures": [{"code": each.code, "message": in_words(each)} for each in found],
                "stage": calculation.stage,
                "certified": calculation.certified.to_dict(),
                "obstacles": [fault_of(each) for each in _obstacles(run, calculation)] if is_open else [],
                "conditions": [
                    {"code": each.code, "message": in_words(each)} for each in deviations_of(run) if is_open
                ],
                "outliers": [outlier for table in tables for outlier in _outliers(table)],
            }
        )

    @extend_schema(
        summary="Read a run's calculation document",
        parameters=[StageQuery],
        responses={200: component("Document")},
    )
    def document(self, request: Request, pk: int) -> Response:
        """It is self-contained: `evaluate` gives the run's result from it."""
        place = place_of(self.get_object(), self.query)
        return Response(evaluation.calculation_of(place.section, place.stage).document)

    @extend_schema(summary="Answer the checks of a run's specification", request=shapes.AnswersSerializer)
    def answer(self, request: Request, pk: int) -> Response:
        """A run cannot be submitted until each has an answer as found. As left, an answer stays until it is given anew."""
        run, values = self.get_object(), shapes.AnswersSerializer.read(request.data)
        return once(request, lambda: _shown(answer_checks(actor=self.actor, run=run, **values)))

    @extend_schema(summary="Repeat a calibration", request=None, responses={201: shapes.RunSerializer})
    def repeat(self, request: Request, pk: int) -> Response:
        """Starts a run of today with the same sections and references, and with no readings or conditions."""
        earlier = self.get_object()
        Body.read(request.data)

        def start() -> Response:
            run = repeat_run(actor=self.actor, run=earlier)
            return self.created(shapes.RunSerializer(run), "run-detail", run.pk)

        return once(request, start)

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
            for section, stage in readings.all_stages(run) if run.is_editable else ():
                evaluation.first_order(section, stage)
        return run


def _shown(run: Run) -> Response:
    return Response(shapes.RunSerializer(run).data)


def _with_checks(result: dict[str, Any], calculation: StageCalculation) -> dict[str, Any]:
    """A result's own verdict knows nothing of the checks, and a rig must not read a pass where one has failed."""
    cited = calculation.document.get("specification") or {}
    checks = [{"is_met": None, **check} for check in cited.get("checks", [])]
    has_failed = cited.get("gives_verdict", True) and any(check["is_met"] is False for check in checks)
    failed = {"verdict": "fail"} if has_failed and "verdict" in result else {}
    return {**result, **failed, "checks": checks}


def _outliers(place: Place) -> list[dict[str, Any]]:
    found = cache.get_or_set(
        f"api-outliers:{digest_of([readings.version_of(place.section, place.stage), place.key])}",
        lambda: grid.outliers(readings.current_table(place.section, place.stage, place.key)),
    )
    table = {"table": place.key} if place.key else {}
    return [
        {"row": each.row, "column": each.column, "message": in_words(each.message), **table}
        for each in found or []
    ]


def _obstacles(run: Run, calculation: StageCalculation) -> list[Refusal | DocumentError]:
    """Those of this stage and of the other sections, since any of them holds up the one certificate."""
    stages, faults = [calculation], []
    for section, stage in readings.all_stages(run):
        try:
            if section.number != calculation.section:
                stages.append(evaluation.calculate(section, stage))
        except (Refusal, DocumentError) as error:
            faults.append(error)
    return [*checks.obstacles(run, stages), *faults]
