"""The outbox, and the page on which a person reads a mail before it goes."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs, require
from labsite.audit import trail
from labsite.common.digests import digest_of
from labsite.common.errors import Conflict
from labsite.common.filters import SearchFilterSet
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted, sent_form
from labsite.customer_page.models import CustomerLink
from labsite.equipment.models import Customer
from labsite.mail import letters, server, services
from labsite.mail.models import Mail
from labsite.orders.models import Order

_COLUMNS = [
    ListColumn(_("Subject"), lambda mail: mail.subject, link=own_page, order="subject"),
    ListColumn(_("Customer"), lambda mail: str(mail.customer or ""), order="customer__name"),
    ListColumn(_("To"), lambda mail: mail.recipients, order="recipients"),
    ListColumn(_("Released"), lambda mail: mail.created_at, order="created_at"),
    ListColumn(
        _("State"), lambda mail: mail.get_state_display(), badge=lambda mail: mail.tone, order="state"
    ),
    ListColumn(_("Last failure"), lambda mail: mail.failure, order="failure"),
]


class LetterForm(forms.ModelForm):
    seen = forms.CharField(widget=forms.HiddenInput)

    class Meta:
        model = Mail
        fields = ["recipients", "subject", "body"]
        widgets = {"body": forms.Textarea(attrs={"rows": 24})}


class RecipientsForm(forms.Form):
    recipients = forms.CharField(
        label=_("Recipients"),
        help_text=_("It goes only to those who have not got it."),
        max_length=1000,
        required=False,
    )


def mail_list(request: HttpRequest) -> HttpResponse:
    """List the lab's mail, below the notices and reminders that could be sent."""
    is_on = server.is_set_up()
    context = {
        "is_on": is_on,
        "to_tell": letters.certificates_to_tell_of() if is_on else [],
        "to_remind": letters.customers_to_remind() if is_on else [],
    }
    filters = SearchFilterSet(request.GET, Mail.objects.select_related("customer"))
    return list_page(request, "mail/mail_list.html", filters, _COLUMNS, name="mail", context=context)


def mail_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a mail, and stop it or try it again."""
    mail = get_object_or_404(Mail, pk=pk)
    if request.method == "POST":
        require(actor_of(request), Role.TECHNICIAN)

    def act(form: RecipientsForm) -> Mail:
        if "stop" in request.POST:
            return services.stop(actor=actor_of(request), mail=mail)
        return services.try_again(
            actor=actor_of(request), mail=mail, recipients=form.cleaned_data["recipients"]
        )

    form = RecipientsForm(**posted(request), initial={"recipients": mail.recipients})
    cautions = letters.cautions(mail) if mail.state in (Mail.State.WAITING, Mail.State.FAILED) else []
    return form_page(request, form, act, template="mail/mail_detail.html", mail=mail, cautions=cautions)


@needs(Role.TECHNICIAN)
def mail_order(request: HttpRequest, pk: int) -> HttpResponse:
    """Propose and send the mail with an order's certificates."""
    return _letter_page(request, lambda: letters.for_order(get_object_or_404(Order, pk=pk)))


@needs(Role.TECHNICIAN)
def mail_certificate(request: HttpRequest, pk: int) -> HttpResponse:
    """Propose and send the mail about one certificate."""
    return _letter_page(request, lambda: letters.for_certificate(get_object_or_404(Certificate, pk=pk)))


@needs(Role.TECHNICIAN)
def mail_reminder(request: HttpRequest, pk: int) -> HttpResponse:
    """Propose and send a customer's reminder."""
    return _letter_page(request, lambda: letters.reminder(get_object_or_404(Customer, pk=pk)))


@needs(Role.MANAGER)
def mail_link(request: HttpRequest, pk: int) -> HttpResponse:
    """Propose and send a link to a customer's page."""
    site_url = request.build_absolute_uri("/")
    return _letter_page(request, lambda: letters.for_link(get_object_or_404(CustomerLink, pk=pk), site_url))


@needs(Role.TECHNICIAN)
def mail_trial(request: HttpRequest) -> HttpResponse:
    """Propose and send the lab's own reminder, as a test of the mail server."""

    def trial() -> Mail:
        mail = letters.for_the_lab()
        mail.body = mail.body or gettext("Nothing is due.")
        return mail

    return _letter_page(request, trial)


def _letter_page(request: HttpRequest, propose: Callable[[], Mail]) -> HttpResponse:
    if led_to := sent_form(request).led_to:  # Back has fetched the page of a mail that has gone.
        return redirect(led_to)
    sender, mail = server.sender(), propose()

    @trail.service
    def save(form: LetterForm) -> Any:
        if form.cleaned_data["seen"] != _matter(propose()):
            raise Conflict(
                gettext("What this mail tells of has changed since you opened it. Open the page again.")
            )
        if "set_aside" in request.POST:
            services.set_aside(actor=actor_of(request), mail=mail)
            return reverse("mail-list")
        return services.release(actor=actor_of(request), mail=mail)

    form = LetterForm(**posted(request), instance=mail, initial={"seen": _matter(mail)})
    return form_page(
        request,
        form,
        save,
        template="mail/letter.html",
        mail=mail,
        sender=sender,
        cautions=letters.cautions(mail),
    )


def _matter(mail: Mail) -> str:
    return digest_of([mail.customer_id, mail.topics, mail.attached, len(letters.cautions(mail))])
