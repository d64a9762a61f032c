"""The search box that every list and API collection has."""

from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.common.forms import DateInput
from labsite.common.search import search_words

# SQLite refuses a pattern of 50 000 bytes, and folding can make one letter 18.
LONGEST_SEARCH = 1000


class SearchFilterSet(django_filters.FilterSet):  # type: ignore[misc]
    search = django_filters.CharFilter(
        label=_("Search"),
        method="filter_search",
        max_length=LONGEST_SEARCH,
        widget=forms.TextInput(attrs={"type": "search"}),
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


class DayFilter(django_filters.DateFilter):  # type: ignore[misc]
    """For a time: from the start of a day in the lab's zone with `gte`, or to its end with `lte`."""

    def __init__(self, field_name: str, lookup_expr: str, **kwargs: Any) -> None:
        super().__init__(field_name, lookup_expr, widget=DateInput, **kwargs)

    def filter(self, queryset: QuerySet[Any], day: date | None) -> Any:
        if day is None:
            return queryset
        # The ends of the calendar have no time in UTC.
        day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))
        moment = datetime.combine(day, time.min if self.lookup_expr == "gte" else time.max)
        return super().filter(queryset, timezone.make_aware(moment))
