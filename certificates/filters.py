from datetime import date, datetime, time

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.forms import DateInput


class CertificateFilter(SearchFilterSet):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Certificate.Status.choices, empty_label=_("All")
    )
    issued_from = django_filters.DateFilter(label=_("Issued from"), method="filter_day", widget=DateInput)
    issued_to = django_filters.DateFilter(label=_("Issued to"), method="filter_day", widget=DateInput)
    customer = IdFilter("customer")
    instrument = IdFilter("run__instrument")
    run = IdFilter("run")

    def filter_day(self, queryset: QuerySet[Certificate], name: str, day: date) -> QuerySet[Certificate]:
        # The ends of the calendar have no time in UTC.
        day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))
        if name == "issued_from":
            return queryset.filter(issued_at__gte=timezone.make_aware(datetime.combine(day, time.min)))
        return queryset.filter(issued_at__lte=timezone.make_aware(datetime.combine(day, time.max)))
