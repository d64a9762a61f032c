"""The pages of comparisons."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit.forms import RecordForm
from labsite.calibrations.models import Run
from labsite.common.errors import in_words
from labsite.common.filters import IdFilter, SearchFilterSet
from labsite.common.forms import NumberField, ShortText, show_number
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted
from labsite.quality.comparisons import services
from labsite.quality.models import Comparison

COMPARISONS = Comparison.objects.select_related("run__instrument", "case", "entered_by")
COMPARISON_COLUMNS = [
    ListColumn(_("Comparison"), str, link=own_page, order="title"),
    ListColumn(_("Values assigned by"), lambda each: each.provider, order="provider"),
    ListColumn(_("Instrument"), lambda each: str(each.run.instrument), order="run__instrument__name"),
    ListColumn(_("Date of calibration"), lambda each: each.run.calibrated_on, order="run__calibrated_on"),
    ListColumn(_("Largest Eₙ"), lambda each: services.en_in_words(each.worst)),
    ListColumn(_("Result"), lambda each: each.verdict, badge=lambda each: each.tone),
    ListColumn(
        _("Case"), lambda each: str(each.case or ""), link=lambda each: each.case and own_page(each.case)
    ),
]


class ComparisonFilter(SearchFilterSet):
    run = IdFilter("run")


class ComparisonForm(RecordForm):
    """It has an assigned value and a U for each figure of the run. Those left empty are not compared."""

    class Meta:
        model = Comparison
        fields = ["title", "provider"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.instance.pk:
            self.fields["reason"] = forms.CharField(label=_("Reason"), max_length=1000, widget=ShortText)
        self.details = self.visible_fields()
        self.figures = services.comparable_figures(self.instance.run)
        stored = {point.key: point for point in self.instance.compared}
        for index, figure in enumerate(self.figures):
            point = stored.get(figure.key)
            self._add(f"assigned_{index}", _("Assigned value"), figure.label, point and point.assigned)
            self._add(f"expanded_{index}", _("Its U, k = 2"), figure.label, point and point.assigned_expanded)

    def _add(self, name: str, title: Any, label: Any, initial: float | None) -> None:
        self.fields[name] = NumberField(required=False, initial=initial)
        self.fields[name].widget.attrs["aria-label"] = f"{title}: {in_words(label)}"

    def rows(self) -> list[dict[str, Any]]:
        """Return each figure with the lab's own value and U, and its two fields."""
        return [
            {
                "figure": figure,
                "stated": [show_number(each) for each in services.stated_pair(figure)],
                "fields": [self[f"assigned_{index}"], self[f"expanded_{index}"]],
            }
            for index, figure in enumerate(self.figures)
        ]

    def clean(self) -> None:
        super().clean()
        self.assigned = {}
        for index, figure in enumerate(self.figures):
            names = (f"assigned_{index}", f"expanded_{index}")
            value, expanded = (self.cleaned_data.get(name) for name in names)
            if any(name in self.errors for name in names) or (value is None and expanded is None):
                continue
            if value is None:
                self.add_error(names[0], gettext("Enter both the value and its U, or neither."))
            elif expanded is None or expanded <= 0:
                self.add_error(names[1], gettext("Enter a number above zero."))
            else:
                self.assigned[figure.key] = (value, expanded)


def comparison_list(request: HttpRequest) -> HttpResponse:
    """List the comparisons, the latest first."""
    filters = ComparisonFilter(request.GET, COMPARISONS.all())
    return list_page(request, "quality/comparison_list.html", filters, COMPARISON_COLUMNS, name="comparisons")


def comparison_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show En at each point."""
    comparison = get_object_or_404(COMPARISONS, pk=pk)
    points = [(point, services.en_in_words(point)) for point in comparison.compared]
    return render(request, "quality/comparison_detail.html", {"comparison": comparison, "points": points})


@needs(Role.TECHNICIAN)
def comparison_create(request: HttpRequest, pk: int) -> HttpResponse:
    """Enter assigned values beside a run."""
    run = get_object_or_404(Run, pk=pk)
    return _form_page(request, Comparison(run=run), run.get_absolute_url())


@needs(Role.MANAGER)
def comparison_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Correct a comparison, with a reason."""
    comparison = get_object_or_404(COMPARISONS, pk=pk)
    return _form_page(request, comparison, comparison.get_absolute_url())


def _form_page(request: HttpRequest, comparison: Comparison, back: str) -> HttpResponse:
    def save(form: ComparisonForm) -> Comparison:
        return services.save_comparison(
            actor=actor_of(request),
            comparison=form.instance,
            assigned=form.assigned,
            reason=form.cleaned_data.get("reason", ""),
        )

    form = ComparisonForm(**posted(request), instance=comparison)
    return form_page(
        request, form, save, template="quality/comparison_form.html", run=comparison.run, back=back
    )
