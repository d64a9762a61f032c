"""Stored budgets and their versions. A version is approved by a person, in the pages."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import Prefetch
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

import uncertainty
from labsite.api.base import Resource
from labsite.api.idempotency import once
from labsite.api.limits import LARGEST_DOCUMENT
from labsite.api.resources.calculations import BUDGET_EXAMPLE
from labsite.api.resources.jobs import JobWithResultSerializer, accepted
from labsite.api.results import result_json
from labsite.api.serializers import Body, component, object_field
from labsite.calibrations.models import Budget, BudgetVersion
from labsite.common.errors import Conflict, Refusal
from labsite.procedures import services
from labsite.procedures.filters import BudgetFilter
from labsite.procedures.selectors import latest_versions, simulation_document
from labsite.simulations.selectors import simulated_result
from labsite.simulations.services import start_job
from uncertainty.errors import DocumentError

_PEOPLE = ("created_by", "approved_by")


class BudgetVersionSerializer(serializers.ModelSerializer):
    title = serializers.CharField()
    created_by = serializers.CharField(allow_null=True, help_text="Null for an entry of the library.")
    approved_by = serializers.CharField(allow_null=True)
    document = object_field(component("BudgetDocument"))

    class Meta:
        model = BudgetVersion
        fields = read_only_fields = [
            *("id", "budget", "number", "title", "is_procedure"),
            *("created_by", "created_at", "approved_by", "approved_at", "document"),
        ]
        extra_kwargs = {"id": {"help_text": "What a run names as its `budget_version`."}}


class BudgetSerializer(serializers.ModelSerializer):
    latest_version = serializers.SerializerMethodField()

    class Meta:
        model = Budget
        fields = read_only_fields = ["id", "title", "library_key", "is_archived", "latest_version"]

    @extend_schema_field(BudgetVersionSerializer)
    def get_latest_version(self, budget: Budget) -> Any:
        (version,) = getattr(budget, "listed_versions", None) or [budget.latest_version()]
        return BudgetVersionSerializer(version).data


class NewBudgetSerializer(Body):
    document = object_field(component("BudgetDocument"), help_text="With a `title`.")


class NewVersionSerializer(NewBudgetSerializer):
    based_on = serializers.IntegerField(
        min_value=1,
        help_text="The number of the version that you edited. Refused with 409 if there is a later one.",
    )


class BudgetChangeSerializer(Body):
    is_archived = serializers.BooleanField()


@contextmanager
def fields_of_the_document() -> Iterator[None]:
    """An error's field is a path into the body, in which the document is one key."""
    try:
        yield
    except (DocumentError, Refusal) as error:
        if not isinstance(error, Conflict):
            error.field = f"document.{error.field}".rstrip(".")
        raise


@extend_schema_view(
    list=extend_schema(summary="Find budgets"), retrieve=extend_schema(summary="Read a budget")
)
class Budgets(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Budget.objects.prefetch_related(
        Prefetch("versions", latest_versions().select_related(*_PEOPLE), to_attr="listed_versions")
    )
    serializer_class = BudgetSerializer
    filterset_class = BudgetFilter

    def largest_body(self, request: Request) -> int:
        return LARGEST_DOCUMENT

    @extend_schema(
        summary="Store a budget",
        request=NewBudgetSerializer,
        examples=[OpenApiExample("A budget", {"document": BUDGET_EXAMPLE}, request_only=True)],
    )
    def create(self, request: Request) -> Response:
        values = NewBudgetSerializer.read(request.data)

        def add() -> Response:
            with fields_of_the_document():
                version = services.create_budget(actor=self.actor, **values)
            return self.created(BudgetSerializer(version.budget), "budget-detail", version.budget_id)

        return once(request, add)

    @extend_schema(summary="Archive or restore a budget", request=BudgetChangeSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """To change its document, add a version."""
        budget, values = self.get_object(), BudgetChangeSerializer.read(request.data)
        return Response(
            BudgetSerializer(services.set_archived(actor=self.actor, record=budget, **values)).data
        )


@extend_schema_view(
    list=extend_schema(summary="List a budget's versions"), retrieve=extend_schema(summary="Read a version")
)
class BudgetVersions(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = BudgetVersion.objects.select_related(*_PEOPLE)
    serializer_class = BudgetVersionSerializer
    lookup_field = "number"

    def largest_body(self, request: Request) -> int:
        return LARGEST_DOCUMENT

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(budget=get_object_or_404(Budget, pk=self.kwargs["pk"]))

    @extend_schema(summary="Add a version", request=NewVersionSerializer)
    def create(self, request: Request, pk: int) -> Response:
        """A document that equals the latest version's makes no new one, and gets that one as its answer."""
        budget, values = get_object_or_404(Budget, pk=pk), NewVersionSerializer.read(request.data)

        def add() -> Response:
            with fields_of_the_document():
                version = services.add_version(actor=self.actor, budget=budget, **values)
            return self.created(BudgetVersionSerializer(version), "budget-version-detail", pk, version.number)

        return once(request, add)

    @extend_schema(summary="Copy a version as a new budget", request=None, responses={201: BudgetSerializer})
    def copy(self, request: Request, pk: int, number: int) -> Response:
        version = self.get_object()
        Body.read(request.data)

        def add() -> Response:
            budget = services.copy_budget(actor=self.actor, version=version).budget
            return self.created(BudgetSerializer(budget), "budget-detail", budget.pk)

        return once(request, add)

    @extend_schema(summary="Read a version's result", responses={200: component("BudgetResult")})
    def result(self, request: Request, pk: int, number: int) -> Response:
        """It has the Monte Carlo figures once the version's simulation is done."""
        document = simulation_document(self.get_object())
        return Response(
            result_json(
                simulated_result(document) or uncertainty.evaluate(document, simulate=False, stored=True)
            )
        )

    @extend_schema(summary="Simulate a version", request=None, responses={202: JobWithResultSerializer})
    def simulate(self, request: Request, pk: int, number: int) -> Response:
        document = simulation_document(self.get_object())
        Body.read(request.data)
        return accepted(self, lambda: start_job(actor=self.actor, document=document))
