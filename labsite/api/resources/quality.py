"""Intermediate checks, comparisons and cases. Decisions are made in the pages, as approvals are."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource
from labsite.api.idempotency import once
from labsite.api.resources import run_shapes
from labsite.api.resources.specifications import start_from
from labsite.api.serializers import Body, RecordBody, component, object_field
from labsite.calibrations.models import Run
from labsite.common.errors import in_words
from labsite.common.filters import SearchFilterSet
from labsite.equipment.models import Reference
from labsite.quality.cases.services import open_case
from labsite.quality.cases.tracing import traced
from labsite.quality.cases.views import CASES, CaseFilter
from labsite.quality.checks.services import start_check
from labsite.quality.comparisons.views import COMPARISONS, ComparisonFilter
from labsite.quality.models import Case, CheckPlan, CheckRecord, Comparison, Decision, Hold


class FigureSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="The same figure has it in every record.")
    figure = serializers.SerializerMethodField()
    unit = serializers.CharField()
    value = serializers.FloatField()
    expanded = serializers.FloatField(help_text="The lab's U.")

    def get_figure(self, point: Any) -> str:
        return in_words(point.label)


class CheckedPointSerializer(FigureSerializer):
    lower = serializers.FloatField(allow_null=True)
    upper = serializers.FloatField(allow_null=True)


class CheckSerializer(serializers.ModelSerializer):
    references = serializers.ListField(child=serializers.IntegerField(), help_text="A failure holds these.")
    due_on = serializers.DateField(allow_null=True)

    class Meta:
        model = CheckPlan
        fields = [
            "id",
            "title",
            "references",
            "instrument",
            "specification",
            "interval_days",
            "is_active",
            "due_on",
        ]


class CheckRecordSerializer(serializers.ModelSerializer):
    calibrated_on = serializers.DateField(source="run.calibrated_on")
    points = CheckedPointSerializer(source="checked", many=True)

    class Meta:
        model = CheckRecord
        fields = ["run", "calibrated_on", "has_passed", "is_void", "case", "points"]
        extra_kwargs = {"has_passed": {"help_text": "Null until the run is submitted."}}


class NewCheckRunSerializer(RecordBody):
    reference = serializers.PrimaryKeyRelatedField(
        queryset=Reference.objects.all(), required=False, help_text="Where the procedure has only one role."
    )
    references = serializers.DictField(
        child=serializers.PrimaryKeyRelatedField(queryset=Reference.objects.all()),
        required=False,
        help_text="By role, as for any run from a specification.",
    )
    other_equipment = run_shapes.equipment_ids()
    settings = object_field(component("RunSettings"), required=False, help_text="Those that are read once.")

    class Meta:
        model = Run
        fields = [
            *("reference", "references", "other_equipment", "settings", "calibrated_on"),
            *("temperature_start", "temperature_end", "humidity", "pressure", "remarks"),
        ]


@extend_schema_view(
    list=extend_schema(summary="Find intermediate checks"), retrieve=extend_schema(summary="Read a check")
)
class Checks(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = CheckPlan.objects.all()
    serializer_class = CheckSerializer
    filterset_class = SearchFilterSet


class CheckRuns(Resource):
    queryset = CheckPlan.objects.all()
    serializer_class = CheckRecordSerializer

    @extend_schema(summary="List a check's records")
    def list(self, request: Request, pk: int) -> Response:
        """The latest first."""
        return self.page_of(self.get_object().records.select_related("run").reverse(), CheckRecordSerializer)

    @extend_schema(
        summary="Start a run of a check",
        request=NewCheckRunSerializer,
        responses={201: run_shapes.RunSerializer},
    )
    def create(self, request: Request, pk: int) -> Response:
        """Send its readings as for any run. To submit it records it, and a failure then holds its references."""
        plan = self.get_object()

        def start() -> Response:
            values = {**NewCheckRunSerializer.read(request.data), "instrument": plan.instrument}
            run = start_from(plan.specification, values, partial(start_check, actor=self.actor, plan=plan))
            return self.created(run_shapes.RunSerializer(run), "run-detail", run.pk)

        return once(request, start)


class ComparedPointSerializer(FigureSerializer):
    assigned = serializers.FloatField()
    assigned_expanded = serializers.FloatField()
    en = serializers.FloatField()
    is_satisfactory = serializers.BooleanField()


class ComparisonSerializer(serializers.ModelSerializer):
    points = ComparedPointSerializer(source="compared", many=True)
    is_satisfactory = serializers.BooleanField(source="worst.is_satisfactory")
    entered_by = serializers.CharField()

    class Meta:
        model = Comparison
        fields = [
            "id",
            "title",
            "provider",
            "run",
            "is_satisfactory",
            "case",
            "points",
            "entered_by",
            "entered_at",
        ]


@extend_schema_view(
    list=extend_schema(summary="Find comparisons"), retrieve=extend_schema(summary="Read a comparison")
)
class Comparisons(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = COMPARISONS
    serializer_class = ComparisonSerializer
    filterset_class = ComparisonFilter


class HoldSerializer(serializers.ModelSerializer):
    released_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Hold
        fields = [
            *("reference", "since", "until", "later_certificate"),
            *(
                "error",
                "error_unit",
                "error_percent",
                "member",
                "released_by",
                "released_at",
                "release_reason",
            ),
        ]


class CaseSerializer(serializers.ModelSerializer):
    source = serializers.CharField(help_text="`hand`, `jump`, `check` or `comparison`.")  # type: ignore[assignment]
    holds = HoldSerializer(many=True)
    opened_by = serializers.CharField()
    closed_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Case
        fields = [
            *("id", "source", "cause", "holds", "opened_by", "opened_at"),
            *("corrective_action", "closed_by", "closed_at"),
        ]


class NewCaseSerializer(Body):
    cause = serializers.CharField(max_length=4000)
    reference = serializers.PrimaryKeyRelatedField(
        queryset=Reference.objects.all(), required=False, help_text="One to hold."
    )
    since = serializers.DateField(
        required=False, help_text="The last day on which it is known to have been good."
    )


class CaseRowSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="run.pk")
    certificate = serializers.IntegerField(source="certificate.pk", allow_null=True)
    outcome = serializers.CharField(
        source="decision.outcome", help_text=f"One of {', '.join(Decision.Outcome.values)}, or empty."
    )
    reason = serializers.CharField(source="decision.reason")
    is_settled = serializers.BooleanField(help_text="It is decided, and any replacement has been issued.")
    customer_told_on = serializers.DateField(source="decision.customer_told_on", allow_null=True)


@extend_schema_view(list=extend_schema(summary="Find cases"), retrieve=extend_schema(summary="Read a case"))
class Cases(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = CASES
    serializer_class = CaseSerializer
    filterset_class = CaseFilter

    @extend_schema(summary="Open a case", request=NewCaseSerializer)
    def create(self, request: Request) -> Response:
        """A quality manager decides and closes it, and releases its reference, in the pages."""
        values = NewCaseSerializer.read(request.data)

        def add() -> Response:
            reference = values.get("reference")
            holds = [Hold(reference=reference, since=values.get("since"))] if reference else []
            case = open_case(actor=self.actor, cause=values["cause"], holds=holds)
            return self.created(CaseSerializer(case), "case-detail", case.pk)

        return once(request, add)


class CaseRows(Resource):
    queryset = Case.objects.all()
    serializer_class = CaseRowSerializer

    @extend_schema(summary="List a case's certificates and open runs")
    def list(self, request: Request, pk: int) -> Response:
        """Each with its decision, by date of calibration."""
        return self.page_of(traced(self.get_object()), CaseRowSerializer)
