"""The accredited scope, and the built-in procedures' limits on the room."""

from typing import Any

from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from certificates.capability import real_uncertainties
from labsite.accounts.models import Role
from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.equipment.models import RoomLimits, ScopeLine
from labsite.procedures.conditions import built_in_limits, save_room_limits
from labsite.procedures.scope.selectors import procedure_titles
from labsite.procedures.scope.services import save_scope_line


class ScopeLineSerializer(RecordBody):
    procedures = serializers.ListField(
        child=serializers.CharField(),
        max_length=500,
        help_text="Each is the key of a built-in procedure, or the id of a budget as a text.",
    )
    changed_on = serializers.DateField(
        write_only=True, required=False, help_text="From that day a new line takes over, with the change."
    )
    is_correction = serializers.BooleanField(
        write_only=True, required=False, help_text="The change holds for all the line's days."
    )

    class Meta:
        model = ScopeLine
        exclude = ["undecided"]


class RealUncertaintySerializer(serializers.Serializer):
    certificate = serializers.IntegerField(source="certificate.pk")
    run = serializers.IntegerField(source="certificate.run_id")
    level = serializers.FloatField()
    expanded = serializers.FloatField(help_text="Before it was raised to the CMC.")
    cmc = serializers.FloatField()


class RealUncertaintiesSerializer(serializers.Serializer):
    uncertainties = RealUncertaintySerializer(many=True, help_text="In the line's unit.")


@extend_schema_view(
    list=extend_schema(summary="List the lines of the accredited scope"),
    retrieve=extend_schema(summary="Read a line of the scope"),
)
class ScopeLines(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = ScopeLine.objects.all()
    serializer_class = ScopeLineSerializer
    role_to_change = Role.MANAGER

    @extend_schema(summary="Add a line to the scope")
    def create(self, request: Request) -> Response:
        """For a quality manager. By default it holds from today."""

        def add() -> Response:
            line = self._save(
                ScopeLine(valid_from=timezone.localdate()), ScopeLineSerializer.read(request.data)
            )
            return self.created(ScopeLineSerializer(line), "scope-detail", line.pk)

        return once(request, add)

    @extend_schema(summary="Change a line of the scope")
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        """For a quality manager. A change of what it claims needs `changed_on` or `is_correction`."""
        line = self._save(self.get_object(), ScopeLineSerializer.read(request.data, partial=True))
        return Response(ScopeLineSerializer(line).data)

    @extend_schema(summary="Read the U that runs had within a line", responses=RealUncertaintiesSerializer)
    def uncertainties(self, request: Request, pk: int) -> Response:
        """From the latest 100 valid certificates of its procedures."""
        found = real_uncertainties(self.get_object())
        return Response(RealUncertaintiesSerializer({"uncertainties": found}).data)

    def _save(self, line: ScopeLine, values: dict[str, Any]) -> ScopeLine:
        known = procedure_titles().keys() - {"budget"}
        if not known >= set(values.get("procedures", ())):
            message = _("Name each procedure by a built-in one's key, or by a budget's id.")
            raise Refusal(message, field="procedures")
        how = {name: values.pop(name) for name in ("changed_on", "is_correction") if name in values}
        return save_scope_line(actor=self.actor, line=changed(line, values), **how)


class RoomLimitsSerializer(RecordBody):
    temperature = serializers.ListField(
        child=serializers.FloatField(),
        max_length=2,
        required=False,
        help_text="From and to, in °C, or empty.",
    )
    humidity = serializers.ListField(
        child=serializers.FloatField(), max_length=2, required=False, help_text="From and to, in %, or empty."
    )

    class Meta:
        model = RoomLimits
        fields = ["procedure", "temperature", "temperature_change", "humidity"]
        read_only_fields = ["procedure"]


@extend_schema_view(retrieve=extend_schema(summary="Read a built-in procedure's limits on the room"))
class Conditions(RetrieveModelMixin, Resource):
    queryset = RoomLimits.objects.all()
    serializer_class = RoomLimitsSerializer
    role_to_change = Role.MANAGER

    def get_object(self) -> RoomLimits:
        limits = built_in_limits().get(self.kwargs["procedure"])
        if limits is None:
            raise Http404
        return limits

    @extend_schema(summary="Change a built-in procedure's limits on the room")
    @trail.service
    def partial_update(self, request: Request, procedure: str) -> Response:
        """For a quality manager. A budget has its limits in `calibration.conditions`."""
        limits = changed(self.get_object(), RoomLimitsSerializer.read(request.data, partial=True))
        return Response(RoomLimitsSerializer(save_room_limits(actor=self.actor, limits=limits)).data)
