"""Customers and their instruments."""

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.equipment import filters, services
from labsite.equipment.models import Customer, Instrument


class CustomerSerializer(RecordBody):
    class Meta:
        model = Customer
        fields = [
            *("id", "name", "number", "address", "postcode", "city", "country"),
            *("email", "phone", "language", "notes"),
        ]


class InstrumentSerializer(RecordBody):
    customer_name = serializers.CharField(source="customer.name", read_only=True)

    class Meta:
        model = Instrument
        fields = [
            *("id", "customer", "customer_name", "name", "maker", "model", "serial_number", "asset_number"),
            *("location", "state", "unit", "range_low", "range_high"),
            *("capacity", "resolution", "specification", "interval_months", "due_on", "notes"),
        ]


class CustomerFilter(filters.CustomerFilter):
    name = django_filters.CharFilter(help_text="The whole name, exactly.")
    number = django_filters.CharFilter(help_text="The whole customer number, exactly.")


class InstrumentFilter(filters.InstrumentFilter):
    serial_number = django_filters.CharFilter(help_text="The whole serial number, exactly.")
    asset_number = django_filters.CharFilter(help_text="The whole asset number, exactly.")


@extend_schema_view(
    list=extend_schema(summary="Find customers"), retrieve=extend_schema(summary="Read a customer")
)
class Customers(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = CustomerFilter

    @extend_schema(
        summary="Add a customer",
        examples=[
            OpenApiExample("A customer", {"name": "Example Steel", "country": "TR"}, request_only=True)
        ],
    )
    def create(self, request: Request) -> Response:
        def add() -> Response:
            customer = Customer(**CustomerSerializer.read(request.data))
            services.save_customer(actor=self.actor, customer=customer)
            return self.created(CustomerSerializer(customer), "customer-detail", customer.pk)

        return once(request, add)

    @extend_schema(summary="Change a customer")
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        customer = changed(self.get_object(), CustomerSerializer.read(request.data, partial=True))
        return Response(CustomerSerializer(services.save_customer(actor=self.actor, customer=customer)).data)


_MACHINE = {
    "customer": 1,
    "name": "Tensile testing machine",
    "serial_number": "TM-4711",
    "unit": "kN",
    "capacity": 10,
    "resolution": 0.001,
}


@extend_schema_view(
    list=extend_schema(summary="Find instruments"), retrieve=extend_schema(summary="Read an instrument")
)
class Instruments(ListModelMixin, RetrieveModelMixin, Resource):
    queryset: QuerySet[Instrument] = Instrument.objects.select_related("customer")
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilter

    @extend_schema(
        summary="Add an instrument", examples=[OpenApiExample("A machine", _MACHINE, request_only=True)]
    )
    def create(self, request: Request) -> Response:
        """A testing machine's `unit`, `capacity` and `resolution` become the settings of its runs."""

        def add() -> Response:
            instrument = Instrument(**InstrumentSerializer.read(request.data))
            services.save_instrument(actor=self.actor, instrument=instrument)
            return self.created(InstrumentSerializer(instrument), "instrument-detail", instrument.pk)

        return once(request, add)

    @extend_schema(summary="Change an instrument")
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        instrument = changed(self.get_object(), InstrumentSerializer.read(request.data, partial=True))
        services.save_instrument(actor=self.actor, instrument=instrument)
        return Response(InstrumentSerializer(instrument).data)
