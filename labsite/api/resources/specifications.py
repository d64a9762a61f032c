"""Specifications and their versions, and runs that start from one. A version is approved by a person, in the pages."""

from collections.abc import Callable
from typing import Any

from django.db.models import Prefetch
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource
from labsite.api.idempotency import once
from labsite.api.limits import LARGEST_DOCUMENT
from labsite.api.resources.budgets import fields_of_the_document
from labsite.api.serializers import Body, component, object_field
from labsite.calibrations.models import Run, Specification, SpecificationVersion
from labsite.common.errors import Refusal
from labsite.equipment.models import Instrument
from labsite.procedures.services import set_archived
from labsite.procedures.specifications import services
from labsite.procedures.specifications.filters import SpecificationFilter
from labsite.procedures.specifications.selectors import version_in_force
from labsite.runs.procedures import reference_roles
from labsite.runs.specified import specified_sections

_EXAMPLE = {
    "title": "Pressure gauge, 10 bar, class 1",
    "source": {"kind": "standard", "name": "EN 837-1, class 1"},
    "checks": ["Window undamaged"],
    "sections": [
        {
            "procedure": "pressure",
            "unit": "bar",
            "range_high": 10,
            "resolution": 0.04,
            "settings": {"kind": "gauge", "sequence": "C", "dial": True},
            "limits": {"E": {"lower": -0.1, "upper": 0.1}},
            "points": [{"nominal": 0}, {"nominal": 2}, {"nominal": 5}, {"nominal": 8}, {"nominal": 10}],
        }
    ],
}
_OF_A_SECTION = ("procedure", "budget_version", "section_title", "instrument_range", "unit")


class SpecificationVersionSerializer(serializers.ModelSerializer):
    title = serializers.CharField()
    created_by = serializers.CharField()
    approved_by = serializers.CharField(allow_null=True)
    document = object_field(component("SpecificationDocument"))

    class Meta:
        model = SpecificationVersion
        fields = read_only_fields = [
            *("id", "specification", "number", "title"),
            *("created_by", "created_at", "approved_by", "approved_at", "document"),
        ]


class SpecificationSerializer(serializers.ModelSerializer):
    latest_version = serializers.SerializerMethodField()
    approved_version = serializers.SerializerMethodField(
        help_text="The number of the one that new runs take."
    )

    class Meta:
        model = Specification
        fields = read_only_fields = ["id", "title", "is_archived", "latest_version", "approved_version"]

    @extend_schema_field(SpecificationVersionSerializer)
    def get_latest_version(self, specification: Specification) -> Any:
        return SpecificationVersionSerializer(specification.versions.all()[0]).data

    def get_approved_version(self, specification: Specification) -> int | None:
        return next((version.number for version in specification.versions.all() if version.approved_at), None)


class NewSpecificationSerializer(Body):
    document = object_field(component("SpecificationDocument"))


class NewSpecificationVersionSerializer(NewSpecificationSerializer):
    based_on = serializers.IntegerField(
        min_value=1,
        help_text="The number of the version that you edited. Refused with 409 if there is a later one.",
    )


class SpecificationChangeSerializer(Body):
    is_archived = serializers.BooleanField()


_VERSIONS = SpecificationVersion.objects.select_related("created_by", "approved_by")


@extend_schema_view(
    list=extend_schema(summary="Find specifications"), retrieve=extend_schema(summary="Read a specification")
)
class Specifications(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Specification.objects.prefetch_related(Prefetch("versions", _VERSIONS))
    serializer_class = SpecificationSerializer
    filterset_class = SpecificationFilter

    def largest_body(self, request: Request) -> int:
        return LARGEST_DOCUMENT

    @extend_schema(
        summary="Store a specification",
        request=NewSpecificationSerializer,
        examples=[OpenApiExample("A specification", {"document": _EXAMPLE}, request_only=True)],
    )
    def create(self, request: Request) -> Response:
        """No run starts from it until a quality manager has approved it in the pages."""
        values = NewSpecificationSerializer.read(request.data)

        def add() -> Response:
            with fields_of_the_document():
                specification = services.create_specification(actor=self.actor, **values).specification
            return self.created(
                SpecificationSerializer(specification), "specification-detail", specification.pk
            )

        return once(request, add)

    @extend_schema(summary="Archive or restore a specification", request=SpecificationChangeSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """To change its document, add a version."""
        specification, values = self.get_object(), SpecificationChangeSerializer.read(request.data)
        return Response(
            SpecificationSerializer(set_archived(actor=self.actor, record=specification, **values)).data
        )


@extend_schema_view(
    list=extend_schema(summary="List a specification's versions"),
    retrieve=extend_schema(summary="Read a specification's version"),
)
class SpecificationVersions(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = _VERSIONS
    serializer_class = SpecificationVersionSerializer
    lookup_field = "number"

    def largest_body(self, request: Request) -> int:
        return LARGEST_DOCUMENT

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(specification=get_object_or_404(Specification, pk=self.kwargs["pk"]))

    @extend_schema(summary="Add a version to a specification", request=NewSpecificationVersionSerializer)
    def create(self, request: Request, pk: int) -> Response:
        """A document that equals the latest version's makes no new one, and gets that one as its answer."""
        specification = get_object_or_404(Specification, pk=pk)
        values = NewSpecificationVersionSerializer.read(request.data)

        def add() -> Response:
            with fields_of_the_document():
                version = services.add_specification_version(
                    actor=self.actor, specification=specification, **values
                )
            shown = SpecificationVersionSerializer(version)
            return self.created(shown, "specification-version-detail", pk, version.number)

        return once(request, add)


def take_specification(values: dict[str, Any], instrument: Instrument) -> Specification | None:
    """Take out of a new run's body the specification that it starts from: its instrument's, if it names no procedure."""
    names_a_procedure = "procedure" in values or values.get("budget_version")
    specification: Specification | None = values.pop(
        "specification", None if names_a_procedure else instrument.specification
    )
    for name in _OF_A_SECTION if specification else ():
        if values.pop(name, None):
            message = _("The specification gives this. Remove it, or set “specification” to null.")
            raise Refusal(message, field=name)
    return specification


def start_from(specification: Specification, values: dict[str, Any], start: Callable[..., Run]) -> Run:
    """Start a run from the rest of a body's values. `start` is like `start_specified_run`, with its actor."""
    single, by_role = values.pop("reference", None), values.pop("references", {})
    settings = values.pop("settings", {})
    run = Run(**values, specification_version=version_in_force(specification))
    if single:
        roles = {role.key for section in specified_sections(run) for role in reference_roles(section)}
        if by_role or len(roles) != 1:
            message = _(
                "This procedure has {count} roles for references. Fill them in `references`: {roles}."
            )
            raise Refusal(
                message.format(count=len(roles), roles=", ".join(sorted(roles)) or "{}"), field="reference"
            )
        by_role = {roles.pop(): single}
    by_path: dict[str, Any] = {}
    for name, value in settings.items():
        is_group = name == "inputs" and isinstance(value, dict)
        by_path |= {f"{name}.{key}": each for key, each in value.items()} if is_group else {name: value}
    return start(run=run, references=by_role, measured={1: by_path})
