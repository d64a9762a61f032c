"""The list of cases, a case's page, and the forms that change one."""

from typing import Any

import django_filters
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.accounts.services import confirm_password
from labsite.common.errors import BAD_INPUT
from labsite.common.filters import SearchFilterSet
from labsite.common.forms import show_error
from labsite.common.lists import ListColumn, list_page, own_page, sheet_of
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import form_page, posted, sent_form, whole_number
from labsite.quality.cases import decisions, forms, services
from labsite.quality.cases.tracing import Traced, traced
from labsite.quality.models import Case, Decision, Hold

_ROWS_A_PAGE = 50
CASES = Case.objects.select_related("opened_by", "closed_by").prefetch_related("holds__reference")


class CaseFilter(SearchFilterSet):
    state = django_filters.ChoiceFilter(
        label=_("State"),
        empty_label=_("All"),
        choices=[("open", _("Not closed")), ("closed", _("Closed"))],
        method=lambda cases, name, value: cases.filter(closed_at__isnull=value == "open"),
    )

    def matches(self, word: str) -> Q:
        held = Hold.objects.filter(reference__search_text__contains=word).values("case")
        return super().matches(word) | Q(pk__in=held) | Q(pk=whole_number(word) or 0)


CASE_COLUMNS = [
    ListColumn(_("Case"), str, link=own_page, order="id"),
    ListColumn(_("Opened"), lambda case: timezone.localdate(case.opened_at), order="opened_at"),
    ListColumn(_("Origin"), lambda case: case.get_source_display()),
    ListColumn(_("Cause"), lambda case: Truncator(case.cause).chars(140), order="cause"),
    ListColumn(_("References"), lambda case: "; ".join(map(str, case.holds.all()))),
    ListColumn(_("State"), lambda case: case.state_in_words, badge=lambda case: case.tone),
    ListColumn(_("Cause in full"), lambda case: case.cause, export_only=True),
    ListColumn(_("Opened by"), lambda case: str(case.opened_by), export_only=True),
    ListColumn(_("Corrective action"), lambda case: case.corrective_action, export_only=True),
    ListColumn(_("Closed by"), lambda case: str(case.closed_by or ""), export_only=True),
    ListColumn(_("Closed"), lambda case: case.closed_at, export_only=True),
]
ROW_COLUMNS = [
    ListColumn(_("Case"), lambda row: row.decision.case_id),
    ListColumn(_("Certificate or run"), lambda row: row.name),
    ListColumn(_("Customer"), lambda row: row.customer),
    ListColumn(_("Instrument"), lambda row: row.instrument),
    ListColumn(_("Date of calibration"), lambda row: row.run.calibrated_on),
    ListColumn(_("Affected"), lambda row: row.how),
    ListColumn(_("Decision"), lambda row: row.state_in_words),
    ListColumn(_("Reason"), lambda row: row.decision.reason),
    ListColumn(_("Replaced by"), lambda row: str(getattr(row.certificate, "replaced_by", None) or "")),
    ListColumn(_("Decided by"), lambda row: str(row.decision.decided_by or "")),
    ListColumn(_("Decided"), lambda row: row.decision.decided_at),
    ListColumn(_("Customer told on"), lambda row: row.decision.customer_told_on),
]


def case_list(request: HttpRequest) -> HttpResponse:
    """List the cases, the latest first."""
    filters = CaseFilter(request.GET, CASES.all())
    return list_page(request, "quality/case_list.html", filters, CASE_COLUMNS, name="cases")


