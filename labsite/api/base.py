"""What every route does before and after its own work."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, TypeVar

from django.conf import settings
from django.db.models import Model
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.viewsets import GenericViewSet

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import actor_of, require
from labsite.api import limits
from labsite.api.errors import ProtocolRefusal, refuse_unknown
from labsite.api.serializers import Parameters
from labsite.common.bodies import limits_its_body
from labsite.common.errors import Refusal

Handler = TypeVar("Handler", bound=Callable[..., Any])
Record = TypeVar("Record", bound=Model)

_MAY_BE_EMPTY = ("search", "reason")


def gives_file(handler: Handler) -> Handler:
    """Its answer has one form, which the client gets whatever its Accept header says."""
    handler.gives_file = True  # type: ignore[attr-defined]
    return handler


def changed(record: Record, values: dict[str, Any]) -> Record:
    """Set these values on a record, and return it unsaved."""
    for name, value in values.items():
        setattr(record, name, value)
    return record


@limits_its_body
class Resource(GenericViewSet):
    http_method_names = ["get", "head", "post", "put", "patch"]
    filterset_class: ClassVar[Any] = None
    role_to_change: ClassVar[Role] = Role.TECHNICIAN
    """The services decide. This only refuses before a body is read in vain."""
    queries: ClassVar[dict[str, type[Parameters]]] = {}
    """By action, the query parameters that it takes beside those of a list."""

    @property
    def actor(self) -> User:
        return actor_of(self.request)

    @property
    def query(self) -> dict[str, Any]:
        fields = self.queries[self.action]().fields
        given = {name: value for name, value in self.request.query_params.items() if name in fields}
        return self.queries[self.action].read(given)

    def address(self, route: str, *args: int) -> str:
        return self.request.build_absolute_uri(reverse(f"api:{route}", args=args))

    def created(self, shown: BaseSerializer, route: str, *args: int) -> Response:
        return Response(shown.data, status=201, headers={"Location": self.address(route, *args)})

    def page_of(self, records: Any, serializer: type[BaseSerializer]) -> Response:
        page = self.paginate_queryset(records)
        return self.get_paginated_response(serializer(page, many=True, context={"view": self}).data)

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        # Django would decode the query by the body's charset, which may name any codec.
        request.encoding = "utf-8"
        return super().initialize_request(request, *args, **kwargs)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> tuple[BaseRenderer, str]:
        renderer = self.get_renderers()[0]
        return renderer, renderer.media_type

    def largest_body(self, request: Request) -> int:
        takes_files = any(isinstance(parser, MultiPartParser) for parser in request.parsers or ())
        return int(settings.LARGEST_UPLOAD if takes_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        limits.check_length(request, self.largest_body(request))
        super().initial(request, *args, **kwargs)
        limits.check_rate(request)
        if request.method not in self.allowed_methods:
            message = _("This address takes only {methods}.").format(methods=", ".join(self.allowed_methods))
            raise MethodNotAllowed(request.method or "", message)
        if not (hasattr(getattr(self, self.action), "gives_file") or _accepts_json(request)):
            message = _("This address answers in JSON. Send “Accept: application/json”, or no such header.")
            raise ProtocolRefusal(406, message, code="not_acceptable", field="Accept")
        is_reading = request.method in ("GET", "HEAD")
        if not is_reading:
            require(self.actor, self.role_to_change)
        self._check_query(request, is_list=is_reading and self.action == "list")
        if not is_reading:
            _check_media_type(request, request.parsers or [])
            if request.method == "PATCH" and request.stream is None:
                raise Refusal(_("Send the fields to change, as a JSON object."), code="required")
            # Parsed now, so that it is never done while the lock is held.
            request.data  # noqa: B018

    def _check_query(self, request: Request, *, is_list: bool) -> None:
        known = list(self.queries[self.action]().fields) if self.action in self.queries else []
        if is_list:
            known += ["page", "page_size", *getattr(self.filterset_class, "base_filters", ())]
        refuse_unknown(request.query_params, known)
        refuse_repeats(request.query_params.lists())
        # An empty filter would match every record, and a rig would take the first for its own.
        for name, (value,) in request.query_params.lists():
            if not value.strip() and name not in _MAY_BE_EMPTY:
                message = _("{field} is empty. Give it a value, or leave it out.").format(field=name)
                raise Refusal(message, code="required", field=name)


def refuse_repeats(parameters: Iterable[tuple[str, Sequence[Any]]]) -> None:
    """Refuse a parameter that is given more than once."""
    for name, values in parameters:
        if len(values) > 1:
            raise Refusal(_("{field} is given more than once. Give it once.").format(field=name), field=name)


def _accepts_json(request: Request) -> bool:
    accepted = {
        part.partition(";")[0].strip().lower() for part in request.headers.get("Accept", "").split(",")
    }
    return bool(accepted & {"", "*/*", "application/*", "application/json"})


def _check_media_type(request: Request, parsers: Sequence[BaseParser]) -> None:
    media_types = [parser.media_type for parser in parsers]
    if (
        request.stream is not None
        and request.content_type.partition(";")[0].strip().lower() not in media_types
    ):
        message = _("Send the body with one of these as its Content-Type: {types}.")
        raise ProtocolRefusal(
            415,
            message.format(types=", ".join(media_types)),
            code="unsupported_media_type",
            field="Content-Type",
        )
