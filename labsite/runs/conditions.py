"""A run's room against the limits of its procedures."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.common.forms import show_number
from labsite.procedures.conditions import limits_of
from uncertainty.calibration.conditions import CHANGE, TEMPERATURE, ConditionLimits
from uncertainty.messages import Message


def hints_for(limits: ConditionLimits) -> dict[str, str]:
    """Return the stated limits in words, by the field of a run that each concerns."""
    hints = {}
    for name, ends in (("temperature_start", limits.temperature), ("humidity", limits.humidity)):
        if ends:
            low, high = map(show_number, ends)
            hints[name] = _("The procedure asks for {low} to {high}.").format(low=low, high=high)
    if limits.temperature_change:
        message = _("The procedure allows a change of {limit} °C. Enter this before you submit the run.")
        hints["temperature_end"] = message.format(limit=show_number(limits.temperature_change))
    return hints


def needs_end_temperature(run: Run) -> bool:
    """Tell whether the procedure of any section limits the change of temperature."""
    return any(limits_of(section).temperature_change for section in run.sections())


def deviations_in(section: Section) -> list[Message]:
    """Return how its run's conditions depart from one section's limits. Both may be unsaved."""
    run = section.run
    return limits_of(section).deviations(run.temperature_start, run.temperature_end, run.humidity)


def deviations_of(run: Run) -> list[Message]:
    """Return how the run's conditions depart from the limits of any section, each sentence once."""
    return _distinct([deviation for section in run.sections() for deviation in deviations_in(section)])


def deviations_to_add(run: Run, stages: Sequence[StageCalculation]) -> list[Message]:
    """Return those of `deviations_of` that no result states already, as it does for a standard's own limit."""
    found = []
    for section in run.sections():
        own = [stage for stage in stages if stage.section == section.number]
        stated = {each.code for stage in own for each in stage.deviations} & {TEMPERATURE, CHANGE}
        limits, prescribed = limits_of(section), section.calibration.prescribed_conditions
        # These two codes are the names of their limits.
        repeated = {code for code in stated if getattr(limits, code) == getattr(prescribed, code)}
        found += [deviation for deviation in deviations_in(section) if deviation.code not in repeated]
    return _distinct(found)


def _distinct(deviations: list[Message]) -> list[Message]:
    return list({str(deviation): deviation for deviation in deviations}.values())
