"""The API's own description, and the answer to an address that it does not have."""

from typing import Any, NoReturn

from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import resolve
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated, NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, gives_file
from labsite.api.serializers import Parameters

_LISTS = ("customer", "instrument", "reference", "procedure", "run", "certificate", "budget", "job")


class SchemaQuery(Parameters):
    format = serializers.ChoiceField(["json", "yaml"], default="json")


@extend_schema(exclude=True)
class About(Resource):
    queries = {"openapi": SchemaQuery}

    def index(self, request: Request) -> Response:
        lists = {f"{name}s": self.address(f"{name}-list") for name in _LISTS}
        return Response(
            lists | {name: self.address(name) for name in ("evaluate", "repeatability", "schema", "docs")}
        )

    @gives_file
    def openapi(self, request: Request) -> HttpResponse:
        # Late: the engine's types bring SciPy, which the site starts without.
        from drf_spectacular.renderers import OpenApiYamlRenderer

        from labsite.api.openapi import openapi_schema

        schema = openapi_schema(get_language())
        if self.query["format"] == "json":
            return Response(schema)
        text = OpenApiYamlRenderer().render(schema)  # type: ignore[no-untyped-call]
        return HttpResponse(text, content_type="application/yaml")

    @gives_file
    def docs(self, request: Request) -> HttpResponse:
        return render(request._request, "api/docs.html")

    def handle_exception(self, exc: Exception) -> Any:
        if self.action == "docs" and isinstance(exc, NotAuthenticated):
            return redirect_to_login(self.request.path)
        return super().handle_exception(exc)


@extend_schema(exclude=True)
class Nowhere(Resource):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Every method ends here."""
        self.check_permissions(request)
        self.refuse(request)

    def refuse(self, request: Request) -> NoReturn:
        if resolve(f"{request.path_info}/").url_name != "nowhere":
            raise NotFound(_("Addresses here end with a slash. Add it."))
        raise NotFound(_("The API has no such address. /api/v1/docs/ lists those that it has."))
