"""The ranges of an instrument that has several."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.equipment.models import Instrument

_EXAMPLE = {"name": "Load cell 5 kN", "unit": "kN", "capacity": 5, "resolution": 0.0001}


class InstrumentRangeSerializer(RecordBody):
    class Meta:
        model = InstrumentRange
        fields = ["id", "name", "unit", "capacity", "resolution", "in_service"]


class InstrumentRanges(Resource):
    queryset = InstrumentRange.objects.none()
    serializer_class = InstrumentRangeSerializer
    filter_backends = ()

    @extend_schema(summary="List an instrument's ranges")
    def list(self, request: Request, pk: int) -> Response:
        return self.page_of(get_object_or_404(Instrument, pk=pk).ranges.all(), InstrumentRangeSerializer)

    @extend_schema(summary="Read a range")
    def retrieve(self, request: Request, pk: int, range_id: int) -> Response:
        return Response(InstrumentRangeSerializer(_range(pk, range_id)).data)

    @extend_schema(summary="Add a range", examples=[OpenApiExample("A range", _EXAMPLE, request_only=True)])
    def create(self, request: Request, pk: int) -> Response:
        """A section that names it as its `instrument_range` takes these figures in place of the instrument's."""
        instrument = get_object_or_404(Instrument, pk=pk)

        def add() -> Response:
            added = InstrumentRange(instrument=instrument, **InstrumentRangeSerializer.read(request.data))
            save_range(actor=self.actor, instrument_range=added)
            return self.created(InstrumentRangeSerializer(added), "instrument-range-detail", pk, added.pk)

        return once(request, add)

    @extend_schema(summary="Change a range")
    @trail.service
    def partial_update(self, request: Request, pk: int, range_id: int) -> Response:
        edited = changed(_range(pk, range_id), InstrumentRangeSerializer.read(request.data, partial=True))
        return Response(InstrumentRangeSerializer(save_range(actor=self.actor, instrument_range=edited)).data)


def _range(pk: int, range_id: int) -> InstrumentRange:
    return get_object_or_404(InstrumentRange, instrument=pk, pk=range_id)
