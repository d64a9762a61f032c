"""Entering and correcting the assigned values beside a run."""

import math
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict, Refusal, in_words, required_reason
from labsite.common.forms import show_number
from labsite.quality.cases.services import open_case
from labsite.quality.figures import RunFigure, figures_of
from labsite.quality.models import Case, Comparison
from labsite.quality.models.comparisons import COMPARED_POINTS, ComparedPoint
from labsite.runs.evaluation import calculations

Assigned = Mapping[str, tuple[float, float]]
"""By the key of a run's figure, the assigned value and its U, in the figure's unit."""

_ABOUT_95 = (0.94, 0.96)


def comparable_figures(run: Run) -> list[RunFigure]:
    """Return the figures of a finished run. An open one could still be changed to fit the assigned values."""
    if not run.frozen_id:
        message = _("Only a run that is approved, or recorded as a check, can be compared.")
        raise Conflict(message, code="wrong_state", field="run")
    return figures_of(run, calculations(run))


def stated_pair(figure: RunFigure) -> tuple[float, float]:
    """Return a figure's value and U as they are stated. A U at another probability than 95 % becomes 2 u."""
    line = figure.line
    expanded = float(line.rounded.expanded_uncertainty)
    if not _ABOUT_95[0] <= line.coverage_probability <= _ABOUT_95[1]:
        expanded = float(f"{2 * line.standard_uncertainty:.3g}")
    return float(line.rounded.value), expanded


def en_in_words(point: ComparedPoint) -> str:
    """Return En to two places, or with as many more as show that it is above 1."""
    places = 2
    while not point.is_satisfactory and abs(round(point.en, places)) == 1:
        places += 1
    return show_number(round(point.en, places) + 0.0)


def save_comparison(
    *, actor: User, comparison: Comparison, assigned: Assigned, reason: str = ""
) -> Comparison:
    """Enter or correct a comparison. An unsatisfactory one opens a case, unless it has an open one."""
    require(actor, Role.MANAGER if comparison.pk else Role.TECHNICIAN)
    figures = {figure.key: figure for figure in comparable_figures(comparison.run)}
    if not assigned:
        raise Refusal(_("Enter an assigned value and its U for at least one point."), code="required")
    for key in assigned.keys() - figures.keys():
        raise Refusal(_("The run has no figure “{key}”.").format(key=key[:100]), field="points")
    points = [_compared(figure, *assigned[key]) for key, figure in figures.items() if key in assigned]
    comparison.points = COMPARED_POINTS.dump_python(points, mode="json")
    return _store(actor, comparison, required_reason(reason) if comparison.pk else "")


def _compared(figure: RunFigure, assigned: float, assigned_expanded: float) -> ComparedPoint:
    value, expanded = stated_pair(figure)
    point = ComparedPoint(
        key=figure.key,
        label=figure.label,
        unit=figure.unit,
        value=value,
        expanded=expanded,
        assigned=assigned,
        assigned_expanded=assigned_expanded,
    )
    if not (0 < assigned_expanded < math.inf and math.isfinite(assigned) and math.isfinite(point.en)):
        message = _("{figure}: enter a finite value, and a U above zero.")
        raise Refusal(message.format(figure=in_words(figure.label)), field="points")
    return point


@trail.service
def _store(actor: User, comparison: Comparison, reason: str) -> Comparison:
    stored = Comparison.objects.filter(pk=comparison.pk).first()
    comparison.entered_by = stored.entered_by if stored else actor
    comparison.case = stored.case if stored else None
    is_new_finding = stored is None or stored.points != comparison.points
    has_open_case = comparison.case is not None and comparison.case.is_open
    if is_new_finding and not has_open_case and not comparison.worst.is_satisfactory:
        cause = _("The comparison “{title}” of {run} is unsatisfactory. {figure}: En = {en}.").format(
            title=comparison.title,
            run=comparison.run,
            figure=in_words(comparison.worst.label),
            en=en_in_words(comparison.worst),
        )
        comparison.case = open_case(actor=actor, cause=cause, source=Case.Source.COMPARISON)
    return trail.save(actor, comparison, reason=reason)


def describe_points(values: Mapping[str, Any]) -> dict[str, str]:
    """One of `HISTORY_DESCRIBERS`: each assigned value, by its figure."""
    return {
        in_words(point.label): f"{show_number(point.assigned)} ± {show_number(point.assigned_expanded)}"
        for point in COMPARED_POINTS.validate_python(values["points"])
    }
