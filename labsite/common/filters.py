"""The search box that every list and API collection has."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.common.search import search_words


class SearchFilterSet(django_filters.FilterSet):  # type: ignore[misc]
    search = django_filters.CharFilter(
        label=_("Search"), method="filter_search", widget=forms.TextInput(attrs={"type": "search"})
    )

    def matches(self, word: str) -> Q:
        """The records in which one folded word is found."""
        return Q(search_text__contains=word)

    def filter_search(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(*map(self.matches, search_words(value)))


class IdFilter(django_filters.NumberFilter):  # type: ignore[misc]
    """Filters by a related record without listing them all. Links set it; people do not."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str, **kwargs: Any) -> None:
        super().__init__(field_name, widget=forms.HiddenInput, min_value=1, max_value=2**63 - 1, **kwargs)
