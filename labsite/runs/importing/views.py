from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import BAD_INPUT, explain, in_words
from labsite.common.spreadsheets import Cell, Sheet, spreadsheet_response
from labsite.common.uploads import Upload, chosen_decimal_mark, posted_upload
from labsite.common.views import whole_number
from labsite.runs import grid, readings, recording
from labsite.runs.guards import EDITABLE, stored_run
from labsite.runs.importing import assignments
from labsite.runs.importing.pasting import read_pasted
from labsite.runs.importing.preview import Preview, preview_file
from labsite.runs.places import Place
from labsite.runs.procedures import accepted_columns, grid_columns
from labsite.runs.sections import update_section
from labsite.runs.selectors import RUNS
from labsite.runs.views.pages import place_in
from uncertainty.messages import with_decimal_mark
from uncertainty.tables import Survey

_ORIGINS = {
    "header": gettext_lazy("from the header"),
    "name": gettext_lazy("from the end of the name"),
    "row": gettext_lazy("from the row of units"),
    "above": gettext_lazy("from a line above the table"),
    "column": gettext_lazy("from the column of units"),
    "cells": gettext_lazy("from the cells"),
    "format": gettext_lazy("from the cells’ format"),
    "user": gettext_lazy("set by you"),
}


@needs(Role.TECHNICIAN)
def run_import(request: HttpRequest, pk: int) -> HttpResponse:
    """The file stays in the browser's form, which sends it again with each choice. Nothing is kept until the last."""
    run = get_object_or_404(RUNS, pk=pk)
    place = place_in(request, run)
    context: dict[str, Any] = {"run": run, "place": place}
    if request.method != "POST":
        stored_run(run, *EDITABLE)
        base = readings.table_version(place.section, place.stage, place.key)
        return render(
            request, "runs/run_import.html", {**context, "columns": place.table.columns, "base": base}
        )
    try:
        upload = posted_upload(request)
        digest = digest_of_bytes(upload.content)
        # Choices made for another file say nothing of this one.
        choices = request.POST if request.POST.get("digest") == digest else QueryDict()
        earlier = assignments.remembered(place)
        reused = {
            header: column
            for header, column in earlier.items()
            if "reuse" in choices or not assignments.is_by_position(header)
        }
        assignment = {**reused, **_assigned(choices)}
        units = dict(zip(choices.getlist("header"), choices.getlist("unit"), strict=False))
        mark = chosen_decimal_mark(choices.get("decimal_mark"))
        number = whole_number(choices.get("table_number"))
        preview = preview_file(
            accepted_columns(place.section, place.key),
            upload,
            takes_step="take_step" in choices,
            sheet=choices.get("sheet"),
            decimal_mark=mark,
            assignment=assignment,
            units=units,
            # Another sheet has other tables.
            table_number=number if choices.get("sheet") == choices.get("shown_sheet") else None,
        )
        context |= {
            "digest": digest,
            "mark": mark,
            "choices": choices,
            **_shown(place, preview, assignment, units),
            **_recalled(preview.survey, earlier, assignment),
        }
        if "save" in choices and preview.table:
            return _save(request, place, upload, preview, assignment)
    except BAD_INPUT as error:
        context["fault"] = explain(error)
    return render(request, "runs/_import_preview.html", context)


def _assigned(choices: QueryDict) -> dict[str, str]:
    """What the user chose on this page. `found` is the reader's own match, or a dash where they had chosen before."""
    columns = zip(
        choices.getlist("header"), choices.getlist("found"), choices.getlist("column"), strict=False
    )
    return {header: column for header, found, column in columns if column != found}


def _recalled(survey: Survey, earlier: dict[str, str], assignment: dict[str, str]) -> dict[str, Any]:
    """The earlier choices that are in use for this file, and those by position that are only offered."""
    known = {header: earlier[header] for header in survey.headers if header in earlier}
    return {
        "recalled": [pair for pair in known.items() if assignment.get(pair[0]) == pair[1]],
        "offered": [pair for pair in known.items() if pair[0] not in assignment],
    }


