"""The pages on which a quality manager makes and revokes links."""

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.forms import DateInput
from labsite.common.views import form_page, posted
from labsite.customer_page import services
from labsite.customer_page.models import CustomerLink
from labsite.equipment.models import Customer


class LinkForm(forms.ModelForm):
    class Meta:
        model = CustomerLink
        fields = ["name", "expires_on"]
        widgets = {"expires_on": DateInput}


@needs(Role.MANAGER)
def link_create(request: HttpRequest, pk: int) -> HttpResponse:
    """Make a link to a customer's page, and show its address this once."""
    customer = get_object_or_404(Customer, pk=pk)
    link = CustomerLink(customer=customer)

    def save(form: LinkForm) -> HttpResponse:
        secret = services.make_link(actor=actor_of(request), link=link)
        address = services.address_with(secret, request.build_absolute_uri("/"))
        return render(request, "customer_page/link_created.html", {"link": link, "address": address})

    initial = {
        "name": str(customer.main_contact or ""),
        "expires_on": timezone.localdate() + relativedelta(years=1),
    }
    return form_page(
        request,
        LinkForm(**posted(request), instance=link, initial=initial),
        save,
        title=f"{_('Make a link')}: {customer}",
        intro=_(
            "Whoever has the link sees this customer’s instruments, open orders and certificates. "
            "It needs no account, and can change nothing."
        ),
        action=_("Make the link"),
        back=customer.get_absolute_url(),
    )


@needs(Role.MANAGER)
@require_POST
def link_revoke(request: HttpRequest, pk: int) -> HttpResponse:
    """Revoke a link."""
    link = get_object_or_404(CustomerLink, pk=pk)
    services.revoke_link(actor=actor_of(request), link=link)
    return redirect(link)
