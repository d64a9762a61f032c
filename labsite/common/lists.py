"""A list page: search, filters, paging and export, from one description of its columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_filters import FilterSet

from labsite.common.spreadsheets import Cell, Sheet, spreadsheet_response

PAGE_SIZE = 50


@dataclass(frozen=True)
class ListColumn:
    title: Any
    value: Callable[[Any], Cell]
    link: Callable[[Any], str] | None = None
    badge: Callable[[Any], str] | None = None
    """Gives the tone in which a state is shown: good, warn, bad, busy or plain."""
    export_only: bool = False


def own_page(record: Any) -> str:
    return str(record.get_absolute_url())


def list_page(
    request: HttpRequest,
    template: str,
    filters: FilterSet,
    columns: Sequence[ListColumn],
    *,
    name: str,
    context: dict[str, Any] | None = None,
) -> HttpResponse:
    """`template` extends list.html. With `?export=csv` or `xlsx`, all that the filters find is downloaded."""
    records = filters.qs if not filters.errors else filters.queryset.none()
    if extension := request.GET.get("export"):
        return spreadsheet_response([sheet_of(name, records.iterator(2000), columns)], name, extension)

    # Paging the keys alone spares the database from joining all the rows that a late page skips.
    page = Paginator(records.values_list("pk", flat=True), PAGE_SIZE).get_page(request.GET.get("page"))
    shown = filters.queryset.filter(pk__in=list(page))
    return render(
        request,
        template,
        {
            "filters": filters.form,
            "is_filtered": filters.form.has_changed(),
            "page": page,
            "table": table_of(shown, columns),
            **(context or {}),
        },
    )


def sheet_of(title: str, records: Iterable[Any], columns: Sequence[ListColumn]) -> Sheet:
    rows = ([column.value(record) for column in columns] for record in records)
    return Sheet(title, [str(column.title) for column in columns], rows)


def table_of(records: Any, columns: Sequence[ListColumn]) -> dict[str, Any]:
    """What the template table.html shows."""
    shown = [column for column in columns if not column.export_only]
    rows = [
        [
            {
                "value": column.value(record),
                "link": column.link and column.link(record),
                "badge": column.badge and column.badge(record),
            }
            for column in shown
        ]
        for record in records
    ]
    return {"titles": [column.title for column in shown], "rows": rows}
