"""Reference standards and their certificates."""

from typing import Any

import django_filters
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.accounts.models import Role
from labsite.api.base import Resource, changed, gives_file
from labsite.api.idempotency import once
from labsite.api.serializers import Body, Parameters, RecordBody
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.common.uploads import read_upload
from labsite.common.views import download
from labsite.equipment import filters, services
from labsite.equipment.models import Reference, ReferenceCertificate, ReferenceEvent
from labsite.equipment.queries import future_query, twin_query
from labsite.equipment.rows import FORCE_CLASSES


class CertificatePointSerializer(Body):
    at = serializers.FloatField(help_text="The reference's reading.")
    correction = serializers.FloatField(required=False, help_text="What is added to the reading.")
    expanded = serializers.FloatField(required=False)
    expanded_percent = serializers.FloatField(required=False, help_text="U is the sum of the two parts.")
    iso376_class = serializers.ChoiceField(FORCE_CLASSES, required=False, allow_blank=True)


class CertificateMemberSerializer(Body):
    name = serializers.CharField()
    nominal = serializers.FloatField()
    value = serializers.FloatField(required=False, allow_null=True)
    expanded = serializers.FloatField(required=False, allow_null=True)
    mpe = serializers.FloatField(required=False, allow_null=True, help_text="The maximum permissible error.")


class ReferenceCertificateSerializer(RecordBody):
    coefficients = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        max_length=10,
        help_text="The true value from the signal or reading, by power from 0.",
    )
    points = CertificatePointSerializer(many=True, required=False, help_text="In place of one U.")
    members = CertificateMemberSerializer(many=True, required=False, help_text="Of a set, such as weights.")
    has_scan = serializers.SerializerMethodField()
    reason = serializers.CharField(
        write_only=True, required=False, max_length=1000, help_text="Needed to change an entry."
    )

    class Meta:
        model = ReferenceCertificate
        exclude = ["scan"]
        read_only_fields = ["reference"]

    def get_has_scan(self, certificate: ReferenceCertificate) -> bool:
        return certificate.scan_id is not None


class SavedReferenceCertificateSerializer(ReferenceCertificateSerializer):
    warnings = serializers.SerializerMethodField(help_text="A date in the future, or a jump.")

    def get_warnings(self, certificate: ReferenceCertificate) -> list[str]:
        jumps = ReferenceEvent.objects.filter(certificate=certificate, is_void=False)
        return list(filter(None, [future_query(certificate), *(jump.description for jump in jumps)]))


class ScanSerializer(Parameters):
    file = serializers.FileField(help_text="PDF, PNG or JPEG.")
    reason = serializers.CharField(max_length=1000)


class ReferenceSerializer(RecordBody):
    certificates = ReferenceCertificateSerializer(many=True, read_only=True, help_text="The latest first.")
    held_in_case = serializers.IntegerField(
        source="present_hold.case_id",
        read_only=True,
        allow_null=True,
        help_text="While a case holds it, no run that uses it is approved.",
    )

    class Meta:
        model = Reference
        fields = [
            "id",
            "name",
            "maker",
            "model",
            "serial_number",
            "unit",
            "in_service",
            "held_in_case",
            *("location", "is_other_equipment", "own_limit", "own_limit_percent", "nominal"),
            "notes",
            "certificates",
        ]


class SavedReferenceSerializer(ReferenceSerializer):
    warnings = serializers.SerializerMethodField(help_text="Another has the same maker and serial number.")

    class Meta(ReferenceSerializer.Meta):
        fields = [*ReferenceSerializer.Meta.fields, "warnings"]

    def get_warnings(self, reference: Reference) -> list[str]:
        return [query] if (query := twin_query(reference)) else []


class ReferenceFilter(filters.ReferenceFilter):
    # A BooleanFilter would ignore a value that is neither.
    in_service = extend_schema_field({"type": "string", "enum": ["true", "false"]})(
        django_filters.ChoiceFilter(
            choices=[("true", "true"), ("false", "false")],
            method=lambda found, name, value: found.filter(in_service=value == "true"),
        )
    )
    serial_number = django_filters.CharFilter(help_text="The whole serial number, exactly.")


