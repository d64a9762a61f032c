from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.views import form_page, posted
from labsite.equipment import services
from labsite.equipment.forms import ScopeLineForm
from labsite.equipment.models import ScopeLine


def scope_list(request: HttpRequest) -> HttpResponse:
    return render(request, "equipment/scope_list.html", {"lines": ScopeLine.objects.all()})


@needs(Role.MANAGER)
def scope_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    line = get_object_or_404(ScopeLine, pk=pk) if pk else ScopeLine()
    return form_page(
        request,
        ScopeLineForm(
            **posted(request), instance=line, initial={} if pk else {"quantity": request.GET.get("quantity")}
        ),
        lambda form: services.save_scope_line(actor=actor_of(request), line=line),
        title=_("Edit a line of the scope") if pk else _("Add a line to the scope"),
        template="equipment/scope_form.html",
        back=reverse("scope-list"),
        record=line if pk else None,
    )
