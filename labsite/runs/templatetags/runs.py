"""A run's own details, for its page and its review."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone

from labsite.accounts.models import User
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.common.errors import Conflict, in_words
from labsite.equipment.models import Reference
from labsite.procedures.selectors import approved_after, take_same_readings
from labsite.runs import checks, conditions, outages
from labsite.runs.authorisations import unauthorised_measurer
from labsite.runs.forms import SectionForm
from labsite.runs.places import Place
from labsite.runs.procedures import reference_links, reference_roles
from labsite.runs.selectors import as_approved
from labsite.runs.settings import shown_settings
from uncertainty.calibration.conditions import MISSING

register = template.Library()
register.filter(shown_settings)
register.filter(outages.references_in_doubt)
register.filter(outages.clearances_of)


@register.filter
def shown_references(section: Section, role: str = "") -> list[tuple[str, Reference]]:
    """Each with its role's label: all that are chosen, or only the one in that role."""
    links = reference_links(section)
    return [
        (in_words(each.label), as_approved(section.run, links[each.key].reference))
        for each in reference_roles(section)
        if each.key in links and role in ("", each.key)
    ]


@register.simple_tag
def known_obstacles(run: Run, user: User) -> list[Conflict]:
    """What blocks approval whatever the readings, or will once this person has entered some."""
    # The checks are asked on the same page.
    found = [obstacle for obstacle in checks.obstacles(run) if obstacle.code != "check_unanswered"]
    day = timezone.localdate() if run.supersedes_id else run.calibrated_on
    for section in run.sections():
        found += unauthorised_measurer(section, user, day)
    return list({obstacle.message: obstacle for obstacle in found}.values())


@register.simple_tag
def obstacles_in(form: SectionForm, user: User) -> list[Conflict]:
    """The same of one section, as its form stands."""
    section, references = form.shown_section()
    run = section.run
    return [
        *checks.record_obstacles(run),
        *unauthorised_measurer(section, run.measured_by if run.pk else user, run.calibrated_on),
        *checks.section_obstacles(section, references),
    ]


@register.inclusion_tag("runs/_conditions.html")
def condition_deviations(run: Run, user: User) -> dict[str, Any]:
    """Show how an open run's conditions depart from its procedures' limits."""
    may_edit = run.is_editable and user.can_measure
    return {"deviations": conditions.deviations_of(run), "edit": run if may_edit else None}


@register.inclusion_tag("runs/_conditions.html")
def conditions_in(form: SectionForm) -> dict[str, Any]:
    """Show the same for a form as it stands. Beside its empty fields the limits say enough."""
    deviations = conditions.deviations_in(form.shown_section()[0])
    return {"deviations": [deviation for deviation in deviations if deviation.code != MISSING]}


@register.filter
def shown_equipment(run: Run) -> list[Reference]:
    """Return the run's other equipment, as it was called when the run was approved."""
    return [as_approved(run, reference) for reference in run.equipment()]


@register.inclusion_tag("runs/_later_version.html")
def later_version(run: Run, user: User) -> dict[str, Any]:
    """Offer each section the later approved version of its procedure."""
    offers = [
        {"place": Place(section), "own": own, "later": later, "fits": take_same_readings(own, later)}
        for section in run.sections()
        if (own := section.budget_version) and (later := approved_after(own))
    ]
    return {"run": run, "user": user, "offers": offers}


@register.simple_tag
def charts_url(run: Run, calculation: StageCalculation, keep_gum: bool = False) -> str:
    """The folder of the stage's charts."""
    folder = reverse("run-chart", args=[run.pk, calculation.stage, "name"]).removesuffix("name.svg")
    query = [f"section={calculation.section}"] if calculation.section > 1 else []
    query += ["keep_gum"] if keep_gum else []
    return f"{folder}?{'&'.join(query)}" if query else folder
