from django.contrib import messages
from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Budget, BudgetVersion
from labsite.common.errors import in_words
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted
from labsite.lab.models import Lab
from labsite.procedures import services
from labsite.procedures.filters import BudgetFilter
from labsite.procedures.forms import ImportForm
from uncertainty import library
from uncertainty.calibration.fields import field_of

_COLUMNS = [
    ListColumn(_("Title"), str, link=own_page),
    ListColumn(
        _("Kind"), lambda row: str(_("Calibration procedure") if row.is_procedure else _("Budget only"))
    ),
    ListColumn(_("Version"), lambda budget: budget.number),
    ListColumn(
        _("State"),
        lambda budget: str(_("Approved") if budget.approved_at else _("Not approved")),
        badge=lambda budget: "good" if budget.approved_at else "warn" if budget.is_procedure else "plain",
    ),
    ListColumn(_("Origin"), lambda budget: str(_("Library") if budget.library_key else _("This lab"))),
    ListColumn(_("Saved"), lambda budget: budget.created_at),
]


def budget_list(request: HttpRequest, is_textbook: bool = False) -> HttpResponse:
    """List the lab's budgets, or the textbook examples."""
    latest = BudgetVersion.objects.filter(budget=OuterRef("pk")).order_by("-number")
    fields = ("number", "is_procedure", "approved_at", "created_at")
    budgets = Budget.objects.annotate(**{name: Subquery(latest.values(name)[:1]) for name in fields})
    if is_textbook:
        budgets = budgets.filter(library_key__in=library.TEXTBOOK)
    else:
        budgets = budgets.exclude(library_key__in=[*library.TEXTBOOK, *_hidden_library_keys()])
    return list_page(
        request, "budgets/list.html", BudgetFilter(request.GET, budgets), _COLUMNS, name="budgets", sort="1"
    )


def _hidden_library_keys() -> list[str]:
    hidden = Lab.current().unused_fields
    plans = (
        {entry.key: entry.document.get("calibration", {}) for entry in library.entries()} if hidden else {}
    )
    return [key for key, plan in plans.items() if field_of(plan.get("quantity", "")) in hidden]


@needs(Role.TECHNICIAN)
def budget_import(request: HttpRequest) -> HttpResponse:
    """Show and save the form that makes a budget from a TOML or JSON file."""

    def save(form: ImportForm) -> BudgetVersion:
        version = services.create_budget(actor=actor_of(request), document=form.document())
        for notice in form.notices:
            messages.warning(request, in_words(notice))
        return version

    return form_page(
        request,
        ImportForm(**posted(request)),
        save,
        title=_("Import a procedure or budget"),
        action=_("Import"),
        back=reverse("budget-list"),
    )


@require_POST
@needs(Role.TECHNICIAN)
def budget_archive(request: HttpRequest, pk: int, is_archived: bool) -> HttpResponse:
    """Archive a budget, or restore it."""
    budget = get_object_or_404(Budget, pk=pk)
    return redirect(services.set_archived(actor=actor_of(request), record=budget, is_archived=is_archived))
