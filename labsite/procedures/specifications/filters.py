"""How the list of specifications is narrowed, in the pages and in the API."""

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models import Specification
from labsite.common.filters import SearchFilterSet
from labsite.procedures.specifications.selectors import latest_specification_versions


class SpecificationFilter(SearchFilterSet):
    """Approval is that of a specification's latest version."""

    state = django_filters.ChoiceFilter(
        label=_("State"),
        method="filter_state",
        empty_label=_("In use"),
        choices=[("approved", _("Approved")), ("unapproved", _("Not approved")), ("archived", _("Archived"))],
    )

    def filter_state(
        self, queryset: QuerySet[Specification], name: str, value: str
    ) -> QuerySet[Specification]:
        """Keep the approved or the unapproved ones."""
        if value == "archived":
            return queryset
        versions = latest_specification_versions().filter(approved_at__isnull=value == "unapproved")
        return queryset.filter(pk__in=versions.values("specification"))

    def filter_queryset(self, queryset: QuerySet[Specification]) -> QuerySet[Specification]:
        """Leave out the archived ones, unless they are asked for."""
        wants_archived = self.form.cleaned_data.get("state") == "archived"
        found: QuerySet[Specification] = super().filter_queryset(queryset.filter(is_archived=wants_archived))
        return found
