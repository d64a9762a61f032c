import django_filters
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.forms import DateInput
from labsite.equipment.models import Customer, EarlierCalibration, Instrument


class CustomerFilter(SearchFilterSet):
    pass


class InstrumentFilter(SearchFilterSet):
    customer = IdFilter("customer")
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=Instrument.State.choices, empty_label=_("All")
    )
    due_from = django_filters.DateFilter("due_on", lookup_expr="gte", label=_("Due from"), widget=DateInput)
    due_by = django_filters.DateFilter("due_on", lookup_expr="lte", label=_("Due by"), widget=DateInput)

    @staticmethod
    def matches(word: str) -> Q:
        earlier = EarlierCalibration.objects.filter(number__iexact=word).values("instrument")
        return (
            Q(search_text__contains=word)
            | Q(pk__in=earlier)
            | Q(customer__in=Customer.objects.filter(search_text__contains=word))
        )


class ReferenceFilter(SearchFilterSet):
    in_service = django_filters.TypedChoiceFilter(
        label=_("State"),
        choices=[("", _("All")), ("true", _("In service")), ("false", _("Out of service"))],
        coerce=lambda choice: choice == "true",
    )
