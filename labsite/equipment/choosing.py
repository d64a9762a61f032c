"""Choosing one instrument among thousands, by a search, and choosing a reference."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from labsite.common.views import whole_number
from labsite.equipment.filters import InstrumentFilter
from labsite.equipment.models import Instrument, Reference

_OFFERED = 6


class ReferenceChoice(forms.ModelChoiceField):
    """A list of references, in which a held one says so."""

    def label_from_instance(self, obj: Reference) -> str:
        return obj.as_offered


class InstrumentSearch(forms.Widget):
    """For a field named `instrument`. Its `attrs` go on the list of choices, which hears of each change."""

    template_name = "equipment/instrument_search.html"

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | _choices("", str(value or ""))

    def id_for_label(self, id_: str) -> str:
        return f"{id_}_search"

    def use_required_attribute(self, initial: Any) -> bool:
        return False


def instrument_choices(request: HttpRequest) -> HttpResponse:
    """Answer a search in a form's list of instruments."""
    choices = _choices(request.GET.get("search", ""), request.GET.get("instrument", ""))
    return render(request, "equipment/_instrument_choices.html", choices)


def _choices(search: str, chosen_key: str) -> dict[str, Any]:
    """The chosen one stays on offer. Of the others the newest come first, as the likeliest to be at hand."""
    instruments = Instrument.objects.select_related("customer").order_by("-pk")
    chosen = instruments.filter(pk=whole_number(chosen_key) or 0).first()
    filters = InstrumentFilter({"search": search}, instruments)
    found = list(filters.qs[: _OFFERED + 1]) if filters.is_valid() and (search or not chosen) else []
    others = [instrument for instrument in found[:_OFFERED] if instrument != chosen]
    return {
        "chosen": chosen,
        "offered": [chosen, *others] if chosen else others,
        "has_more": len(found) > _OFFERED,
        "is_in_vain": bool(search) and not found,
    }
