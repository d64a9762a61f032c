from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import form_page, posted
from labsite.equipment.models import ScopeLine
from labsite.procedures.scope.export import scope_sheet
from labsite.procedures.scope.forms import ScopeLineForm
from labsite.procedures.scope.selectors import procedure_titles
from labsite.procedures.scope.services import save_scope_line


def scope_list(request: HttpRequest) -> HttpResponse:
    """List the lines, or with `?export=csv` or `xlsx` download them."""
    if extension := request.GET.get("export"):
        return spreadsheet_response([scope_sheet()], "scope", extension)
    titles = procedure_titles()
    rows = [
        {
            "line": line,
            "procedures": [titles[identity] for identity in line.procedures],
            "undecided": [titles[identity] for identity in line.undecided],
            "holds": line.holds_on(timezone.localdate()),
        }
        for line in ScopeLine.objects.all()
    ]
    return render(request, "scope/list.html", {"rows": rows})


@needs(Role.MANAGER)
def scope_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a line of the scope."""
    line = get_object_or_404(ScopeLine, pk=pk) if pk else ScopeLine()

    def save(form: ScopeLineForm) -> ScopeLine:
        return save_scope_line(
            actor=actor_of(request),
            line=line,
            changed_on=form.cleaned_data.get("changed_on"),
            is_correction=form.cleaned_data.get("is_correction", False),
        )

    return form_page(
        request,
        ScopeLineForm(**posted(request), instance=line),
        save,
        title=_("Edit a line of the scope") if pk else _("Add a line to the scope"),
        intro=_question(line)
        or _("A line holds only for the procedures that you tick. All others are not accredited by it."),
        back=reverse("scope-list"),
        record=line if pk else None,
    )


def _question(line: ScopeLine) -> str:
    if not line.undecided:
        return ""
    titles = procedure_titles()
    message = _(
        "Before the upgrade this line also held for: {procedures}. "
        "Tick those that your accreditation covers, and save."
    )
    return message.format(procedures="; ".join(titles[identity] for identity in line.undecided))
