"""The grid in which readings are typed."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.permissions import actor_of
from labsite.calibrations.models import Stage
from labsite.calibrations.runs import grid, readings
from labsite.calibrations.runs.places import Place
from labsite.calibrations.runs.procedures import grid_columns
from labsite.calibrations.runs.recording import replace_readings
from labsite.calibrations.runs.selectors import RUNS, with_names_as_approved
from labsite.calibrations.runs.views.pages import place_in
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.views import whole_number
from uncertainty.tables.types import Table

_ROWS_A_PAGE = 500
_LISTED_MARKS = 10


def run_readings(request: HttpRequest, pk: int) -> HttpResponse:
    """Also shows all the readings of a run that can no longer be edited."""
    run = with_names_as_approved(get_object_or_404(RUNS, pk=pk))
    place = place_in(request, run)
    stored = readings.current_table(place.section, place.stage, place.key)
    page = Paginator(stored.rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    if request.method == "POST":
        return _save(request, place, stored, page)
    is_editable = run.is_editable and actor_of(request).can_measure
    shown = (
        grid.starting_table(place.section, place.stage, place.key)
        if is_editable and not stored.rows
        else Table(stored.columns, list(page))
    )
    outliers = grid.outlier_marks(grid.outliers(stored))
    return _show(request, place, page, shown, outliers, is_editable=is_editable, revision=run.revision)


def _save(request: HttpRequest, place: Place, stored: Table, page: Page) -> HttpResponse:
    stored_names, names = [column.name for column in stored.columns], request.POST.getlist("column")
    columns = grid_columns(place.section, [*stored_names, *names], place.key)
    typed = Table(
        columns, grid.in_columns(columns, names, grid.as_rows(request.POST.getlist("cell"), len(names)))
    )
    rows = grid.in_columns(columns, stored_names, stored.rows)
    rows[_rows_before(page) : _rows_before(page) + _ROWS_A_PAGE] = typed.rows
    # The button that overwrites another's work sends its revision after the hidden field's.
    revision = whole_number(request.POST.get("revision")) or 0
    reason = request.POST.get("reason", "").replace("\0", "")
    table = grid.as_typed(Table(columns, rows))
    try:
        replace_readings(
            actor=actor_of(request), **place.as_arguments(), table=table, revision=revision, reason=reason
        )
    except BAD_INPUT as error:
        refusal = {"fault": explain(error), "code": getattr(error, "code", ""), "reason": reason}
        return _show(request, place, page, typed, [], is_editable=True, revision=revision, **refusal)
    if "finish" in request.POST and not grid.slips(typed):
        return redirect(_after(place))
    messages.success(request, _("Saved. You can leave, and resume from the run's page."))
    return redirect(request.get_full_path())


def _after(place: Place) -> str:
    run = place.section.run
    if following := _next_empty(place):
        return reverse("run-readings", args=[run.pk]) + following.query
    return run.get_absolute_url() + ("" if place.anchor == Stage.AS_FOUND else f"#{place.anchor}")


def _next_empty(place: Place) -> Place | None:
    """A later table without which the stage has no result."""
    tables = Place.tables_of(place.section, place.stage)
    needed = (each for each in tables[tables.index(place) + 1 :] if not each.table.is_optional)
    return next((each for each in needed if not readings.row_count(each.section, each.stage, each.key)), None)


def _rows_before(page: Page) -> int:
    return (page.number - 1) * _ROWS_A_PAGE


def _show(
    request: HttpRequest,
    place: Place,
    page: Page,
    table: Table,
    outliers: list[grid.Mark],
    **context: Any,
) -> HttpResponse:
    first_row = _rows_before(page) + 1
    marks = [*grid.slips(table, first_row), *outliers]
    context |= {
        "run": place.section.run,
        "place": place,
        "tables": Place.tables_of(place.section, place.stage),
        "following": _next_empty(place),
        "page": page,
        "marks": marks[:_LISTED_MARKS],
    }
    return render(
        request, "runs/run_readings.html", {**context, "grid": grid.layout(table, marks, first_row)}
    )
