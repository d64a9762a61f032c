"""The one search box: the first matches of each list, found by that list's own filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from certificates.filters import RegisterFilter
from certificates.models import Certificate
from certificates.views.register import CERTIFICATE_COLUMNS
from labsite.common.filters import SearchFilterSet
from labsite.common.lists import ListColumn, table_of
from labsite.common.search import search_words
from labsite.equipment.filters import CustomerFilter, InstrumentFilter, ReferenceFilter
from labsite.equipment.models import Customer, Instrument, Reference
from labsite.equipment.views.customers import CUSTOMER_COLUMNS
from labsite.equipment.views.instruments import INSTRUMENT_COLUMNS
from labsite.equipment.views.references import REFERENCE_COLUMNS
from labsite.orders.filters import OrderFilter, labelled_item
from labsite.orders.selectors import ORDERS
from labsite.orders.views.orders import ORDER_COLUMNS
from labsite.runs.filters import RunFilter
from labsite.runs.selectors import LISTED_RUNS
from labsite.runs.views.pages import RUN_COLUMNS

_SHOWN = 5


@dataclass(frozen=True)
class Source:
    title: Any
    route: str
    """Of the list that has all its matches."""
    filters: type[SearchFilterSet]
    records: QuerySet[Any]
    columns: Sequence[ListColumn]


SOURCES = [
    Source(_("Customers"), "customer-list", CustomerFilter, Customer.objects.all(), CUSTOMER_COLUMNS),
    Source(_("Orders"), "order-list", OrderFilter, ORDERS, ORDER_COLUMNS),
    Source(
        _("Instruments"),
        "instrument-list",
        InstrumentFilter,
        Instrument.objects.select_related("customer"),
        INSTRUMENT_COLUMNS,
    ),
    Source(
        _("Certificates"), "certificate-list", RegisterFilter, Certificate.objects.all(), CERTIFICATE_COLUMNS
    ),
    Source(_("Runs"), "run-list", RunFilter, LISTED_RUNS, RUN_COLUMNS),
    Source(
        _("References"),
        "reference-list",
        ReferenceFilter,
        Reference.objects.prefetch_related("certificates", "events", "holds"),
        REFERENCE_COLUMNS,
    ),
]


def search(request: HttpRequest) -> HttpResponse:
    """Show the first matches in each list."""
    form = SearchFilterSet(request.GET, Customer.objects.none()).form
    words = form.cleaned_data["search"] if form.is_valid() else ""
    groups = []
    for source in SOURCES if search_words(words) else []:
        found = list(source.filters({"search": words}, source.records.all()).qs[: _SHOWN + 1])
        if found:
            table = table_of(found[:_SHOWN], source.columns)
            groups.append({"source": source, "table": table, "has_more": len(found) > _SHOWN})
    context = {"searched": words, "faults": form["search"].errors, "groups": groups}
    return render(request, "search.html", context | {"item": labelled_item(words)})
