from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import PAGE_SIZE, ListColumn, list_page, own_page, table_of
from labsite.common.search import Folded
from labsite.common.views import form_page, posted
from labsite.equipment import services
from labsite.equipment.filters import CustomerFilter
from labsite.equipment.forms import ContactForm, CustomerForm
from labsite.equipment.models import Contact, Customer
from labsite.equipment.views.instruments import INSTRUMENT_COLUMNS
from labsite.lab.models import Lab


def _of_main_contact(name: str) -> Callable[[Customer], str]:
    return lambda customer: getattr(customer.main_contact, name, "")


CUSTOMER_COLUMNS = [
    ListColumn(_("Name"), lambda customer: customer.name, link=own_page, order="name"),
    ListColumn(_("Street address"), lambda customer: customer.address, export_only=True),
    ListColumn(_("Postcode"), lambda customer: customer.postcode, export_only=True),
    ListColumn(_("City"), lambda customer: customer.city, order="city"),
    ListColumn(_("Country"), lambda customer: customer.country, order="country"),
    ListColumn(_("Email"), lambda customer: customer.email, order="email"),
    ListColumn(_("Phone"), lambda customer: customer.phone, order="phone"),
    ListColumn(_("Customer number"), lambda customer: customer.number, order="number"),
    ListColumn(_("Language"), lambda customer: customer.get_language_display(), export_only=True),
    ListColumn(_("Contact"), _of_main_contact("name"), export_only=True),
    ListColumn(_("Contact's job or department"), _of_main_contact("function"), export_only=True),
    ListColumn(_("Contact's email"), _of_main_contact("email"), export_only=True),
    ListColumn(_("Contact's phone"), _of_main_contact("phone"), export_only=True),
    ListColumn(_("Notes"), lambda customer: customer.notes, export_only=True),
]


def customer_list(request: HttpRequest) -> HttpResponse:
    """List or export the customers."""
    filters = CustomerFilter(request.GET, Customer.objects.prefetch_related("contacts"))
    return list_page(request, "equipment/customer_list.html", filters, CUSTOMER_COLUMNS, name="customers")


def customer_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a customer, with their contacts, links and instruments."""
    customer = get_object_or_404(Customer, pk=pk)
    in_use_first = customer.instruments.order_by("state", Folded("name"), "pk")
    table = table_of(in_use_first[:PAGE_SIZE], INSTRUMENT_COLUMNS[:-1])
    return render(request, "equipment/customer_detail.html", {"customer": customer, "table": table})


@needs(Role.TECHNICIAN)
def customer_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a new or an existing customer."""
    customer = get_object_or_404(Customer, pk=pk) if pk else Customer(country=Lab.current().country)
    return form_page(
        request,
        CustomerForm(**posted(request), instance=customer),
        lambda form: services.save_customer(actor=actor_of(request), customer=customer),
        title=_("Edit customer") if pk else _("Add a customer"),
        back=customer.get_absolute_url() if pk else reverse("customer-list"),
    )


@needs(Role.TECHNICIAN)
def contact_edit(request: HttpRequest, pk: int, contact_pk: int | None = None) -> HttpResponse:
    """Add a contact to a customer, or change one."""
    customer = get_object_or_404(Customer, pk=pk)
    contact = (
        get_object_or_404(customer.contacts, pk=contact_pk) if contact_pk else Contact(customer=customer)
    )
    title = _("Edit the contact") if contact_pk else _("Add a contact")
    return form_page(
        request,
        ContactForm(**posted(request), instance=contact),
        lambda form: services.save_contact(actor=actor_of(request), contact=contact),
        title=f"{title}: {customer}",
        back=customer.get_absolute_url(),
    )
