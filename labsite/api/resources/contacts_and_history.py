"""A customer's contacts, and the calibrations that an instrument had before Labsite."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed, gives_file
from labsite.api.idempotency import once
from labsite.api.serializers import RecordBody
from labsite.audit import trail
from labsite.common.views import download
from labsite.equipment.models import Contact, Customer, EarlierCalibration, Instrument
from labsite.equipment.services import save_contact, save_earlier_calibration

_CONTACT = {"name": "Quality office", "email": "quality@example.org", "is_main": True}
_CALIBRATION = {"calibrated_on": "2024-03-25", "number": "2024-0017", "verdict": "pass"}


class ContactSerializer(RecordBody):
    class Meta:
        model = Contact
        fields = ["id", "name", "function", "email", "phone", "is_main", "is_current"]


class EarlierCalibrationSerializer(RecordBody):
    has_pdf = serializers.SerializerMethodField()

    class Meta:
        model = EarlierCalibration
        fields = [
            "id",
            "calibrated_on",
            "number",
            "verdict",
            "due_on",
            "issuer",
            "notes",
            "is_void",
            "has_pdf",
        ]

    def get_has_pdf(self, calibration: EarlierCalibration) -> bool:
        return calibration.pdf_id is not None


class Contacts(Resource):
    queryset = Contact.objects.none()
    serializer_class = ContactSerializer
    filter_backends = ()

    @extend_schema(summary="List a customer's contacts")
    def list(self, request: Request, pk: int) -> Response:
        """The main contact comes first."""
        return self.page_of(get_object_or_404(Customer, pk=pk).contacts.all(), ContactSerializer)

    @extend_schema(summary="Read a contact")
    def retrieve(self, request: Request, pk: int, contact_id: int) -> Response:
        return Response(ContactSerializer(_contact(pk, contact_id)).data)

    @extend_schema(
        summary="Add a contact", examples=[OpenApiExample("A contact", _CONTACT, request_only=True)]
    )
    def create(self, request: Request, pk: int) -> Response:
        customer = get_object_or_404(Customer, pk=pk)

        def add() -> Response:
            contact = Contact(customer=customer, **ContactSerializer.read(request.data))
            save_contact(actor=self.actor, contact=contact)
            return self.created(ContactSerializer(contact), "customer-contact-detail", pk, contact.pk)

        return once(request, add)

    @extend_schema(summary="Change a contact")
    @trail.service
    def partial_update(self, request: Request, pk: int, contact_id: int) -> Response:
        contact = changed(_contact(pk, contact_id), ContactSerializer.read(request.data, partial=True))
        return Response(ContactSerializer(save_contact(actor=self.actor, contact=contact)).data)


class EarlierCalibrations(Resource):
    queryset = EarlierCalibration.objects.none()
    serializer_class = EarlierCalibrationSerializer
    filter_backends = ()

    @extend_schema(summary="List an instrument's earlier calibrations")
    def list(self, request: Request, pk: int) -> Response:
        """They were brought in, and are no certificates of Labsite's. The latest comes first."""
        calibrations = get_object_or_404(Instrument, pk=pk).earlier_calibrations.all()
        return self.page_of(calibrations, EarlierCalibrationSerializer)

    @extend_schema(summary="Read an earlier calibration")
    def retrieve(self, request: Request, pk: int, earlier_id: int) -> Response:
        return Response(EarlierCalibrationSerializer(_calibration(pk, earlier_id)).data)

    @extend_schema(
        summary="Add an earlier calibration",
        examples=[OpenApiExample("A calibration", _CALIBRATION, request_only=True)],
    )
    def create(self, request: Request, pk: int) -> Response:
        """If it is the instrument's latest, it sets the due date."""
        instrument = get_object_or_404(Instrument, pk=pk)

        def add() -> Response:
            added = EarlierCalibration(
                instrument=instrument, **EarlierCalibrationSerializer.read(request.data)
            )
            save_earlier_calibration(actor=self.actor, calibration=added)
            return self.created(
                EarlierCalibrationSerializer(added), "instrument-earlier-detail", pk, added.pk
            )

        return once(request, add)

    @extend_schema(summary="Change an earlier calibration")
    @trail.service
    def partial_update(self, request: Request, pk: int, earlier_id: int) -> Response:
        edited = changed(
            _calibration(pk, earlier_id), EarlierCalibrationSerializer.read(request.data, partial=True)
        )
        save_earlier_calibration(actor=self.actor, calibration=edited)
        return Response(EarlierCalibrationSerializer(edited).data)

    @extend_schema(
        summary="Download an earlier calibration's PDF",
        responses={(200, "application/pdf"): OpenApiTypes.BINARY},
    )
    @gives_file
    def pdf(self, request: Request, pk: int, earlier_id: int) -> HttpResponse:
        file = _calibration(pk, earlier_id).pdf
        if file is None:
            raise Http404
        return download(trail.intact(file), file.name, file.media_type)


def _contact(pk: int, contact_id: int) -> Contact:
    return get_object_or_404(Contact, customer=get_object_or_404(Customer, pk=pk), pk=contact_id)


def _calibration(pk: int, earlier_id: int) -> EarlierCalibration:
    return get_object_or_404(
        EarlierCalibration, instrument=get_object_or_404(Instrument, pk=pk), pk=earlier_id
    )