def _shown(
    place: Place, preview: Preview, assignment: dict[str, str], units: dict[str, str]
) -> dict[str, Any]:
    survey = preview.survey
    columns = {column.name: column for column in accepted_columns(place.section, place.key)}
    return {
        "preview": preview,
        "step": with_decimal_mark(f"{survey.step or 0:g}", get_language() or "en"),
        "columns": columns.values(),
        "stored_rows": readings.row_count(place.section, place.stage, place.key),
        "file_columns": [
            {
                "header": header,
                "match": match,
                "column": columns.get(match),
                "unit": unit,
                "origin": _ORIGINS.get(survey.origins[at]),
                "chosen_unit": units.get(header, ""),
                "found": "-" if header in assignment else match,
                "cells": [row[at] for row in survey.rows[:3]],
            }
            for at, (header, match, unit) in enumerate(
                zip(survey.headers, survey.matches, survey.units, strict=True)
            )
        ],
        "grid": preview.first_rows and grid.layout(preview.first_rows),
    }


def _save(
    request: HttpRequest, place: Place, upload: Upload, preview: Preview, assignment: dict[str, str]
) -> HttpResponse:
    assert preview.table
    reason = request.POST.get("reason", "").replace("\0", "")
    delivery: dict[str, Any] = {
        **place.as_arguments(),
        "table": preview.table,
        "source": upload,
        "reason": reason,
        "seen": request.POST.get("base", ""),
    }
    with trail.one_transaction():
        if request.POST.get("mode") == "append":
            recording.add_readings(actor=actor_of(request), **delivery)
        else:
            recording.replace_readings(actor=actor_of(request), **delivery)
        # After the readings, which are checked before the lock is taken.
        if "take_step" in request.POST and preview.survey.step:
            # Read again under the lock, as its other settings may have changed.
            section = stored_run(place.section.run, *EDITABLE).section(place.section.number)
            section.settings = {**section.settings, "interval": preview.survey.step}
            update_section(
                actor=actor_of(request), section=section, revision=section.run.revision, reason=reason
            )
        assignments.remember(place, assignment)
    messages.success(request, _("The readings are imported, and the file is kept with the run."))
    return HttpResponseClientRedirect(place.section.run.get_absolute_url())


def run_template(request: HttpRequest, pk: int, extension: str) -> HttpResponse:
    """An empty table with this run's columns, and its steps or points."""
    place = place_in(request, get_object_or_404(RUNS, pk=pk))
    table = grid.starting_table(place.section, place.stage, place.key)
    rows: list[list[Cell]] = [list(row.values()) for row in readings.document_rows(table)]
    sheet = Sheet(_("Readings"), [column.header for column in table.columns], rows)
    return spreadsheet_response([sheet], f"run-{pk}-readings", extension)


@require_POST
@needs(Role.TECHNICIAN)
def run_paste(request: HttpRequest, pk: int) -> HttpResponse:
    """Reads pasted text for the grid. It stores nothing."""
    place = place_in(request, get_object_or_404(RUNS, pk=pk))
    columns = grid_columns(place.section, request.POST.getlist("column"), place.key)
    start = whole_number(request.POST.get("start")) or 0
    mark = chosen_decimal_mark(request.POST.get("decimal_mark"))
    try:
        table = read_pasted(request.POST.get("text", ""), columns, start, mark)
    except BAD_INPUT as error:
        is_ambiguous = getattr(error, "code", "") == "ambiguous_decimal_mark"
        return JsonResponse({"ask": True} if is_ambiguous else {"fault": explain(error)})
    language = get_language() or "en"
    rows = [
        [
            cell if column.is_text else with_decimal_mark(cell, language)
            for column, cell in zip(table.columns, row, strict=True)
        ]
        for row in table.rows
    ]
    return JsonResponse(
        {
            "names": [column.name for column in table.columns],
            "rows": list(zip(table.lines, rows, strict=True)),
            "notices": [in_words(notice) for notice in table.notices],
        }
    )
