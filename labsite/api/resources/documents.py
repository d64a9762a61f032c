"""The lab's own documents for its procedures."""

from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.accounts.models import Role
from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.equipment.models import ProcedureDocument
from labsite.procedures.documents import save_document


class ProcedureDocumentSerializer(RecordBody):
    class Meta:
        model = ProcedureDocument
        fields = ["id", "procedure", "valid_from", "number", "revision", "edition", "text_en", "text_tr"]
        extra_kwargs = {
            "procedure": {"help_text": "The key of a built-in procedure, or the id of a budget as a text."},
            "valid_from": {"required": False},
        }
        validators: list[object] = []  # The service refuses a second revision of one day, in its own words.


@extend_schema_view(
    list=extend_schema(summary="List the revisions of the procedures' documents"),
    retrieve=extend_schema(summary="Read a revision of a procedure's document"),
)
class ProcedureDocuments(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = ProcedureDocument.objects.all()
    serializer_class = ProcedureDocumentSerializer
    role_to_change = Role.MANAGER

    @extend_schema(summary="Add a revision of a procedure's document")
    def create(self, request: Request) -> Response:
        """For a quality manager. By default it is in force from today."""

        def add() -> Response:
            new = ProcedureDocument(valid_from=timezone.localdate())
            document = changed(new, ProcedureDocumentSerializer.read(request.data))
            save_document(actor=self.actor, document=document)
            return self.created(ProcedureDocumentSerializer(document), "document-detail", document.pk)

        return once(request, add)

    @extend_schema(summary="Correct a revision of a procedure's document")
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        """For a quality manager."""
        document = changed(self.get_object(), ProcedureDocumentSerializer.read(request.data, partial=True))
        return Response(ProcedureDocumentSerializer(save_document(actor=self.actor, document=document)).data)
