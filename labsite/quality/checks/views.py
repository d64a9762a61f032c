"""The pages of intermediate checks."""

from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit.forms import RecordForm
from labsite.calibrations.models import Run, Specification
from labsite.common.errors import in_words
from labsite.common.filters import SearchFilterSet
from labsite.common.forms import FieldGroups
from labsite.common.lists import PAGE_SIZE, ListColumn, list_page, own_page
from labsite.common.spreadsheets import Cell, Sheet, spreadsheet_response
from labsite.common.views import form_page, posted, whole_number
from labsite.equipment.models import Reference
from labsite.presentation.charts.plotting import plot_svg
from labsite.quality.checks import services
from labsite.quality.checks.selectors import SIGNALS, ControlChart, charts_of
from labsite.quality.models import CheckPlan, CheckRecord
from labsite.runs.forms import ReasonForm
from labsite.runs.views.specified import specified_run_page

PLANS = CheckPlan.objects.select_related("instrument", "specification")
PLAN_COLUMNS = [
    ListColumn(_("Intermediate check"), str, link=own_page, order="title"),
    ListColumn(_("State"), lambda plan: plan.state_in_words, badge=lambda plan: plan.tone),
    ListColumn(_("References that it tests"), lambda plan: "; ".join(map(str, plan.tested()))),
    ListColumn(_("What is measured"), lambda plan: str(plan.instrument), export_only=True),
    ListColumn(
        pgettext_lazy("of a kind of instrument", "Specification"),
        lambda plan: str(plan.specification),
        export_only=True,
    ),
    ListColumn(_("Interval [days]"), lambda plan: plan.interval_days, order="interval_days"),
    ListColumn(_("Last check"), lambda plan: plan.last_record and plan.last_record.run.calibrated_on),
    ListColumn(_("Next check"), lambda plan: plan.due_on),
]


