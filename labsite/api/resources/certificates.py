"""Issued certificates. They are issued, replaced and withdrawn in the pages."""

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.filters import CertificateFilter
from certificates.models import Certificate
from certificates.selectors import content_of
from labsite.api.base import Resource, gives_file
from labsite.api.errors import ProtocolRefusal
from labsite.api.serializers import component
from labsite.audit.models import StoredFile
from labsite.audit.trail import intact
from labsite.common.views import download
from labsite.runs.evaluation import calculations

_CALCULATION = {
    "type": "object",
    "properties": {"stages": {"type": "array", "items": component("StageCalculation")}},
    "required": ["stages"],
}


class CertificateSerializer(serializers.ModelSerializer):
    instrument = serializers.IntegerField(source="run.instrument_id")
    approved_by = serializers.CharField()
    pdf_sha256 = serializers.CharField(source="pdf.sha256")

    class Meta:
        model = Certificate
        fields = read_only_fields = [
            *("id", "number", "status", "run", "customer", "customer_name", "instrument", "instrument_name"),
            *("serial_number", "calibrated_on", "issued_at", "approved_by", "language", "pdf_sha256"),
            *("replaced_by", "withdrawn_at", "withdrawal_reason"),
        ]


@extend_schema_view(
    list=extend_schema(summary="Find certificates"),
    retrieve=extend_schema(summary="Read a certificate's entry"),
)
class Certificates(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Certificate.objects.select_related("run", "approved_by", "pdf").defer("pdf__content")
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter

    @extend_schema(summary="Download the PDF", responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @gives_file
    def pdf(self, request: Request, pk: int) -> HttpResponse:
        """The sealed bytes, as they were issued."""
        return _as_stored(self.get_object().pdf)

    @extend_schema(
        summary="Download the Digital Calibration Certificate",
        responses={(200, "application/xml"): OpenApiTypes.BINARY},
    )
    @gives_file
    def dcc(self, request: Request, pk: int) -> HttpResponse:
        """PTB's DCC 3.3.0, the same XML that the PDF embeds."""
        return _as_stored(self.get_object().dcc)

    @extend_schema(
        summary="Export a cup anemometer's certificate as IEA Task 43 JSON", responses=OpenApiTypes.OBJECT
    )
    def iea43(self, request: Request, pk: int) -> Response:
        """Any other certificate gives 404 with the code `no_such_export`."""
        from certificates.digital.iea43 import iea43_json

        exported = iea43_json(content_of(self.get_object()))
        if exported is None:
            message = _("Only a cup anemometer's certificate has this export. Use its PDF or its XML.")
            raise ProtocolRefusal(404, message, code="no_such_export")
        return Response(exported)

    @extend_schema(summary="Read the frozen calculation", responses={200: _CALCULATION})
    def calculation(self, request: Request, pk: int) -> Response:
        """For each stage: the document, its result and the figures certified, as they were approved."""
        return Response({"stages": [stage.to_dict() for stage in calculations(self.get_object().run)]})


def _as_stored(file: StoredFile) -> HttpResponse:
    return download(intact(file), file.name, file.media_type)