@extend_schema_view(
    list=extend_schema(summary="Find reference standards"),
    retrieve=extend_schema(summary="Read a reference standard"),
)
class References(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Reference.objects.prefetch_related("certificates", "holds")
    serializer_class = ReferenceSerializer
    filterset_class = ReferenceFilter
    role_to_change = Role.MANAGER

    @extend_schema(summary="Add a reference standard", responses={201: SavedReferenceSerializer})
    def create(self, request: Request) -> Response:
        """For a quality manager."""

        def add() -> Response:
            reference = Reference(**ReferenceSerializer.read(request.data))
            services.save_reference(actor=self.actor, reference=reference)
            return self.created(SavedReferenceSerializer(reference), "reference-detail", reference.pk)

        return once(request, add)

    @extend_schema(summary="Change a reference standard", responses=SavedReferenceSerializer)
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        """For a quality manager."""
        reference = changed(self.get_object(), ReferenceSerializer.read(request.data, partial=True))
        services.save_reference(actor=self.actor, reference=reference)
        return Response(SavedReferenceSerializer(reference).data)


@extend_schema_view(
    list=extend_schema(summary="List a reference standard's certificates"),
    retrieve=extend_schema(summary="Read a reference standard's certificate"),
)
class ReferenceCertificates(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = ReferenceCertificate.objects.all()
    serializer_class = ReferenceCertificateSerializer
    role_to_change = Role.MANAGER

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(reference=get_object_or_404(Reference, pk=self.kwargs["reference_id"]))

    @extend_schema(
        summary="Enter a reference standard's certificate",
        responses={201: SavedReferenceCertificateSerializer},
    )
    def create(self, request: Request, reference_id: int) -> Response:
        """For a quality manager. Figures are in the reference's unit."""

        def add() -> Response:
            certificate = ReferenceCertificate(reference=get_object_or_404(Reference, pk=reference_id))
            shown = self._save(certificate, ReferenceCertificateSerializer.read(request.data))
            return self.created(shown, "reference-certificate-detail", reference_id, certificate.pk)

        return once(request, add)

    @extend_schema(
        summary="Correct or void a reference standard's certificate",
        responses=SavedReferenceCertificateSerializer,
    )
    @trail.service
    def partial_update(self, request: Request, reference_id: int, pk: int) -> Response:
        """For a quality manager, with a `reason`."""
        certificate = self.get_object()
        return Response(
            self._save(certificate, ReferenceCertificateSerializer.read(request.data, partial=True)).data
        )

    @extend_schema(
        summary="Download the certificate's scan",
        responses={
            (200, kind): OpenApiTypes.BINARY for kind in ("application/pdf", "image/png", "image/jpeg")
        },
    )
    @gives_file
    def scan(self, request: Request, reference_id: int, pk: int) -> HttpResponse:
        scan = self.get_object().scan
        if scan is None:
            raise Http404
        return download(scan.read(), scan.name, scan.media_type)

    @extend_schema(summary="Upload the certificate's scan", request=ScanSerializer)
    @trail.service
    def upload_scan(self, request: Request, reference_id: int, pk: int) -> Response:
        """For a quality manager."""
        certificate, form = self.get_object(), ScanSerializer.read(request.data)
        try:
            services.save_reference_certificate(
                actor=self.actor,
                certificate=certificate,
                scan=read_upload(form["file"]),
                reason=form["reason"],
            )
        except Refusal as error:
            error.field = error.field.removeprefix("scan_")
            raise
        return Response(ReferenceCertificateSerializer(certificate).data)

    def _save(
        self, certificate: ReferenceCertificate, values: dict[str, Any]
    ) -> ReferenceCertificateSerializer:
        reason = values.pop("reason", "")
        services.save_reference_certificate(
            actor=self.actor, certificate=changed(certificate, values), reason=reason
        )
        return SavedReferenceCertificateSerializer(certificate)
