"""Pages and downloads that change nothing."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import StoredFile
from labsite.calibrations.models import Run, Stage
from labsite.calibrations.presentation.charts.plotting import plot_svg
from labsite.calibrations.presentation.spreadsheets import sheets_of
from labsite.calibrations.presentation.stage import StageView
from labsite.calibrations.runs import checks, evaluation, readings
from labsite.calibrations.runs.filters import RunFilter
from labsite.calibrations.runs.selectors import RUNS, with_names_as_approved
from labsite.calibrations.runs.summary import summarise
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.spreadsheets import Cell, Sheet, spreadsheet_response
from labsite.common.views import download
from uncertainty.documents import to_toml

RUN_COLUMNS = [
    ListColumn(_("Run"), lambda run: run.pk, link=own_page),
    ListColumn(_("Instrument"), lambda run: str(run.instrument), link=own_page),
    ListColumn(_("Customer"), lambda run: run.instrument.customer.name),
    ListColumn(_("Procedure"), lambda run: run.procedure_title),
    ListColumn(_("Date of calibration"), lambda run: run.calibrated_on),
    ListColumn(_("Measured by"), lambda run: run.measured_by.full_name),
    ListColumn(_("State"), lambda run: run.get_state_display(), badge=lambda run: run.tone),
]


def stage_named(name: str | None) -> Stage:
    if name not in (None, *Stage.values):
        raise Http404
    return Stage(name or Stage.AS_FOUND)


def run_list(request: HttpRequest) -> HttpResponse:
    return list_page(
        request, "runs/run_list.html", RunFilter(request.GET, RUNS.all()), RUN_COLUMNS, name="runs"
    )


def run_detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = with_names_as_approved(get_object_or_404(RUNS, pk=pk))
    summaries = [summarise(run, stage) for stage in readings.stages_of(run)]
    stages = [summary.calculation for summary in summaries if summary.calculation]
    is_complete = len(stages) == len(summaries)
    is_open = run.is_editable or run.state == Run.State.SUBMITTED
    obstacles = checks.obstacles(run, stages) if is_complete and is_open else []
    context = {
        "run": run,
        "summaries": summaries,
        "is_complete": is_complete,
        "is_open": is_open,
        # The missing simulation has its own place, with its button.
        "obstacles": [obstacle for obstacle in obstacles if obstacle.code != "not_simulated"],
        "files": run.batches.exclude(source=None).values("source_id", "source__name", "entered_at"),
    }
    return render(request, "runs/run_detail.html", context)


def run_chart(request: HttpRequest, pk: int, stage: str, name: str) -> HttpResponse:
    run = get_object_or_404(RUNS, pk=pk)
    calculation = evaluation.calculation_of(run, stage_named(stage), keep_gum="keep_gum" in request.GET)
    chart = StageView(calculation).charts.get(name)
    if chart is None:
        raise Http404
    return HttpResponse(plot_svg(chart.plot()), content_type="image/svg+xml")


def run_export(request: HttpRequest, pk: int, stage: str, extension: str) -> HttpResponse:
    run = get_object_or_404(RUNS, pk=pk)
    calculation = evaluation.calculation_of(run, stage_named(stage))
    name = f"run-{run.pk}-{stage.replace('_', '-')}"
    if extension == "toml":
        return download(to_toml(calculation.document).encode(), f"{name}.toml", "application/toml")
    table = readings.current_table(run, stage)
    rows: list[list[Cell]] = [list(row.values()) for row in readings.document_rows(table)]
    raw = Sheet(gettext("Readings"), [column.header for column in table.columns], rows)
    view = StageView(calculation)
    return spreadsheet_response([*sheets_of(view.sheets(), view.notices), raw], name, extension)


def run_file(request: HttpRequest, pk: int, file_pk: int) -> HttpResponse:
    sources = get_object_or_404(Run, pk=pk).batches.values("source")
    file = get_object_or_404(StoredFile, pk=file_pk, pk__in=sources)
    return download(file.read(), file.name, file.media_type)
