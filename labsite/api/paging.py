from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

_MAX_PAGE = 10**9


class Paging(PageNumberPagination):
    page_size = 50
    max_page_size = 1000
    page_size_query_param = "page_size"

    @property
    def invalid_page_message(self) -> str:  # type: ignore[override]
        return _("The list ends before that page. Follow `next` until it is null.")

    def get_page_size(self, request: Request) -> int:
        return self._number(request, "page_size", self.page_size, self.max_page_size)

    def get_page_number(self, request: Request, paginator: Any) -> int:
        return self._number(request, "page", 1, _MAX_PAGE)

    def _number(self, request: Request, name: str, default: int, most: int) -> int:
        field = serializers.IntegerField(min_value=1, max_value=most)
        try:
            return int(field.run_validation(request.query_params.get(name, default)))
        except serializers.ValidationError as error:
            raise serializers.ValidationError({name: error.detail}) from None

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"count": {"type": "integer"}, "next": link, "previous": link, "results": schema}
        return {"type": "object", "properties": properties, "required": list(properties)}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        page, size = super().get_schema_operation_parameters(view)
        page["schema"] |= {"minimum": 1, "maximum": _MAX_PAGE, "default": 1}
        size["schema"] |= {"minimum": 1, "maximum": self.max_page_size, "default": self.page_size}
        return [page, size]


class RowPaging(Paging):
    page_size = 1000
    max_page_size = 100_000
