from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.conf import settings
from django.contrib.auth import get_user_model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.actions import action_choices, action_in_words, with_shown_action
from labsite.audit.changes import Names, changes, record_name
from labsite.audit.labels import reason_in_words
from labsite.audit.models import Audited, Entry
from labsite.common.filters import DayFilter, IdFilter, SearchFilterSet
from labsite.common.lists import ListColumn, list_page
from labsite.common.search import Folded
from labsite.common.sorting import by_label


def _people() -> list[tuple[int, str]]:
    """Those who have left too, by their present names."""
    people = get_user_model().objects.order_by(Folded("full_name"))
    return [(person.pk, f"{person} ({person.username})") for person in people]


def _by_action() -> list[Any]:
    return [by_label({"shown_action": dict(action_choices())})]


def _by_record() -> list[Any]:
    kinds = {
        model._meta.label_lower: model._meta.verbose_name
        for model in apps.get_models()
        if issubclass(model, Audited)
    }
    kinds |= {former: kinds[present] for former, present in settings.FORMER_RECORD_TYPES.items()}
    return [by_label({"record_type": kinds}), "label"]


class EntryFilter(SearchFilterSet):
    action = django_filters.ChoiceFilter(
        "shown_action", label=_("Action"), choices=action_choices, empty_label=_("All")
    )
    person = django_filters.ChoiceFilter("actor_id", label=_("Who"), choices=_people, empty_label=_("All"))
    first_day = DayFilter("at", "gte", label=_("First day"))
    last_day = DayFilter("at", "lte", label=_("Last day"))
    subject_type = django_filters.CharFilter(widget=forms.HiddenInput)
    subject_id = IdFilter("subject_id")


def _summary(entry: Entry, names: Names) -> str:
    return "; ".join(f"{change.field}: {change.before} → {change.after}" for change in changes(entry, names))


_COLUMNS = [
    ListColumn(
        _("No."),
        lambda entry: entry.sequence,
        link=lambda entry: reverse("audit-entry", args=[entry.pk]),
        order="sequence",
    ),
    ListColumn(_("When"), lambda entry: entry.at, order="at"),
    ListColumn(_("Who"), lambda entry: entry.actor_name or "Labsite", order="actor_name"),
    ListColumn(_("Action"), action_in_words, order=_by_action),
    ListColumn(_("Record"), record_name, order=_by_record),
    ListColumn(_("Reason"), reason_in_words, order="reason"),
]


def entry_list(request: HttpRequest) -> HttpResponse:
    """List or export the audit trail."""
    filters = EntryFilter(request.GET, with_shown_action(Entry.objects.all()))
    names = Names(Entry.objects.all())
    columns = [
        *_COLUMNS,
        ListColumn(_("Changes"), lambda entry: _summary(entry, names), export_only=True),
        ListColumn("SHA-256", lambda entry: entry.hash, export_only=True),
    ]
    return list_page(request, "audit/entry_list.html", filters, columns, name="audit-trail")


def entry_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show one entry of the trail."""
    return render(request, "audit/entry_detail.html", {"entry": get_object_or_404(Entry, pk=pk)})
