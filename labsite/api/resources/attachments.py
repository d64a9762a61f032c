"""The photos and documents of a run, or of an order's item."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, gives_file
from labsite.api.idempotency import once
from labsite.api.serializers import Parameters
from labsite.calibrations.models import Run
from labsite.common.uploads import read_upload
from labsite.orders import attachments
from labsite.orders.models import Attachment, Item
from labsite.orders.selectors import item_at

_MEDIA_TYPES = ("image/png", "image/jpeg", "application/octet-stream")


class AttachmentSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="file.name")
    size = serializers.IntegerField(source="file.size")
    sha256 = serializers.CharField(source="file.sha256")
    added_by = serializers.CharField()
    removed_by = serializers.CharField(allow_null=True)
    removed_at = serializers.DateTimeField(allow_null=True)
    removal_reason = serializers.CharField(allow_null=True)

    class Meta:
        model = Attachment
        fields = read_only_fields = [
            *("id", "name", "caption", "size", "sha256", "added_by", "added_at"),
            *("is_removed", "removed_by", "removed_at", "removal_reason"),
        ]


class NewAttachmentSerializer(Parameters):
    file = serializers.FileField()
    caption = serializers.CharField(required=False, allow_blank=True, max_length=200)


class Attachments(Resource):
    queryset = Attachment.objects.none()
    serializer_class = AttachmentSerializer
    parser_classes = [MultiPartParser]
    filter_backends = ()

    @extend_schema(summary="List the attachments")
    def list(self, request: Request, pk: int, number: int | None = None) -> Response:
        return self.page_of(attachments.attachments_of(_owner(pk, number)), AttachmentSerializer)

    @extend_schema(summary="Attach a photo or a document", request=NewAttachmentSerializer)
    def create(self, request: Request, pk: int, number: int | None = None) -> Response:
        owner = _owner(pk, number)

        def add() -> Response:
            form = NewAttachmentSerializer.read(request.data)
            upload = read_upload(form.pop("file"))
            added = attachments.attach(actor=self.actor, owner=owner, upload=upload, **form)
            return self.created(AttachmentSerializer(added), "attachment-file", added.pk)

        return once(request, add)

    @extend_schema(
        summary="Download an attachment",
        responses={(200, kind): OpenApiTypes.BINARY for kind in _MEDIA_TYPES},
    )
    @gives_file
    def retrieve(self, request: Request, pk: int) -> HttpResponse:
        return attachments.served(get_object_or_404(Attachment, pk=pk))


def _owner(pk: int, number: int | None) -> Run | Item:
    return get_object_or_404(Run, pk=pk) if number is None else item_at(pk, number)
