"""A list of customers, with a contact in each row."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.common.errors import Refusal
from labsite.equipment.models import Contact, Customer
from labsite.equipment.services import save_contact, save_customer
from labsite.lab.models import CertificateLanguage
from labsite.moving_in.columns import Column, Holds, word_key
from labsite.moving_in.lists import shared_columns as shared
from labsite.moving_in.planning import Plan, agree, notes_of, picked, same
from labsite.moving_in.rows import Row

_LANGUAGES = {
    "en": (CertificateLanguage.ENGLISH.label, "eng, englisch"),
    "tr": (CertificateLanguage.TURKISH.label, "tur, türkisch"),
    "both": (CertificateLanguage.BOTH.label, "tr/en, en/tr, bilingual"),
}


class Customers:
    """The lab's customers by name and by number, with those that a list is about to add."""

    def __init__(self) -> None:
        self._by_name: dict[str, list[Customer]] = defaultdict(list)
        self._by_number: dict[str, Customer] = {}
        self.by_key = Customer.objects.prefetch_related("contacts").in_bulk()
        for customer in self.by_key.values():
            self.add(customer)

    def add(self, customer: Customer) -> None:
        """Let it be found by its present name and number."""
        namesakes = self._by_name[name_key(customer.name)]
        if not any(other is customer for other in namesakes):
            namesakes.append(customer)
        if customer.number:
            self._by_number[same(customer.number)] = customer

    def numbered(self, number: str) -> Customer | None:
        """Return the one with that number."""
        return self._by_number.get(same(number))

    def find(self, name: str, number: str = "", city: str = "") -> Customer | None:
        """Return the one with that number, or else with that name and no other number or city."""
        if numbered := self.numbered(number):
            return numbered
        namesakes = self._by_name.get(name_key(name), [])
        found = [each for each in namesakes if agree(each.number, number) and agree(each.city, city)]
        if len(found) > 1 and city:
            found = [each for each in found if same(each.city) == same(city)] or found
        if len(found) > 1:
            message = gettext(
                "Several customers are called {name}. Give each a customer number, and use that here."
            )
            raise Refusal(message.format(name=name))
        return found[0] if found else None


def name_key(name: str) -> str:
    """Return what “A & B Ltd.” has in common with “A and B Ltd”, but not with “AB Ltd”."""
    return word_key(re.sub("[&+]", " and ", name))


def store_customer(actor: User, customer: Customer) -> Customer:
    """Save a customer that a row adds or changes."""
    return save_customer(actor=actor, customer=customer)


class CustomerPlan(Plan):
    key = "customers"
    title = _("Import customers")
    intro = _("A row is a customer. To give a customer several contacts, repeat it in several rows.")
    route = "customer-import"
    leads_to = "customer-list"
    required = [["name"]]
    columns = [
        Column("name", _("name"), Holds.TEXT, shared.CUSTOMER_HEADERS, "adı"),
        replace(shared.CUSTOMER_NUMBER, loose_headers="account, code, kod"),
        Column(
            "address",
            _("street address"),
            Holds.LINES,
            "address 1, address line 1, street, adres, adresse, anschrift, straße",
        ),
        Column(
            "address_2",
            _("second line of the address"),
            Holds.LINES,
            "address line 2, street 2, adres 2, ilçe",
        ),
        Column("postcode", _("postcode"), Holds.CODE, "postal code, zip, zip code, plz, postleitzahl"),
        Column("city", _("city"), Holds.TEXT, "town, şehir, il, stadt, ort"),
        Column("country", _("country"), Holds.COUNTRY, "country code, ülke, land"),
        Column("email", _("email"), Holds.EMAIL, "mail, email address, e-posta, e-posta adresi"),
        Column("phone", _("phone"), Holds.CODE, "telephone, phone no, tel, tel no, telefon, telefon no"),
        Column("language", _("language"), Holds.CHOICE, "sprache", choices=_LANGUAGES),
        Column(
            "contact",
            _("Contact"),
            Holds.TEXT,
            "contact name, contact person, attention, attn, ilgili kişi, ilgili, yetkili, yetkili kişi, ansprechpartner",
            "name, first name, contact first name, ad soyad, vorname",
        ),
        Column(
            "surname", _("Contact's surname"), Holds.TEXT, "last name, contact last name, soyadı, nachname"
        ),
        Column(
            "contact_function", _("Contact's job or department"), Holds.TEXT, "job title, position, görevi"
        ),
        Column("contact_email", _("Contact's email"), Holds.EMAIL, "yetkili e-posta"),
        Column("contact_phone", _("Contact's phone"), Holds.CODE, "yetkili telefon", "mobile, cep, gsm"),
        shared.NOTES,
    ]

    def begin(self) -> None:
        self.customers = Customers()
        self.contacts: dict[int, list[Contact]] = defaultdict(list)
        for customer in self.customers.by_key.values():
            self.contacts[id(customer)] = list(customer.contacts.all())

    def plan(self, row: Row) -> None:
        name, number = row.values.get("name", ""), row.values.get("customer_number", "")
        if not name:
            raise Refusal(gettext("The name is missing. Fill it in."))
        customer = self.customers.find(name, number, row.values.get("city", ""))
        row.title, row.is_new = name, customer is None
        if customer and name_key(customer.name) != name_key(name):
            row.warnings.append(
                gettext("It has the number of {record}, and would rename that.").format(record=customer)
            )
        customer = customer or Customer()
        values: dict[str, Any] = {} if name_key(customer.name) == name_key(name) else {"name": name}
        values["number"] = number
        values["address"] = "\n".join(picked(row, "address", "address_2").values())
        values |= picked(row, "postcode", "city", "country", "email", "phone", "language")
        contact = {"name": " ".join(picked(row, "contact", "surname").values())}
        contact |= {part: row.values.get(f"contact_{part}", "") for part in ("function", "email", "phone")}
        for part in ("email", "phone"):
            # Beside a person's name, the only such column is that person's. The first also serves the customer.
            if contact["name"] and f"contact_{part}" not in self.assigned:
                contact[part] = values.get(part, "")
                values[part] = getattr(customer, part) or contact[part]
        self.edit(row, customer, {**values, "notes": notes_of(row)}, store_customer)
        if any(contact.values()):
            self._plan_contact(row, customer, contact)

    def _plan_contact(self, row: Row, customer: Customer, values: dict[str, str]) -> None:
        values["name"] = values["name"] or values["function"] or values["email"] or values["phone"]
        known = (each for each in self.contacts[id(customer)] if same(each.name) == same(values["name"]))
        contact = next(known, None) or Contact(customer=customer)
        self.edit(
            row,
            contact,
            values,
            lambda actor, each: save_contact(actor=actor, contact=each),
            prefix=gettext("contact"),
        )

    def remember(self, record: Customer | Contact) -> None:
        if isinstance(record, Customer):
            self.customers.add(record)
        else:
            self.contacts[id(record.customer)].append(record)
