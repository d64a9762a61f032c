from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import PAGE_SIZE, ListColumn, list_page, own_page, table_of
from labsite.common.views import form_page, posted
from labsite.equipment import services
from labsite.equipment.filters import CustomerFilter
from labsite.equipment.forms import CustomerForm
from labsite.equipment.models import Customer
from labsite.equipment.views.instruments import INSTRUMENT_COLUMNS
from labsite.lab.models import Lab

CUSTOMER_COLUMNS = [
    ListColumn(_("Name"), lambda customer: customer.name, link=own_page, order="name"),
    ListColumn(_("Street address"), lambda customer: customer.address, export_only=True),
    ListColumn(_("City"), lambda customer: customer.city, order="city"),
    ListColumn(_("Country"), lambda customer: customer.country, order="country"),
    ListColumn(_("Email"), lambda customer: customer.email, order="email"),
    ListColumn(_("Phone"), lambda customer: customer.phone, order="phone"),
    ListColumn(_("Notes"), lambda customer: customer.notes, export_only=True),
]


def customer_list(request: HttpRequest) -> HttpResponse:
    filters = CustomerFilter(request.GET, Customer.objects.all())
    return list_page(request, "equipment/customer_list.html", filters, CUSTOMER_COLUMNS, name="customers")


def customer_detail(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    table = table_of(customer.instruments.all()[:PAGE_SIZE], INSTRUMENT_COLUMNS[:-1])
    return render(request, "equipment/customer_detail.html", {"customer": customer, "table": table})


@needs(Role.TECHNICIAN)
def customer_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk) if pk else Customer(country=Lab.current().country)
    return form_page(
        request,
        CustomerForm(**posted(request), instance=customer),
        lambda form: services.save_customer(actor=actor_of(request), customer=customer),
        title=_("Edit customer") if pk else _("Add a customer"),
        back=customer.get_absolute_url() if pk else reverse("customer-list"),
    )
