"""Tells a form how a unit is understood, while it is typed."""

from django.http import HttpRequest, JsonResponse

from labsite.common.errors import explain, in_words
from uncertainty.errors import DocumentError


def unit_reading(request: HttpRequest) -> JsonResponse:
    """Answer with how Labsite reads the unit that someone is typing."""
    from uncertainty.units import understood  # Pint is slow to import.

    try:
        return JsonResponse({"words": in_words(understood(request.GET.get("unit", "").strip()))})
    except DocumentError as error:
        return JsonResponse({"words": explain(error)})