class PlanForm(FieldGroups, RecordForm):
    references = forms.TypedMultipleChoiceField(
        label=_("References that it tests"),
        help_text=_("A failed check holds these."),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )
    name = forms.CharField(
        label=_("Name"),
        required=False,
        max_length=200,
        help_text=_("Leave both empty if the reference itself is measured, against another."),
    )
    serial_number = forms.CharField(label=_("Serial number"), required=False, max_length=100)
    groups = [
        ("", ["title", "specification", "interval_days", "is_active", "references"]),
        (_("The check standard that is measured with them"), ["name", "serial_number"]),
    ]

    class Meta:
        model = CheckPlan
        fields = ["title", "specification", "interval_days", "is_active", "references"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        plan, fields = self.instance, self.fields
        offered = Reference.objects.filter(Q(in_service=True) | Q(pk__in=plan.references))
        choices = [(each.pk, each.as_offered) for each in offered.prefetch_related("holds")]
        fields["references"].choices = choices  # type: ignore[attr-defined]
        specifications = Specification.objects.filter(Q(is_archived=False) | Q(pk=plan.specification_id))
        fields["specification"].queryset = specifications  # type: ignore[attr-defined]
        for name in ("name", "serial_number") if plan.pk else ("is_active",):
            del fields[name]


def check_list(request: HttpRequest) -> HttpResponse:
    """List the checks, each with its state."""
    filters = SearchFilterSet(request.GET, PLANS.all())
    return list_page(request, "quality/check_list.html", filters, PLAN_COLUMNS, name="checks")


def check_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a check with its records, and the control chart of the figure that the address names."""
    plan = get_object_or_404(PLANS, pk=pk)
    if extension := request.GET.get("export"):
        return spreadsheet_response([records_sheet(plan.records.all())], f"check-{pk}", extension)
    charts = charts_of(plan)
    number = min(whole_number(request.GET.get("figure")) or _most_telling(charts), len(charts))
    chart = charts[number - 1] if charts else None
    found = {}
    if chart:
        for (record, point), signal in zip(chart.history, chart.signals, strict=True):
            found[record.pk] = {"point": point, "signal": SIGNALS[signal]}
    records = plan.records.select_related("run__measured_by", "case").reverse()
    page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "plan": plan,
        "charts": charts,
        "chart": chart,
        "number": number,
        "drawing": chart and _drawing(chart),
        "page": page,
        "rows": [{"record": record, **found.get(record.pk, {})} for record in page],
        "draft": records.filter(run__state=Run.State.DRAFT).first(),
    }
    return render(request, "quality/check_detail.html", context)


def _most_telling(charts: list[ControlChart]) -> int:
    """The number of the first figure whose latest value is outside its limits, or else has a signal."""
    ranks = [(chart.latest.is_outside, bool(chart.latest_signal)) for chart in charts]
    return ranks.index(max(ranks)) + 1 if ranks else 0


def _drawing(chart: ControlChart) -> str:
    opening = format_html('<svg class="control-chart" role="img" aria-label="{}"', _("Control chart"))
    return mark_safe(opening + plot_svg(chart.plot()).removeprefix("<svg"))


def records_sheet(records: Any) -> Sheet:
    """Return a row for each figure of these records, with its signal on the chart of all its check's records."""
    records = list(records.select_related("plan", "run__measured_by"))
    signals = {}
    for plan in {record.plan for record in records}:
        for chart in charts_of(plan):
            for (record, point), signal in zip(chart.history, chart.signals, strict=True):
                signals[record.pk, point.key] = str(SIGNALS[signal])
    rows: list[list[Cell]] = []
    for record in records:
        run = record.run
        about: list[Cell] = [str(record.plan), run.calibrated_on, run.pk, str(run.measured_by)]
        about += [record.result_in_words, record.void_reason, record.case_id]
        for point in record.checked:
            figures = [point.value, point.expanded, point.lower, point.upper]
            rows.append(
                [*about, in_words(point.label), *figures, point.unit, signals.get((record.pk, point.key))]
            )
        if not record.checked:
            rows.append(about)
    header: list[Any] = [
        _("Intermediate check"),
        _("Date"),
        _("Run"),
        _("Measured by"),
        _("Result"),
        _("Reason"),
        _("Case"),
    ]
    header += [_("Figure"), _("Value"), "U", _("Lower limit"), _("Upper limit"), _("Unit"), _("On the chart")]
    return Sheet(gettext("Records of checks"), [str(title) for title in header], rows)


@needs(Role.MANAGER)
def check_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Plan a check, or change one."""
    plan = get_object_or_404(CheckPlan, pk=pk) if pk else CheckPlan()
    reference = whole_number(request.GET.get("reference"))

    def save(form: PlanForm) -> CheckPlan:
        measured = {name: form.cleaned_data.get(name, "") for name in ("name", "serial_number")}
        return services.save_plan(actor=actor_of(request), plan=form.instance, **measured)

    return form_page(
        request,
        PlanForm(**posted(request), instance=plan, initial={"references": [reference]} if reference else {}),
        save,
        template="quality/check_form.html",
        title=str(plan) if pk else _("New check"),
        back=plan.get_absolute_url() if pk else "",
    )


@needs(Role.TECHNICIAN)
def check_start(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for today's references and conditions, and go on to the readings."""
    plan = get_object_or_404(PLANS, pk=pk)
    # Only for the form, which starts from an instrument's specification. It is not saved.
    plan.instrument.specification = plan.specification
    start = partial(services.start_check, plan=plan)
    return specified_run_page(
        request, plan.instrument, start, {"is_check": True}, may_choose=False, back=plan.get_absolute_url()
    )


@needs(Role.MANAGER)
def check_void(request: HttpRequest, pk: int, record_pk: int) -> HttpResponse:
    """Mark a mistaken record as void."""
    record = get_object_or_404(CheckRecord, plan=pk, pk=record_pk)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda form: services.void_record(actor=actor_of(request), record=record, **form.cleaned_data).plan,
        title=f"{record.plan}: {record.run}",
        intro=_(
            "A void record stays on the list, but leaves the chart and the due date. Its case stays open."
        ),
        action=_("Mark it as void"),
        back=record.plan.get_absolute_url(),
    )
