from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db import models
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common import spreadsheets
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.uploads import chosen_decimal_mark, posted_upload
from labsite.equipment.importing.dates import Order
from labsite.equipment.importing.services import Plan, import_records, plan_customers, plan_instruments
from labsite.equipment.importing.sheet import RecordSheet, label_of, read_sheet
from labsite.equipment.models import Customer, Instrument

_SHOWN = 200
_ORDERS: dict[str | None, Order] = {"day": "day", "month": "month"}


@dataclass(frozen=True)
class Kind:
    title: Any
    model: type[models.Model]
    planner: Callable[[RecordSheet], Plan]
    list_route: str
    required: list[str]
    aliases: dict[str, str]


_NOTES = "remarks, comments, not, notlar, açıklama, bemerkung, bemerkungen"

CUSTOMERS = Kind(
    _("Import customers"),
    Customer,
    plan_customers,
    "customer-list",
    ["name"],
    {
        "name": "customer, customer name, company, müşteri, müşteri adı, firma, firma adı, ad, adı, unvan, kunde",
        "address": "street, adres, adresse, anschrift, straße",
        "city": "town, şehir, il, stadt, ort",
        "country": "ülke, land",
        "email": "mail, e-posta",
        "phone": "telephone, tel, telefon",
        "notes": _NOTES,
    },
)
INSTRUMENTS = Kind(
    _("Import instruments"),
    Instrument,
    plan_instruments,
    "instrument-list",
    ["customer", "name", "serial_number"],
    {
        "customer": "customer name, company, owner, müşteri, müşteri adı, firma, kunde",
        "name": "instrument, description, device, cihaz, cihaz adı, ad, adı, gerät, bezeichnung",
        "maker": "manufacturer, make, brand, üretici, marka, imalatçı, hersteller",
        "model": "type, tip, modell, typ",
        "serial_number": "serial, serial no, s/n, seri no, seri numarası, seriennummer, serien-nr",
        "asset_number": "asset, asset no, inventory number, demirbaş no, envanter no, inventarnummer",
        "unit": "birim, einheit",
        "capacity": "kapasite, kapazität, nennlast",
        "resolution": "çözünürlük, auflösung",
        "interval_months": "interval, periyot, intervall",
        "due_on": "due, due date, next calibration, sonraki kalibrasyon, gelecek kalibrasyon, fällig, nächste kalibrierung",
        "notes": _NOTES,
    },
)


@needs(Role.TECHNICIAN)
def record_import(request: HttpRequest, kind: Kind) -> HttpResponse:
    if request.method == "POST":
        return _preview_or_import(request, kind)
    labels = {name: str(capfirst(label_of(kind.model, name))) for name in kind.aliases}
    if extension := request.GET.get("empty"):
        empty = spreadsheets.Sheet(str(kind.title), list(labels.values()), [])
        return spreadsheets.spreadsheet_response([empty], f"{kind.model._meta.model_name}s", extension)
    required = [labels.pop(name) for name in kind.required]
    context = {"title": kind.title, "required": required, "optional": labels.values()}
    return render(request, "equipment/record_import.html", context)


def _preview_or_import(request: HttpRequest, kind: Kind) -> HttpResponse:
    context: dict[str, Any] = {}
    try:
        upload = posted_upload(request)
        digest = digest_of_bytes(upload.content)
        choices = request.POST if request.POST.get("digest") == digest else QueryDict()
        mark, order = chosen_decimal_mark(choices.get("decimal_mark")), _ORDERS.get(choices.get("date_order"))
        sheet = read_sheet(
            upload, kind.model, kind.aliases, kind.required, decimal_mark=mark, date_order=order
        )
        if "save" in choices:
            plan = import_records(actor=actor_of(request), sheet=sheet, planner=kind.planner)
            messages.success(request, _summary(plan))
            return HttpResponseClientRedirect(reverse(kind.list_route))
        plan = kind.planner(sheet)
        context = {"digest": digest, "mark": mark, "order": order, "sheet": sheet, "summary": _summary(plan)}
        context |= {"faults": sorted(plan.faults)[:_SHOWN], "steps": plan.steps[:_SHOWN]}
    except BAD_INPUT as error:
        context["fault"] = explain(error)
    return render(request, "equipment/_import_preview.html", context)


def _summary(plan: Plan) -> str:
    new = sum(step.is_new for step in plan.steps)
    message = gettext("New: {new}. Changed: {changed}. Already there: {unchanged}.")
    return message.format(new=new, changed=len(plan.steps) - new, unchanged=plan.unchanged)
