"""The grid in which readings are typed."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.permissions import actor_of
from labsite.calibrations.models import Run, Stage
from labsite.calibrations.runs import grid, readings
from labsite.calibrations.runs.procedures import grid_columns, reading_table
from labsite.calibrations.runs.recording import replace_readings
from labsite.calibrations.runs.selectors import RUNS, with_names_as_approved
from labsite.calibrations.runs.views.pages import stage_named
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.views import whole_number
from uncertainty.tables.types import Table

_ROWS_A_PAGE = 500
_LISTED_MARKS = 10


def run_readings(request: HttpRequest, pk: int) -> HttpResponse:
    """Also shows all the readings of a run that can no longer be edited."""
    run = with_names_as_approved(get_object_or_404(RUNS, pk=pk))
    stage = stage_named(request.GET.get("stage"))
    stored = readings.current_table(run, stage)
    page = Paginator(stored.rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    if request.method == "POST":
        return _save(request, run, stage, stored, page)
    is_editable = run.is_editable and actor_of(request).can_measure
    shown = (
        grid.starting_table(run, stage)
        if is_editable and not stored.rows
        else Table(stored.columns, list(page))
    )
    outliers = grid.outlier_marks(grid.outliers(stored))
    return _show(request, run, stage, page, shown, outliers, is_editable=is_editable, revision=run.revision)


def _save(request: HttpRequest, run: Run, stage: Stage, stored: Table, page: Page) -> HttpResponse:
    stored_names, names = [column.name for column in stored.columns], request.POST.getlist("column")
    columns = grid_columns(run, [*stored_names, *names])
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
            actor=actor_of(request), run=run, stage=stage, table=table, revision=revision, reason=reason
        )
    except BAD_INPUT as error:
        refusal = {"fault": explain(error), "code": getattr(error, "code", ""), "reason": reason}
        return _show(request, run, stage, page, typed, [], is_editable=True, revision=revision, **refusal)
    if "finish" in request.POST and not grid.slips(typed):
        return redirect(run if stage == Stage.AS_FOUND else f"{run.get_absolute_url()}#{stage}")
    messages.success(request, _("Saved. You can leave, and resume from the run's page."))
    return redirect(request.get_full_path())


def _rows_before(page: Page) -> int:
    return (page.number - 1) * _ROWS_A_PAGE


def _show(
    request: HttpRequest,
    run: Run,
    stage: Stage,
    page: Page,
    table: Table,
    outliers: list[grid.Mark],
    **context: Any,
) -> HttpResponse:
    first_row = _rows_before(page) + 1
    marks = [*grid.slips(table, first_row), *outliers]
    context |= {"run": run, "stage": stage, "page": page, "marks": marks[:_LISTED_MARKS]}
    context["advice"] = reading_table(run).advice
    return render(
        request, "runs/run_readings.html", {**context, "grid": grid.layout(table, marks, first_row)}
    )
