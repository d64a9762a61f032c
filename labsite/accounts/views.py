from datetime import timedelta

import django_filters
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from labsite.accounts import services
from labsite.accounts.forms import PasswordForm, TokenForm, UserForm
from labsite.accounts.models import Role, Token, User
from labsite.accounts.permissions import actor_of, needs
from labsite.common.errors import Refusal
from labsite.common.filters import SearchFilterSet
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted

_JUST_NOW = timedelta(minutes=5)


class UserFilter(SearchFilterSet):
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, empty_label=_("All"))


_COLUMNS = [
    ListColumn(_("Name"), lambda user: user.full_name, link=own_page),
    ListColumn(_("Username"), lambda user: user.username),
    ListColumn(_("Role"), lambda user: user.get_role_display()),
    ListColumn(
        _("State"),
        lambda user: gettext("Active") if user.is_active else gettext("Deactivated"),
        badge=lambda user: "good" if user.is_active else "plain",
    ),
    ListColumn(_("Last signed in"), lambda user: user.last_login),
]


def person_list(request: HttpRequest) -> HttpResponse:
    """List the lab's people."""
    filters = UserFilter(request.GET, User.objects.all())
    return list_page(request, "accounts/person_list.html", filters, _COLUMNS, name="people", sort="1")


def person_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a person. Only they and administrators see their tokens."""
    person, actor = get_object_or_404(User, pk=pk), actor_of(request)
    context = {
        "person": person,
        "is_own": person == actor,
        "shows_tokens": person == actor or actor.can_administer,
        "is_locked": services.is_locked_out(person),
    }
    return render(request, "accounts/person_detail.html", context)


@needs(Role.ADMINISTRATOR)
def person_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a new or an existing person."""
    person, actor = get_object_or_404(User, pk=pk) if pk else User(), actor_of(request)

    def save(form: UserForm) -> User:
        services.save_user(actor=actor, user=person, password=form.cleaned_data["password"])
        if person == actor:
            update_session_auth_hash(request, person)
        return person

    if not pk and User.objects.count() == 1:
        person.role = Role.MANAGER.value  # A lab's first colleague is there to approve.
    title = _("Edit person") if pk else _("Add a person")
    form = UserForm(**posted(request), instance=person)
    return form_page(request, form, save, title=title, back=reverse("person-list"))


@require_POST
def person_unlock(request: HttpRequest, pk: int) -> HttpResponse:
    """End a person's lockout."""
    person = get_object_or_404(User, pk=pk)
    services.unlock(actor=actor_of(request), user=person)
    return redirect(person)


def password_change(request: HttpRequest) -> HttpResponse:
    """Show and save the form for one's own password."""
    actor = actor_of(request)
    was_given = actor.must_change_password
    just_typed = was_given and actor.last_login and timezone.now() - actor.last_login < _JUST_NOW

    def save(form: PasswordForm) -> User | str:
        try:
            if not just_typed:
                services.confirm_password(request, form.cleaned_data["current"])
        except Refusal as refusal:
            refusal.field = "current"
            raise
        services.set_password(actor=actor, user=actor, password=form.cleaned_data["password"])
        update_session_auth_hash(request, actor)
        messages.success(request, _("Your password is changed."))
        return "home" if was_given else actor

    form = PasswordForm(**posted(request))
    if just_typed:
        del form.fields["current"]
    if was_given:
        intro = _(
            "Someone else set your password. Choose one that only you know before you go on. "
            "If you did not expect this, tell your quality manager."
        )
        return form_page(request, form, save, title=_("Choose your own password"), intro=intro)
    return form_page(request, form, save, title=_("Change your password"), back=actor.get_absolute_url())


@require_POST
def language_change(request: HttpRequest) -> HttpResponse:
    """Switch the language, and return to the page that asked."""
    services.set_language(user=actor_of(request), language=request.POST.get("language", ""))
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "home")


@never_cache
def token_create(request: HttpRequest) -> HttpResponse:
    """Make an API token, and show its secret this once."""
    actor = actor_of(request)

    def save(form: TokenForm) -> HttpResponse:
        secret = services.create_token(actor=actor, user=actor, **form.cleaned_data)
        return render(request, "accounts/token_created.html", {"secret": secret})

    return form_page(
        request,
        TokenForm(**posted(request)),
        save,
        title=_("New API token"),
        intro=_("A token lets a rig or script work in your name. It can never approve."),
        action=_("Create token"),
        back=actor.get_absolute_url(),
    )


@require_POST
def token_revoke(request: HttpRequest, pk: int) -> HttpResponse:
    """Revoke an API token."""
    token = get_object_or_404(Token, pk=pk)
    services.revoke_token(actor=actor_of(request), token=token)
    return redirect(token.user)
