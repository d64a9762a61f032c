import django_filters
from django.db.models import Q, QuerySet
from django.db.models.lookups import Contains
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models import Run, Section
from labsite.calibrations.models.runs import procedure_choices
from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.forms import DateInput
from labsite.common.search import Folded
from labsite.common.views import whole_number
from labsite.equipment.filters import InstrumentFilter
from labsite.equipment.models import Instrument


class RunFilter(SearchFilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=Run.State.choices, empty_label=_("All"))
    procedure = django_filters.ChoiceFilter(
        label=_("Procedure"), choices=procedure_choices(), empty_label=_("All"), method="in_any_section"
    )
    calibrated_from = django_filters.DateFilter(
        "calibrated_on", "gte", label=_("Calibrated from"), widget=DateInput
    )
    calibrated_to = django_filters.DateFilter(
        "calibrated_on", "lte", label=_("Calibrated to"), widget=DateInput
    )
    instrument = IdFilter("instrument")
    measured_by = IdFilter("measured_by")

    def in_any_section(self, runs: QuerySet[Run], name: str, procedure: str) -> QuerySet[Run]:
        """Keep the runs that have a section with that procedure."""
        return runs.filter(pk__in=Section.objects.filter(procedure=procedure, is_removed=False).values("run"))

    def matches(self, word: str) -> Q:
        """By its instrument, its customer, its order number or its own number."""
        found = Q(instrument__in=Instrument.objects.filter(InstrumentFilter.matches(word)).values("pk"))
        found |= ~Q(order_number="") & Q(Contains(Folded("order_number"), word))
        return found | Q(pk=number) if (number := whole_number(word)) else found
