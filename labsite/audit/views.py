import django_filters
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.changes import Names, changes, record_name
from labsite.audit.models import Action, Entry
from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.lists import ListColumn, list_page


class EntryFilter(SearchFilterSet):
    action = django_filters.ChoiceFilter(label=_("Action"), choices=Action.choices, empty_label=_("All"))
    subject_type = django_filters.CharFilter(widget=forms.HiddenInput)
    subject_id = IdFilter("subject_id")


def _summary(entry: Entry, names: Names) -> str:
    return "; ".join(f"{change.field}: {change.before} → {change.after}" for change in changes(entry, names))


_COLUMNS = [
    ListColumn(
        _("No."), lambda entry: entry.sequence, link=lambda entry: reverse("audit-entry", args=[entry.pk])
    ),
    ListColumn(_("When"), lambda entry: entry.at),
    ListColumn(_("Who"), lambda entry: entry.actor_name or "Labsite"),
    ListColumn(_("Action"), lambda entry: entry.get_action_display()),
    ListColumn(_("Record"), record_name),
    ListColumn(_("Reason"), lambda entry: entry.reason),
]


def entry_list(request: HttpRequest) -> HttpResponse:
    filters = EntryFilter(request.GET, Entry.objects.all())
    names = Names(Entry.objects.all())
    columns = [
        *_COLUMNS,
        ListColumn(_("Changes"), lambda entry: _summary(entry, names), export_only=True),
        ListColumn("SHA-256", lambda entry: entry.hash, export_only=True),
    ]
    return list_page(request, "audit/entry_list.html", filters, columns, name="audit-trail")


def entry_detail(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "audit/entry_detail.html", {"entry": get_object_or_404(Entry, pk=pk)})
