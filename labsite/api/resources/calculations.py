"""Calculations that belong to no record."""

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

import uncertainty
from labsite.accounts.models import Role
from labsite.api.base import Resource
from labsite.api.idempotency import worked_out
from labsite.api.limits import LARGEST_DOCUMENT
from labsite.api.parsers import JsonParser, TomlParser
from labsite.api.resources.jobs import JobWithResultSerializer, accepted
from labsite.api.results import result_json
from labsite.api.serializers import component, json_object
from labsite.common.errors import Refusal
from labsite.simulations.services import start_job
from uncertainty.work_limit import bounded_document

_SECONDS = 3
"""Anyone may ask, so the clock is short. It leaves room to read the body and to send the answer."""

BUDGET_EXAMPLE = {
    "title": "Power in a resistor",
    "equations": ["P = V^2 / R"],
    "inputs": {
        "V": {"unit": "V", "components": [{"readings": [5.007, 4.994, 5.005, 4.990, 4.999]}]},
        "R": {"value": 100, "unit": "ohm", "components": [{"expanded": 0.02, "k": 2}]},
    },
    "outputs": {"P": {"unit": "mW"}},
}
_EXAMPLES = {
    "A budget": BUDGET_EXAMPLE,
    "With a simulation": {**BUDGET_EXAMPLE, "monte_carlo": {"trials": 200_000, "seed": 1}},
}
_STUDY = {"series": [[10.01, 10.03, 9.99], [10.02, 10.0, 10.04]], "unit": "mm"}


def document_body(name: str) -> dict[str, dict[str, str]]:
    """Return the OpenAPI description of a body that is a document, in JSON or TOML."""
    return {JsonParser.media_type: component(name), TomlParser.media_type: {"type": "string"}}


class _DocumentParser(JsonParser):
    most_values = 1_200_000


class Calculations(Resource):
    parser_classes = [_DocumentParser, TomlParser]
    role_to_change = Role.READER

    def largest_body(self, request: Request) -> int:
        # TOML takes some thirty times as long to parse.
        return 2**20 if "toml" in request.content_type.lower() else LARGEST_DOCUMENT

    @extend_schema(
        summary="Work out a calculation document",
        operation_id="evaluate",
        tags=["calculations"],
        request=document_body("Document"),
        responses={200: component("Result"), 202: JobWithResultSerializer},
        examples=[OpenApiExample(name, body, request_only=True) for name, body in _EXAMPLES.items()],
    )
    def evaluate(self, request: Request) -> Response:
        """The body is the document. With `monte_carlo` the answer is 202 and a job to poll at its `Location`.

        Anyone may evaluate. To start a simulation takes a technician.
        """
        document = json_object(request.data)
        with bounded_document(document, seconds=_SECONDS):
            result = uncertainty.evaluate(document, simulate=False)
        if document.get("monte_carlo") is not None:
            return accepted(self, lambda: start_job(actor=self.actor, document=document))
        return worked_out(request, result_json(result))

    @extend_schema(
        summary="Work out a repeatability study",
        operation_id="repeatability",
        tags=["calculations"],
        request=document_body("RepeatabilityDocument"),
        responses={200: component("RepeatabilityResult")},
        examples=[OpenApiExample("Two series", _STUDY, request_only=True)],
    )
    def repeatability(self, request: Request) -> Response:
        """The half-width of the mean by t, z and range. Its `s` and `dof` can go into a budget's component."""
        document = {"procedure": "repeatability", **json_object(request.data)}
        if document["procedure"] != "repeatability":
            raise Refusal(_("Send other procedures to /api/v1/evaluate/."), field="procedure")
        with bounded_document(document, seconds=_SECONDS):
            result = uncertainty.evaluate(document)
        return worked_out(request, result_json(result))
