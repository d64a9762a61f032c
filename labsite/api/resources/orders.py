"""Orders and their items. Mail is sent from the pages, where a person reads it first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed, gives_file
from labsite.api.errors import refuse_unknown
from labsite.api.idempotency import once
from labsite.api.resources.run_shapes import (
    NewSectionSerializer,
    RunSerializer,
    equipment_ids,
    specification_id,
)
from labsite.api.resources.sections import by_role_of, take_section
from labsite.api.resources.specifications import start_from, take_specification
from labsite.api.serializers import RecordBody, json_object
from labsite.audit import trail
from labsite.calibrations.models import DecisionRule, Run
from labsite.common.errors import Refusal
from labsite.orders import agreement, filters, inheritance, papers, runs, services
from labsite.orders.models import Item, Order
from labsite.orders.selectors import ORDERS, ItemState, ItemStatus, item_at, statuses, statuses_of
from labsite.runs.sections import check_procedure
from labsite.runs.services import DETAILS

_TERMS = ("instrument", "condition", "wanted", "decision_rule", "guard_band")
_OF_AN_ORDER = (
    *("customer", "kind", "order_number", "contact_name", "contact_email", "contact_phone"),
    *("received_on", "promised_on", "language", "notes"),
)
_ITEM = {"instrument": 1, "condition": "No visible damage", "decision_rule": "simple"}
_ORDER = {"customer": 1, "order_number": "PO-4711", "promised_on": "2099-01-15", "items": [_ITEM]}
_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


class NewOrderItemSerializer(RecordBody):
    class Meta:
        model = Item
        fields = [*_TERMS]


class OrderItemChangeSerializer(RecordBody):
    class Meta:
        model = Item
        fields = [*_TERMS, "returned_on", "return_note", "is_removed"]


class OrderItemSerializer(serializers.ModelSerializer):
    decision_rule = serializers.ChoiceField(
        DecisionRule.choices, allow_blank=True, help_text="Empty leaves it to the procedure."
    )
    state = serializers.ChoiceField(ItemState.choices, source="status.state")
    runs = serializers.SerializerMethodField(help_text="Replacements too, but none that was cancelled.")
    certificates = serializers.SerializerMethodField(help_text="Replaced and withdrawn ones too.")

    class Meta:
        model = Item
        fields = read_only_fields = [
            *("number", *OrderItemChangeSerializer.Meta.fields, "state", "runs", "certificates")
        ]

    def get_runs(self, item: Any) -> list[int]:
        return [run.pk for run in item.status.runs]

    def get_certificates(self, item: Any) -> list[int]:
        return [certificate.pk for certificate in item.status.certificates]


class OrderChangeSerializer(RecordBody):
    class Meta:
        model = Order
        fields = [*_OF_AN_ORDER]
        extra_kwargs = {"language": {"required": False, "help_text": "By default the lab's choice."}}


class NewOrderSerializer(OrderChangeSerializer):
    items = serializers.ListField(child=NewOrderItemSerializer(), min_length=1, max_length=500)

    class Meta(OrderChangeSerializer.Meta):
        fields = [*_OF_AN_ORDER, "items"]

    def check_types(self, data: Mapping[str, Any]) -> None:
        """An unknown key is refused at once, so it must get its item's place here."""
        super().check_types(data)
        for index, item in enumerate(data["items"] if isinstance(data.get("items"), list) else ()):
            with _faults_under(f"items.{index}"):
                refuse_unknown(json_object(item), _TERMS)


class OrderSerializer(serializers.ModelSerializer):
    is_open = serializers.BooleanField(help_text="An item is not returned yet, or its run is not finished.")
    items = serializers.SerializerMethodField()

    class Meta:
        model = Order
        fields = read_only_fields = ["id", *_OF_AN_ORDER, "is_open", "items"]

    @extend_schema_field(OrderItemSerializer(many=True))
    def get_items(self, order: Order) -> list[Any]:
        found = self.context["statuses"][order.pk] if "statuses" in self.context else statuses_of(order)
        return [_shown(status).data for status in found]


class NewItemRunSerializer(NewSectionSerializer):
    specification = specification_id()
    other_equipment = equipment_ids()

    class Meta:
        model = Run
        fields = ["specification", *NewSectionSerializer.Meta.fields, *DETAILS]
        extra_kwargs = {"place": {"required": False}, "language": {"required": False}}


class OrderFilter(filters.OrderFilter):
    order_number = django_filters.CharFilter(help_text="The customer's whole number, exactly.")