def case_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a case with its references and its rows, or export the rows."""
    case = get_object_or_404(CASES, pk=pk)
    if extension := request.GET.get("export"):
        sheet = sheet_of(str(case), traced(case), ROW_COLUMNS)
        return spreadsheet_response([sheet], f"case-{pk}", extension)
    return _case_page(request, case, forms.DecisionForm(initial={"outcome": "none"}))


def _case_page(request: HttpRequest, case: Case, form: forms.DecisionForm) -> HttpResponse:
    from labsite.quality.cases.effects import effect_on, is_error_known  # NumPy is slow to import.

    rows = traced(case)
    unsettled = sum(not row.is_settled for row in rows)
    # What is still to decide comes first, so that each decision brings up the next rows.
    page = Paginator(sorted(rows, key=_urgency), _ROWS_A_PAGE).get_page(request.GET.get("page"))
    has_effects = any(map(is_error_known, case.holds.all()))
    ticked = {name: _ticked(request, name) for name in ("certificates", "runs")}
    shown = []
    for row in page:
        name, key = ("certificates", row.certificate.pk) if row.certificate else ("runs", row.run.pk)
        effect = effect_on(row) if has_effects and row.certificate else None
        shown.append({"row": row, "effect": effect, "name": name, "key": key, "ticked": key in ticked[name]})
    if not case.is_open:
        for name in ("outcome", "reason", "password"):
            del form.fields[name]
    context = {
        "case": case,
        "form": form,
        "page": page,
        "rows": shown,
        "has_effects": has_effects,
        "bars": services.bars_to_closing(case, unsettled) if case.is_open else [],
    }
    return render(request, "quality/case_detail.html", context)


def _urgency(row: Traced) -> tuple[bool, bool]:
    return bool(row.decision.outcome), row.is_settled


def _ticked(request: HttpRequest, name: str) -> list[int]:
    return [whole_number(text) or 0 for text in request.POST.getlist(name)]


@needs(Role.MANAGER)
def case_decide(request: HttpRequest, pk: int) -> HttpResponse:
    """Decide the rows that are ticked on a case's page."""
    case = get_object_or_404(CASES, pk=pk)
    if request.method != "POST":
        return case_detail(request, pk)
    form, certificates = forms.DecisionForm(request.POST), _ticked(request, "certificates")
    if form.is_valid():
        values = dict(form.cleaned_data)
        password = values.pop("password")
        try:
            if certificates and values["outcome"] == Decision.Outcome.WITHDRAWN:
                confirm_password(request, password)
            made = decisions.decide(
                actor=actor_of(request),
                case=case,
                certificates=certificates,
                runs=_ticked(request, "runs"),
                **values,
            )
        except BAD_INPUT as error:
            show_error(form, error)
            sent_form(request).is_refused = True
        else:
            messages.success(request, gettext("Rows saved: {count}.").format(count=len(made)))
            return redirect(case)
    return _case_page(request, case, form)


@needs(Role.TECHNICIAN)
def case_create(request: HttpRequest) -> HttpResponse:
    """Open a case by hand. The address may name a reference and a first day."""
    return form_page(
        request,
        forms.CaseForm(**posted(request), initial=request.GET.dict()),
        lambda form: services.open_case(
            actor=actor_of(request), cause=form.cleaned_data["cause"], holds=form.holds()
        ),
        title=_("Open a case"),
        intro=_("No run that uses a held reference is approved until a quality manager releases it."),
        action=_("Open the case"),
    )


def _case_form(request: HttpRequest, case: Case, form: Any, save: Any, **context: Any) -> HttpResponse:
    def saved(form: Any) -> Case:
        save(form)
        return case

    return form_page(request, form, saved, back=case.get_absolute_url(), **context)


@needs(Role.TECHNICIAN)
def case_hold(request: HttpRequest, pk: int) -> HttpResponse:
    """Hold one more reference in a case."""
    case = services.stored_open_case(get_object_or_404(Case, pk=pk))
    return _case_form(
        request,
        case,
        forms.NewHoldForm(**posted(request)),
        lambda form: services.hold_reference(actor=actor_of(request), case=case, hold=form.holds()[0]),
        title=f"{case}: {_('Hold a reference')}",
        intro=_("No run that uses a held reference is approved until a quality manager releases it."),
        action=_("Hold it"),
    )


@needs(Role.MANAGER)
def case_add(request: HttpRequest, pk: int) -> HttpResponse:
    """Add certificates to a case by their numbers."""
    case = services.stored_open_case(get_object_or_404(Case, pk=pk))
    return _case_form(
        request,
        case,
        forms.NumbersForm(**posted(request)),
        lambda form: decisions.add_certificates(actor=actor_of(request), case=case, **form.cleaned_data),
        title=f"{case}: {_('Add certificates')}",
    )


@needs(Role.MANAGER)
def case_close(request: HttpRequest, pk: int) -> HttpResponse:
    """Close a case with its corrective action."""
    case = services.stored_open_case(get_object_or_404(Case, pk=pk))
    return _case_form(
        request,
        case,
        forms.ClosingForm(**posted(request)),
        lambda form: services.close_case(actor=actor_of(request), case=case, **form.cleaned_data),
        title=str(case),
        intro=_("A closed case keeps its decisions, and cannot be opened again."),
        action=_("Close the case"),
    )


@needs(Role.MANAGER)
def hold_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Change a hold's period, or enter the size of its error."""
    hold = get_object_or_404(Hold, pk=pk)
    return _case_form(
        request,
        services.stored_open_case(hold.case),
        forms.HoldForm(**posted(request), instance=hold),
        lambda form: services.change_hold(
            actor=actor_of(request), hold=form.instance, reason=form.cleaned_data["reason"]
        ),
        title=f"{hold.case}: {hold.reference}",
    )


@needs(Role.MANAGER)
def hold_release(request: HttpRequest, pk: int) -> HttpResponse:
    """Release a held reference."""
    hold = get_object_or_404(Hold, pk=pk)
    return _case_form(
        request,
        hold.case,
        forms.ReleaseForm(**posted(request)),
        lambda form: services.release_reference(actor=actor_of(request), hold=hold, **form.cleaned_data),
        title=f"{hold.case}: {hold.reference}",
        intro=_("New runs can then be approved. Each run that the case lists still needs its decision."),
        action=_("Release it"),
    )
