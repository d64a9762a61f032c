from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.db.models.lookups import Contains
from django.utils.translation import gettext_lazy as _

from certificates import register
from certificates.models import Certificate, RegisterLine
from labsite.common.filters import DayFilter, IdFilter, SearchFilterSet
from labsite.common.search import Folded, fold


class CertificateFilter(SearchFilterSet):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Certificate.Status.choices, empty_label=_("All")
    )
    issued_from = DayFilter("issued_at", "gte", label=_("Issued from"))
    issued_to = DayFilter("issued_at", "lte", label=_("Issued to"))
    customer = IdFilter("customer")
    instrument = IdFilter("run__instrument")
    run = IdFilter("run")


def _procedures() -> list[tuple[str, str]]:
    names = {name for stored in register.distinct("procedures") for name in stored.splitlines()}
    return sorted(((name, register.procedure_title(name)) for name in names), key=lambda pair: fold(pair[1]))


def _technicians() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(filter(None, register.distinct("technician")), key=fold)]


class RegisterFilter(CertificateFilter):
    procedure = django_filters.ChoiceFilter(
        label=_("Procedure"), empty_label=_("All"), method="in_any_section"
    )
    technician = django_filters.ChoiceFilter("line__technician", label=_("Technician"), empty_label=_("All"))
    verdict = django_filters.ChoiceFilter(
        "line__verdict", label=_("Verdict"), choices=RegisterLine.Verdict.choices[1:], empty_label=_("All")
    )
    accreditation = django_filters.ChoiceFilter(
        "line__accreditation",
        label=_("Accreditation"),
        choices=RegisterLine.Accreditation.choices,
        empty_label=_("All"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["procedure"].extra["choices"] = _procedures()
        self.filters["technician"].extra["choices"] = _technicians()

    def matches(self, word: str) -> Q:
        return super().matches(word) | (
            ~Q(run__order_number="") & Q(Contains(Folded("run__order_number"), word))
        )

    def in_any_section(
        self, certificates: QuerySet[Certificate], name: str, procedure: str
    ) -> QuerySet[Certificate]:
        having = [stored for stored in register.distinct("procedures") if procedure in stored.splitlines()]
        return certificates.filter(line__procedures__in=having)
