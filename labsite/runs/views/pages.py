"""Pages and downloads that change nothing."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.accounts.permissions import actor_of
from labsite.audit.models import StoredFile
from labsite.calibrations.models import BudgetVersion, ReadingBatch, Run, Stage
from labsite.calibrations.models.runs import procedure_choices
from labsite.common.errors import authored, in_words
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.sorting import by_label
from labsite.common.spreadsheets import Cell, Sheet, spreadsheet_response
from labsite.common.views import download
from labsite.lab.models import Lab
from labsite.presentation.charts.plotting import plot_svg
from labsite.presentation.spreadsheets import sheets_of
from labsite.presentation.stage import StageView
from labsite.runs import checks, evaluation, four_eyes, readings
from labsite.runs.filters import RunFilter
from labsite.runs.places import Place
from labsite.runs.procedures import table_keys
from labsite.runs.selectors import LISTED_RUNS, RUNS, with_names_as_approved
from labsite.runs.summary import summarise_run
from uncertainty.documents.parsing import to_toml


def _by_procedure() -> list[Any]:
    versions = BudgetVersion.objects.filter(is_procedure=True)
    titles = {version.pk: authored(version.title) for version in versions.iterator()}
    labels: dict[str, Any] = {
        "listed_section__budget_version": titles,
        "listed_section__procedure": dict(procedure_choices()),
    }
    return [by_label(labels)]


RUN_COLUMNS = [
    ListColumn(_("Run"), lambda run: run.pk, link=own_page, order="id"),
    ListColumn(
        _("Instrument"),
        lambda run: str(run.instrument),
        link=own_page,
        order="instrument__name instrument__serial_number",
    ),
    ListColumn(_("Customer"), lambda run: run.instrument.customer.name, order="instrument__customer__name"),
    ListColumn(_("Procedure"), lambda run: run.listed_section.procedure_title, order=_by_procedure),
    ListColumn(_("Order number"), lambda run: run.order_number, order="order_number"),
    ListColumn(_("Date of calibration"), lambda run: run.calibrated_on, order="calibrated_on"),
    ListColumn(_("Measured by"), lambda run: run.measured_by.full_name, order="measured_by__full_name"),
    ListColumn(_("State"), lambda run: run.get_state_display(), badge=lambda run: run.tone, order="state"),
]
"""For the runs of `LISTED_RUNS`."""


def place_in(request: HttpRequest, run: Run, stage: str | None = None) -> Place:
    """The section, stage and table that the address names. Without a name, each is the first."""
    asked = request.GET
    sections = {str(section.number): section for section in run.sections()}
    section = sections.get(asked.get("section", next(iter(sections))))
    stage = stage or asked.get("stage", Stage.AS_FOUND)
    if section is None or stage not in Stage.values or asked.get("table", "") not in table_keys(section):
        raise Http404
    return Place(section, Stage(stage), asked.get("table", ""))


def run_list(request: HttpRequest) -> HttpResponse:
    """List the runs."""
    return list_page(
        request, "runs/run_list.html", RunFilter(request.GET, LISTED_RUNS.all()), RUN_COLUMNS, name="runs"
    )


def run_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a run with the result and the readings of each section."""
    run = with_names_as_approved(get_object_or_404(RUNS, pk=pk))
    summaries = summarise_run(run)
    stages = [summary.calculation for summary in summaries if summary.calculation]
    is_complete = len(stages) == len(summaries)
    is_open = run.is_editable or run.state == Run.State.SUBMITTED
    obstacles = checks.obstacles(run, stages) if is_open else []
    # A missing simulation has its own place, with its button, and so has the fault of a section without a result.
    faults = {summary.fault for summary in summaries}
    actor = actor_of(request)
    imported = ReadingBatch.objects.filter(section__run=run).exclude(source=None)
    context = {
        "run": run,
        "summaries": summaries,
        "has_sections": len(run.sections()) > 1,
        "may_edit": run.is_editable and actor.can_measure,
        "next_table": next((summary.faulty_table for summary in summaries if summary.faulty_table), None),
        "is_complete": is_complete,
        "is_open": is_open,
        "obstacles": [
            each for each in obstacles if each.code != "not_simulated" and each.message not in faults
        ],
        "could_approve": run.is_editable and not run.is_check and _could_approve(run, actor),
        "files": imported.values("source_id", "source__name", "entered_at"),
    }
    return render(request, "runs/run_detail.html", context)


def _could_approve(run: Run, user: User) -> bool:
    """Whether to submit the run would be all that keeps this person from approving it."""
    return user.can_review and not Lab.current().allows_self_approval and not four_eyes.is_involved(run, user)


def run_chart(request: HttpRequest, pk: int, stage: str, name: str) -> HttpResponse:
    """Send one of a result's charts."""
    place = place_in(request, get_object_or_404(RUNS, pk=pk), stage)
    calculation = evaluation.calculation_of(place.section, place.stage, keep_gum="keep_gum" in request.GET)
    chart = StageView(calculation).charts.get(name)
    if chart is None:
        raise Http404
    return HttpResponse(plot_svg(chart.plot()), content_type="image/svg+xml")


def run_export(request: HttpRequest, pk: int, stage: str, extension: str) -> HttpResponse:
    """Send a result's tables as a spreadsheet."""
    place = place_in(request, get_object_or_404(RUNS, pk=pk), stage)
    calculation = evaluation.calculation_of(place.section, place.stage)
    name = f"run-{pk}-{place.anchor.replace('_', '-')}"
    if extension == "toml":
        return download(to_toml(calculation.document).encode(), f"{name}.toml", "application/toml")
    view = StageView(calculation)
    raw = map(_raw_sheet, Place.tables_of(place.section, place.stage))
    return spreadsheet_response([*sheets_of(view.sheets(), view.notices), *raw], name, extension)


def _raw_sheet(place: Place) -> Sheet:
    table, title = readings.current_table(place.section, place.stage, place.key), place.table.title
    rows: list[list[Cell]] = [list(row.values()) for row in readings.document_rows(table)]
    name = gettext("Readings") + (f", {in_words(title)}" if title else "")
    return Sheet(name, [column.header for column in table.columns], rows)


def run_file(request: HttpRequest, pk: int, file_pk: int) -> HttpResponse:
    """Download a file that a run's readings came in."""
    sources = ReadingBatch.objects.filter(section__run=pk).values("source")
    file = get_object_or_404(StoredFile, pk=file_pk, pk__in=sources)
    return download(file.read(), file.name, file.media_type)
