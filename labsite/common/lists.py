"""A list page: search, filters, sorting, paging and export, from one description of its columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_filters import FilterSet

from labsite.common import sorting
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
    order: sorting.Order | None = None
    """Without one, all records are fetched and sorted by their values, which suits only a short list."""


def own_page(record: Any) -> str:
    """Return the address of a record's page."""
    return str(record.get_absolute_url())


def list_page(
    request: HttpRequest,
    template: str,
    filters: FilterSet,
    columns: Sequence[ListColumn],
    *,
    name: str,
    context: dict[str, Any] | None = None,
    sort: str = "",
    page_size: int | None = None,
    page_context: Callable[[list[int]], dict[str, Any]] | None = None,
) -> HttpResponse:
    """`template` extends list.html. With `?export=csv` or `xlsx`, all that the filters find is downloaded.

    `?sort=2` sorts by the second column shown, and `?sort=-2` the other way. `sort` holds until then.
    `page_context` gives the template more, from the keys of the page's records.
    """
    records = filters.qs if not filters.errors else filters.queryset.none()
    sortable = {str(number): column for number, column in enumerate(_shown(columns), 1)}
    if request.GET.get("sort", "").removeprefix("-") in sortable:
        sort = request.GET["sort"]
    if column := sortable.get(sort.removeprefix("-")):
        records = _sorted(records, column, descending=sort.startswith("-"))
    is_fetched = isinstance(records, list)
    if extension := request.GET.get("export"):
        sheet = sheet_of(name, records if is_fetched else records.iterator(2000), columns)
        return spreadsheet_response([sheet], name, extension)

    # Paging the keys alone spares the database from joining all the rows that a late page skips.
    keys = [record.pk for record in records] if is_fetched else records.values_list("pk", flat=True)
    page = Paginator(keys, page_size or PAGE_SIZE).get_page(request.GET.get("page"))
    by_key = filters.queryset.order_by().in_bulk(list(page))
    headings = [
        {
            "title": column.title,
            "direction": {number: "ascending", f"-{number}": "descending"}.get(sort),
            "sort": f"-{number}" if sort == number else number,
        }
        for number, column in sortable.items()
    ]
    return render(
        request,
        template,
        {
            "filters": filters.form,
            "is_filtered": filters.form.has_changed(),
            "page": page,
            "sort": sort,
            "table": table_of([by_key[key] for key in page if key in by_key], columns)
            | {"headings": headings},
            **(context or {}),
            **(page_context(list(page)) if page_context else {}),
        },
    )


def _shown(columns: Sequence[ListColumn]) -> list[ListColumn]:
    return [column for column in columns if not column.export_only]


def _sorted(records: Any, column: ListColumn, *, descending: bool) -> Any:
    if column.order:
        return sorting.in_database(records, column.order, descending=descending)
    return sorting.in_memory(records, column.value, descending=descending)


def sheet_of(title: str, records: Iterable[Any], columns: Sequence[ListColumn]) -> Sheet:
    """Return a list's records as a sheet for export."""
    rows = ([column.value(record) for column in columns] for record in records)
    return Sheet(title, [str(column.title) for column in columns], rows)


def table_of(records: Any, columns: Sequence[ListColumn]) -> dict[str, Any]:
    """What the template table.html shows."""
    shown = _shown(columns)
    rows = [
        [
            {
                "title": column.title,
                "value": column.value(record),
                "link": column.link and column.link(record),
                "badge": column.badge and column.badge(record),
            }
            for column in shown
        ]
        for record in records
    ]
    return {"titles": [column.title for column in shown], "rows": rows}