@extend_schema_view(
    list=extend_schema(summary="Find orders"), retrieve=extend_schema(summary="Read an order")
)
class Orders(ListModelMixin, RetrieveModelMixin, Resource):
    queryset = ORDERS
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        """The items of a whole page of orders are looked up together."""
        if args and kwargs.get("many"):
            by_order = defaultdict(list)
            for status in statuses(Item.objects.filter(order__in=args[0])):
                by_order[status.item.order_id].append(status)
            kwargs["context"] = {**self.get_serializer_context(), "statuses": by_order}
        return super().get_serializer(*args, **kwargs)

    @extend_schema(
        summary="Enter an order with its items",
        request=NewOrderSerializer,
        examples=[OpenApiExample("A box", _ORDER, request_only=True)],
    )
    def create(self, request: Request) -> Response:
        @trail.service
        def add() -> Response:
            values = NewOrderSerializer.read(request.data)
            items = values.pop("items")
            order = services.save_order(actor=self.actor, order=Order(**values))
            for index, terms in enumerate(items):
                with _faults_under(f"items.{index}"):
                    services.save_item(actor=self.actor, item=Item(order=order, **terms))
            return self.created(OrderSerializer(ORDERS.get(pk=order.pk)), "order-detail", order.pk)

        return once(request, add)

    @extend_schema(summary="Change an order", request=OrderChangeSerializer)
    @trail.service
    def partial_update(self, request: Request, pk: int) -> Response:
        order = changed(self.get_object(), OrderChangeSerializer.read(request.data, partial=True))
        return Response(OrderSerializer(services.save_order(actor=self.actor, order=order)).data)

    @extend_schema(summary="Download the receipt", responses=_PDF)
    @gives_file
    def receipt(self, request: Request, pk: int) -> HttpResponse:
        return papers.receipt(self.get_object())

    @extend_schema(summary="Download the items' labels", responses=_PDF)
    @gives_file
    def labels(self, request: Request, pk: int) -> HttpResponse:
        return papers.labels(self.get_object(), request.build_absolute_uri("/"))

    @extend_schema(
        summary="Download the valid certificates", responses={(200, "application/zip"): OpenApiTypes.BINARY}
    )
    @gives_file
    def certificates(self, request: Request, pk: int) -> HttpResponse:
        """Each as PDF and XML. An order that has none gives 409."""
        return papers.certificates(self.get_object())


class OrderItems(Resource):
    queryset = Item.objects.none()
    serializer_class = OrderItemSerializer
    filter_backends = ()

    @extend_schema(summary="Add an item to an order", request=NewOrderItemSerializer)
    def create(self, request: Request, pk: int) -> Response:
        order = get_object_or_404(Order, pk=pk)

        def add() -> Response:
            item = Item(order=order, **NewOrderItemSerializer.read(request.data))
            services.save_item(actor=self.actor, item=item)
            return self.created(_shown(ItemStatus(item)), "order-item-detail", pk, item.number)

        return once(request, add)

    @extend_schema(summary="Read an item")
    def retrieve(self, request: Request, pk: int, number: int) -> Response:
        return Response(_shown(*statuses([item_at(pk, number)])).data)

    @extend_schema(summary="Change an item, or record its return", request=OrderItemChangeSerializer)
    @trail.service
    def partial_update(self, request: Request, pk: int, number: int) -> Response:
        item = changed(item_at(pk, number), OrderItemChangeSerializer.read(request.data, partial=True))
        return Response(_shown(*statuses([services.save_item(actor=self.actor, item=item)])).data)

    @extend_schema(
        summary="Start a run for an item", request=NewItemRunSerializer, responses={201: RunSerializer}
    )
    def start_run(self, request: Request, pk: int, number: int) -> Response:
        """As `POST runs/`. The item gives the instrument, the decision rule, and the details that you leave out."""
        item = item_at(pk, number)

        def start() -> Response:
            values = NewItemRunSerializer.read(request.data)
            details = inheritance.inherited_details(item)
            remarks = "\n".join(filter(None, [details["remarks"], values.get("remarks")]))
            values = details | values | {"remarks": remarks, "instrument": item.instrument}
            if specification := take_specification(values, item.instrument):
                run = start_from(
                    specification, values, partial(runs.start_specified_for, actor=self.actor, item=item)
                )
                return self.created(RunSerializer(run), "run-detail", run.pk)
            section = take_section(values)
            single, by_role = values.pop("reference", None), values.pop("references", {})
            section.run = run = Run(**values)
            check_procedure(section)
            section.settings = agreement.with_agreed_rule(item, section) | section.settings
            references = by_role_of(section, single, by_role)
            runs.start_run(actor=self.actor, item=item, run=run, section=section, references=references)
            return self.created(RunSerializer(run), "run-detail", run.pk)

        return once(request, start)


def _shown(status: ItemStatus) -> OrderItemSerializer:
    status.item.status = status  # type: ignore[attr-defined]
    return OrderItemSerializer(status.item)


@contextmanager
def _faults_under(place: str) -> Iterator[None]:
    try:
        yield
    except Refusal as error:
        error.field = f"{place}.{error.field}".rstrip(".")
        raise
    except ValidationError as error:
        raise ValidationError({f"{place}.{name}": each for name, each in error.error_dict.items()}) from None
