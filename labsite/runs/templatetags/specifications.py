"""What pages of runs and instruments show of specifications."""

from typing import Any

from django import template

from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.equipment.models import Instrument
from labsite.procedures.specifications.selectors import offered_specification, version_in_force
from labsite.runs import readings
from labsite.runs.answers import asked_checks
from labsite.runs.departures import departures
from labsite.runs.places import Place
from labsite.runs.present_specification import present_specification
from labsite.runs.specified import unfollowed_specification

register = template.Library()


@register.inclusion_tag("runs/_departures.html", takes_context=True)
def specification_departures(context: template.Context, run: Run) -> dict[str, Any]:
    """List where an open run departs from its specification, and offer the one that has taken its place."""
    return {
        "run": run,
        "departures": departures(run),
        "unfollowed": unfollowed_specification(run),
        "present": present_specification(run),
        "user": context.get("user"),
        "csrf_token": context.get("csrf_token"),
    }


@register.inclusion_tag("runs/_answering.html", takes_context=True)
def check_answering(context: template.Context, run: Run) -> dict[str, Any]:
    """Ask the checks of a draft whose readings came without them, or that has no grid."""
    if run.specification_version is None:
        return {}
    section = run.first_section
    place = Place.tables_of(section)[0]
    checks = asked_checks(place, {})
    is_unanswered = not all(check.answer for check in checks)
    if not is_unanswered:
        place = Place.tables_of(section, readings.stages_of(section)[-1])[0]
        checks = asked_checks(place, {})
    shown = {"run": run, "place": place, "checks": checks, "is_unanswered": is_unanswered}
    return {**shown, "csrf_token": context.get("csrf_token")}


@register.inclusion_tag("specifications/_offer.html", takes_context=True)
def specification_offer(context: template.Context, instrument: Instrument | None) -> dict[str, Any]:
    """Offer an instrument the specification of its maker and model, or say why its own can start no run."""
    shown = {"instrument": instrument, "user": context.get("user"), "csrf_token": context.get("csrf_token")}
    if instrument is None:
        return shown
    if instrument.specification is None:
        return {
            **shown,
            "offered": offered_specification(instrument),
            "here": context["request"].get_full_path(),
        }
    try:
        version_in_force(instrument.specification)
    except Conflict as fault:
        shown["fault"] = fault.message
    return shown
