"""A reference's log, and what its history says of its drift."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.accounts.models import Role
from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.equipment.drift import outlooks_of
from labsite.equipment.models import Reference, ReferenceEvent
from labsite.equipment.services import save_reference_event
from labsite.equipment.states import state_of


class ReferenceEventSerializer(RecordBody):
    reason = serializers.CharField(
        write_only=True, required=False, max_length=1000, help_text="Needed to change an entry."
    )

    class Meta:
        model = ReferenceEvent
        fields = ["id", "reference", "kind", "day", "description", "certificate", "is_void", "reason"]
        read_only_fields = ["reference", "certificate"]


class ObservationSerializer(serializers.Serializer):
    day = serializers.DateField()
    value = serializers.FloatField()
    expanded = serializers.FloatField()


class TrackedFigureSerializer(serializers.Serializer):
    name = serializers.CharField()
    level = serializers.FloatField(
        source="track.level", allow_null=True, help_text="A point's reading, or a member's nominal value."
    )
    unit = serializers.CharField(source="track.unit", help_text="Empty for a signal.")
    observations = ObservationSerializer(source="track.observations", many=True)
    drift = serializers.FloatField(source="drift.amount", allow_null=True, help_text="For a run of today.")
    basis = serializers.CharField(source="drift.basis", allow_null=True, help_text="stated, change or slope.")
    slope = serializers.FloatField(source="trend.slope", allow_null=True, help_text="A year.")
    s = serializers.FloatField(source="trend.s", allow_null=True, help_text="Of the fit's residuals.")
    centre = serializers.FloatField(source="track.centre")
    limit = serializers.FloatField(source="track.limit", allow_null=True, help_text="Around the centre.")
    reaches_limit_on = serializers.DateField(allow_null=True)


class IntervalAdviceSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="shorter, same or longer.")
    months = serializers.IntegerField()
    words = serializers.CharField()


class OutlookSerializer(serializers.Serializer):
    certificate = serializers.IntegerField(source="certificate.pk", help_text="The one that runs take today.")
    direction = serializers.CharField(source="certificate.direction")
    figures = TrackedFigureSerializer(many=True)
    advice = IntervalAdviceSerializer(allow_null=True)


class ReferenceDriftSerializer(serializers.Serializer):
    state = serializers.CharField(help_text="In words, as its page shows it.")
    directions = OutlookSerializer(many=True)


class ReferenceDrift(Resource):
    queryset = Reference.objects.prefetch_related("certificates", "events")
    serializer_class = ReferenceDriftSerializer

    @extend_schema(summary="Read a reference standard's drift and forecast")
    def drift(self, request: Request, pk: int) -> Response:
        """Each figure over the years, the drift that today's runs use, and advice on the interval."""
        reference = self.get_object()
        shown = {"state": state_of(reference)[0], "directions": outlooks_of(reference, timezone.localdate())}
        return Response(ReferenceDriftSerializer(shown).data)


@extend_schema_view(
    list=extend_schema(summary="List a reference standard's log"),
    retrieve=extend_schema(summary="Read an entry of a reference standard's log"),
)
class ReferenceEvents(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = ReferenceEvent.objects.all()
    serializer_class = ReferenceEventSerializer

    @property
    def role_to_change(self) -> Role:  # type: ignore[override]
        return Role.TECHNICIAN if self.action == "create" else Role.MANAGER

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(reference=get_object_or_404(Reference, pk=self.kwargs["reference_id"]))

    @extend_schema(summary="Log an adjustment, a repair or maintenance")
    def create(self, request: Request, reference_id: int) -> Response:
        """A technician may log maintenance. The others are for a quality manager."""

        def add() -> Response:
            event = ReferenceEvent(reference=get_object_or_404(Reference, pk=reference_id))
            shown = self._save(event, ReferenceEventSerializer.read(request.data))
            return self.created(shown, "reference-event-detail", reference_id, event.pk)

        return once(request, add)

    @extend_schema(summary="Correct or void an entry of the log")
    @trail.service
    def partial_update(self, request: Request, reference_id: int, pk: int) -> Response:
        """For a quality manager, with a `reason`."""
        event = self.get_object()
        return Response(self._save(event, ReferenceEventSerializer.read(request.data, partial=True)).data)

    def _save(self, event: ReferenceEvent, values: dict[str, Any]) -> ReferenceEventSerializer:
        reason = values.pop("reason", "")
        save_reference_event(actor=self.actor, event=changed(event, values), reason=reason)
        return ReferenceEventSerializer(event)
