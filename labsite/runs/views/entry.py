"""The grid in which readings are typed."""

from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.calibrations.models import Run, Stage
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.views import whole_number
from labsite.runs import answers, conditions, grid, live, read_once, readings
from labsite.runs.places import Place
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import remove_as_left, replace_readings
from labsite.runs.selectors import RUNS, with_names_as_approved
from labsite.runs.typed_marks import check_marks
from labsite.runs.typed_units import in_own_units
from labsite.runs.views.pages import place_in
from uncertainty.calibration.conditions import MISSING
from uncertainty.tables.types import Table

_ROWS_A_PAGE = 500
_MOST_LIVE_ROWS = 1000
_LISTED_MARKS = 10


def run_readings(request: HttpRequest, pk: int) -> HttpResponse:
    """Also shows all the readings of a run that can no longer be edited."""
    run = with_names_as_approved(get_object_or_404(RUNS, pk=pk))
    place = place_in(request, run)
    if "remove_as_left" in request.POST:
        return _remove_as_left(request, place)
    # In this order, a save that comes between the two makes the page out of date, and is not overwritten.
    base = _version(place)
    stored = readings.current_table(place.section, place.stage, place.key)
    page = Paginator(stored.rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    if request.method == "POST":
        return _save(request, place, stored, base, page)
    is_editable = run.is_editable and actor_of(request).can_measure
    shown = (
        grid.starting_table(place.section, place.stage, place.key)
        if is_editable and not stored.rows
        else Table(stored.columns, list(page))
    )
    outliers = grid.outlier_marks(grid.outliers(stored))
    return _show(request, place, page, shown, outliers, is_editable=is_editable, base=base)


@require_POST
@needs(Role.TECHNICIAN)
def run_readings_so_far(request: HttpRequest, pk: int) -> HttpResponse:
    """Give the results of the grid as it is typed, and the number that each cell with a unit is read as."""
    place = place_in(request, get_object_or_404(RUNS, pk=pk))
    typed = _typed(request, place, [])
    if len(typed.rows) > _MOST_LIVE_ROWS or not typed.columns:
        return JsonResponse(asdict(live.SoFar()))
    read = in_own_units(typed)
    answers.suppose_posted_answers(place, request.POST)
    read_once.suppose_posted(place.section, request.POST)
    found = live.so_far(place, read)
    respelt = []
    for index, rows in enumerate(zip(typed.rows, read.rows, strict=True)):
        for column, text, number in zip(typed.columns, *rows, strict=True):
            if text != number:
                respelt.append({"row": index, "column": column.name, "typed": text, "number": number})
    return JsonResponse(asdict(found) | {"faults": found.faults[:_LISTED_MARKS], "respelt": respelt})


def where_to_measure(run: Run) -> str:
    """Return the address of the run's first grid that lacks readings, or else of its first grid or its page."""
    places = [place for place in _places(run, Stage.AS_FOUND) if place.table.columns]
    if not places:
        return run.get_absolute_url()
    place = next(filter(_lacks_readings, places), places[0])
    return reverse("run-readings", args=[run.pk]) + place.query


def _typed(request: HttpRequest, place: Place, stored_names: list[str]) -> Table:
    names = request.POST.getlist("column")
    columns = grid_columns(place.section, [*stored_names, *names], place.key)
    return Table(
        columns, grid.in_columns(columns, names, grid.as_rows(request.POST.getlist("cell"), len(names)))
    )


def _version(place: Place) -> str:
    return readings.table_version(place.section, place.stage, place.key)


def _remove_as_left(request: HttpRequest, place: Place) -> HttpResponse:
    remove_as_left(
        actor=actor_of(request),
        section=place.section,
        seen=request.POST["remove_as_left"],
        reason=request.POST.get("reason", "").replace("\0", ""),
    )
    messages.success(request, _("The as-left readings are removed. The history keeps them."))
    return redirect(_on_the_run(Place(place.section)))


def _save(request: HttpRequest, place: Place, stored: Table, version: str, page: Page) -> HttpResponse:
    """With `later`, it is a save that waited for the connection, and is answered in JSON."""
    stored_names = [column.name for column in stored.columns]
    typed = in_own_units(_typed(request, place, stored_names))
    rows = grid.in_columns(typed.columns, stored_names, stored.rows)
    rows[_rows_before(page) : _rows_before(page) + _ROWS_A_PAGE] = typed.rows
    table = grid.as_typed(Table(typed.columns, rows))
    if place.stage == Stage.AS_LEFT and not stored.rows and _is_untouched(table, place):
        table = Table(table.columns, [])
    # The button that overwrites another's work sends its version after the hidden field's.
    base = request.POST.get("base", "")
    reason = request.POST.get("reason", "").replace("\0", "")
    try:
        check_marks(typed, _rows_before(page) + 1)
        with trail.one_transaction():
            batch = replace_readings(
                actor=actor_of(request), **place.as_arguments(), table=table, seen=base, reason=reason
            )
            saved = _version(place) if batch else version
            answers.save_posted_answers(actor_of(request), place, request.POST, reason)
            read_once.save_posted(actor_of(request), place.section, request.POST, reason)
            read_once.save_end_temperature(actor_of(request), place.section.run, request.POST)
    except BAD_INPUT as error:
        if "later" in request.POST:
            return JsonResponse({"fault": explain(error)})
        refusal = {"fault": explain(error), "code": getattr(error, "code", ""), "reason": reason}
        return _show(request, place, page, typed, [], is_editable=True, base=base, present=version, **refusal)
    response = _answer_of_hooks(request, place)
    if "later" in request.POST:
        return JsonResponse({"base": saved})
    if response is None and "finish" in request.POST and not grid.slips(typed):
        response = redirect(_after(place))
    elif response is None:
        messages.success(request, _("Saved. You can leave, and resume from the run's page."))
        response = redirect(request.get_full_path())
    if draft := whole_number(request.POST.get("draft")):
        # Whichever page comes next drops the browser's draft of that time.
        response.set_cookie(
            "saved_draft", str(draft), max_age=3600, samesite="Lax", secure=request.is_secure()
        )
    return response


def _answer_of_hooks(request: HttpRequest, place: Place) -> HttpResponse | None:
    for hook in settings.GRID_HOOKS:
        response: HttpResponse | None = import_string(hook)(request, place.section.run)
        if response is not None:
            return response
    return None


def _is_untouched(table: Table, place: Place) -> bool:
    return table == grid.as_typed(grid.starting_table(place.section, place.stage, place.key))


def _after(place: Place) -> str:
    if place.stage not in readings.stages_of(place.section):
        return _on_the_run(Place(place.section))
    if following := _next_empty(place):
        return reverse("run-readings", args=[place.section.run.pk]) + following.query
    return _on_the_run(place)


def _on_the_run(place: Place) -> str:
    anchor = "" if place.anchor == Stage.AS_FOUND else f"#{place.anchor}"
    return place.section.run.get_absolute_url() + anchor


def _next_empty(place: Place) -> Place | None:
    """A later table without which the run has no result. Only its own section was adjusted."""
    if place.stage == Stage.AS_LEFT:
        tables = Place.tables_of(place.section, place.stage)
    else:
        tables = _places(place.section.run, place.stage)
    return next(filter(_lacks_readings, tables[tables.index(place) + 1 :]), None)


def _places(run: Run, stage: Stage) -> list[Place]:
    return [place for section in run.sections() for place in Place.tables_of(section, stage)]


def _lacks_readings(place: Place) -> bool:
    is_needed = bool(place.table.columns) and not place.table.is_optional
    return is_needed and not readings.is_read(place.section, place.stage, place.key)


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
        "checks": answers.asked_checks(place, request.POST),
        "read_once": read_once.ReadOnceForm(place.section, request.POST),
        "needs_temperature": conditions.needs_end_temperature(place.section.run),
        # The grid itself asks for the temperature at the end. The run's page names what is still missing then.
        "deviations": [each for each in conditions.deviations_of(place.section.run) if each.code != MISSING],
        "page": page,
        "draft_name": f"{place.section.run.pk}/{place.anchor}/{place.key}/{page.number}",
        "is_live": context["is_editable"] and not page.has_other_pages(),
        "marks": marks[:_LISTED_MARKS],
    }
    return render(
        request, "runs/run_readings.html", {**context, "grid": grid.layout(table, marks, first_row)}
    )
