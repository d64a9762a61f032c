from collections.abc import Callable

import django_filters
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Authorisation
from labsite.common.lists import ListColumn, list_page
from labsite.common.views import form_page, posted, whole_number
from labsite.procedures.authorisations import services
from labsite.procedures.authorisations.forms import AuthorisationForm, GrantForm
from labsite.procedures.authorisations.selectors import are_in_use

_AUTHORISATIONS = Authorisation.objects.select_related("person", "budget")


class AuthorisationFilter(django_filters.FilterSet):  # type: ignore[misc]
    person = django_filters.ModelChoiceFilter(
        label=_("Person"), queryset=User.objects.all(), empty_label=_("All")
    )
    activity = django_filters.ChoiceFilter(
        label=_("Authorised for"), choices=Authorisation.Activity.choices, empty_label=_("All")
    )


def authorisation_columns(edit_page: Callable[[Authorisation], str] | None = None) -> list[ListColumn]:
    """Return the columns of their list, with a link to the page that edits each if there is one."""
    return [
        ListColumn(
            _("Person"), lambda each: str(each.person), link=lambda each: each.person.get_absolute_url()
        ),
        ListColumn(_("Procedure"), lambda each: each.procedure_title, link=edit_page),
        ListColumn(_("Authorised for"), lambda each: each.get_activity_display()),
        ListColumn(_("First valid day"), lambda each: each.valid_from),
        ListColumn(_("Last valid day"), lambda each: each.valid_until),
        ListColumn(_("Evidence of competence"), lambda each: each.basis),
        ListColumn(_("State"), _state, badge=lambda each: "good" if _holds(each) else "plain"),
    ]


def authorisation_list(request: HttpRequest) -> HttpResponse:
    """List or export who may measure and approve by which procedure."""
    edit_page = _edit_page if actor_of(request).can_review else None
    columns = authorisation_columns(edit_page)
    filters = AuthorisationFilter(request.GET, _AUTHORISATIONS.all())
    return list_page(request, "authorisations/list.html", filters, columns, name="authorisations")


@needs(Role.MANAGER)
def authorisation_create(request: HttpRequest) -> HttpResponse:
    """Show and save the form that authorises a person."""

    def save(form: GrantForm) -> str:
        services.authorise(actor=actor_of(request), authorisations=form.authorisations())
        return reverse("authorisation-list")

    first = _(
        "Once the first is recorded, every run needs an authorised technician and an authorised approver. "
        "That includes the runs that are open now, and cannot be turned off again. Nobody authorises "
        "themselves, so the approver needs another quality manager or an administrator for theirs."
    )
    return form_page(
        request,
        GrantForm(**posted(request), initial={"person": whole_number(request.GET.get("person"))}),
        save,
        title=_("Authorise a person"),
        intro="" if are_in_use() else first,
        back=reverse("authorisation-list"),
    )


@needs(Role.MANAGER)
def authorisation_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that changes an authorisation."""
    authorisation = get_object_or_404(_AUTHORISATIONS, pk=pk)

    def save(form: AuthorisationForm) -> str:
        services.change_authorisation(
            actor=actor_of(request), authorisation=authorisation, reason=form.cleaned_data["reason"]
        )
        return reverse("authorisation-list")

    return form_page(
        request,
        AuthorisationForm(**posted(request), instance=authorisation),
        save,
        title=f"{authorisation.person}: {authorisation}",
        intro=_("To end it, give it a last valid day. Issued certificates are not affected."),
        back=reverse("authorisation-list"),
    )


def _edit_page(authorisation: Authorisation) -> str:
    return reverse("authorisation-edit", args=[authorisation.pk])


def _holds(authorisation: Authorisation) -> bool:
    return authorisation.person.is_active and authorisation.holds_on(timezone.localdate())


def _state(authorisation: Authorisation) -> str:
    if authorisation.is_void:
        return str(_("Void"))
    if not authorisation.person.is_active:
        return str(_("Person deactivated"))
    if authorisation.valid_from > timezone.localdate():
        return str(_("Not yet valid"))
    return str(_("Valid") if _holds(authorisation) else _("Expired"))
