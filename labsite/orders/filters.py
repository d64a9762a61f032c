import re
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.views import whole_number
from labsite.equipment.models import Customer
from labsite.orders.models import Item

_LABEL = re.compile(r"\s*(?:[^\W\d]+\s*)?([0-9]{1,9})\s*/\s*([0-9]{1,4})\s*")


def labelled_item(text: str) -> Item | None:
    """Return the item whose label bears this number, such as “Order 12/3” or “12/3”."""
    if label := _LABEL.fullmatch(text):
        return Item.objects.filter(order=int(label[1]), number=int(label[2])).first()
    return None


class OrderFilter(SearchFilterSet):
    customer = IdFilter("customer")
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("open", _("In hand")), ("late", _("Late")), ("closed", _("Closed"))],
        empty_label=_("All"),
        method="filter_state",
    )

    @staticmethod
    def matches(word: str) -> Q:
        return (
            Q(search_text__contains=word)
            | Q(pk=whole_number(word) or 0)
            | Q(customer__in=Customer.objects.filter(search_text__contains=word))
            | Q(pk__in=Item.objects.filter(instrument__search_text__contains=word).values("order"))
        )

    def filter_search(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        found = super().filter_search(queryset, name, value)
        item = labelled_item(value)
        return found | queryset.filter(pk=item.order_id) if item else found

    def filter_state(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        found = queryset.filter(is_open=value != "closed")
        return found.filter(promised_on__lt=timezone.localdate()) if value == "late" else found
