import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models import Budget
from labsite.common.filters import SearchFilterSet
from labsite.procedures.selectors import latest_versions


class BudgetFilter(SearchFilterSet):
    """Kind and approval are those of a budget's latest version."""

    kind = django_filters.ChoiceFilter(
        label=_("Kind"),
        method="filter_kind",
        empty_label=_("All"),
        choices=[("procedure", _("Calibration procedure")), ("budget", _("Budget only"))],
    )
    state = django_filters.ChoiceFilter(
        label=_("State"),
        method="filter_state",
        empty_label=_("In use"),
        choices=[("approved", _("Approved")), ("unapproved", _("Not approved")), ("archived", _("Archived"))],
    )

    def filter_kind(self, queryset: QuerySet[Budget], name: str, value: str) -> QuerySet[Budget]:
        versions = latest_versions().filter(is_procedure=value == "procedure")
        return queryset.filter(pk__in=versions.values("budget"))

    def filter_state(self, queryset: QuerySet[Budget], name: str, value: str) -> QuerySet[Budget]:
        if value == "archived":
            return queryset
        versions = latest_versions().filter(approved_at__isnull=value == "unapproved")
        return queryset.filter(pk__in=versions.values("budget"))

    def filter_queryset(self, queryset: QuerySet[Budget]) -> QuerySet[Budget]:
        wants_archived = self.form.cleaned_data.get("state") == "archived"
        found: QuerySet[Budget] = super().filter_queryset(queryset.filter(is_archived=wants_archived))
        return found
