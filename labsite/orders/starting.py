"""Starting the runs of several items together, with one choice of references and conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run, Section, Specification
from labsite.common.errors import BAD_INPUT, Conflict, Refusal, explain, in_words
from labsite.equipment.models import Reference
from labsite.equipment.services import save_instrument
from labsite.orders import agreement, inheritance, runs
from labsite.orders.models import Item
from labsite.orders.selectors import statuses
from labsite.orders.sequence import LEFT_TO_OTHERS
from labsite.procedures.specifications.selectors import version_in_force
from labsite.runs import checks, conditions, procedures
from labsite.runs.authorisations import unauthorised_measurer
from labsite.runs.specified import specified_sections
from uncertainty.calibration.conditions import MISSING

FIGURES = ("unit", "capacity", "resolution")
"""What a run takes from its instrument's record."""


@dataclass
class PlannedRun:
    """The run that an item is to get. Nothing of it is saved."""

    item: Item
    run: Run
    sections: list[Section]
    references: dict[int, dict[str, Reference]] = field(default_factory=dict)
    """By a section's number, and then by role."""
    figures: dict[str, Any] = field(default_factory=dict)
    """Those that the instrument's record is to gain."""

    @property
    def title(self) -> str:
        """That of its specification, or else of its procedure."""
        return str(self.run.specification_version or self.sections[0].procedure_title)


def plan_by_specification(item: Item, specification: Specification) -> PlannedRun:
    """Plan the item's run by that specification. Refuse one that cannot start it, or follow its decision rule."""
    run = Run(instrument=item.instrument, **inheritance.inherited_details(item))
    run.specification_version = version_in_force(specification)
    sections = specified_sections(run)
    for section in sections:
        agreement.check_procedure(item, section)
        section.settings = agreement.with_agreed_rule(item, section)
    return PlannedRun(item, run, sections)


def plan_by_procedure(item: Item, like: Section) -> PlannedRun:
    """Plan a run with one section of that procedure. Refuse one that cannot follow the item's decision rule."""
    run = Run(instrument=item.instrument, **inheritance.inherited_details(item))
    section = Section(run=run, number=1, procedure=like.procedure, budget_version=like.budget_version)
    agreement.check_procedure(item, section)
    return PlannedRun(item, run, [section])


def give_figures(planned: PlannedRun, figures: Mapping[str, Any]) -> None:
    """Fill in what the record of an instrument without a specification lacks, and take the run's unit from it."""
    instrument, section = planned.run.instrument, planned.sections[0]
    if not (instrument.unit and figures.get("unit")) or instrument.unit == figures["unit"]:
        for name in FIGURES:
            if figures.get(name) and not getattr(instrument, name):
                planned.figures[name] = figures[name]
                setattr(instrument, name, figures[name])
    section.unit = procedures.usual_unit(section)


def give_settings(planned: PlannedRun, settings: Mapping[str, Any]) -> None:
    """Complete a run without a specification. Refuse settings that its procedure does not take."""
    section = planned.sections[0]
    section.settings = {**settings, **procedures.default_settings(section)}
    section.settings = agreement.with_agreed_rule(planned.item, section)
    try:
        section.settings = procedures.checked_settings(section)
    except BAD_INPUT as error:
        raise _about(planned.item, error) from None


def foreseen_problems(planned_runs: Sequence[PlannedRun], actor: User) -> list[str]:
    """Return what is known, before any reading, to block these runs' approval or to be printed as a deviation."""
    problems: list[str] = []
    for planned in planned_runs:
        problems += [each.message for each in _obstacles(planned, actor) if each.code not in LEFT_TO_OTHERS]
        for section in planned.sections:
            # The temperature at the end is asked for on each grid.
            problems += [in_words(each) for each in conditions.deviations_in(section) if each.code != MISSING]
    return list(dict.fromkeys(problems))


def _obstacles(planned: PlannedRun, actor: User) -> Iterator[Conflict]:
    yield from checks.record_obstacles(planned.run)
    for section in planned.sections:
        yield from unauthorised_measurer(section, actor, planned.run.calibrated_on)
        yield from checks.section_obstacles(section, planned.references.get(section.number, {}))
        yield from agreement.departures(planned.item, section)


@trail.service
def start_together(*, actor: User, planned_runs: Sequence[PlannedRun]) -> list[Run]:
    """Start all of these runs, or none."""
    require(actor, Role.TECHNICIAN)
    for status in statuses(Item.objects.filter(pk__in=[each.item.pk for each in planned_runs])):
        if not status.awaits_a_run:
            message = _("{item} has been started or returned meanwhile. Open the order again.")
            raise Conflict(message.format(item=status.item), code="wrong_state")
    started = []
    for planned in planned_runs:
        try:
            started.append(_start(actor, planned))
        except BAD_INPUT as error:
            raise _about(planned.item, error) from None
    return started


def _start(actor: User, planned: PlannedRun) -> Run:
    item, run, version = planned.item, planned.run, planned.run.specification_version
    run.instrument.refresh_from_db()
    gained = {"specification": version.specification} if version else planned.figures
    lacking = {name: value for name, value in gained.items() if not getattr(run.instrument, name)}
    for name, value in lacking.items():
        setattr(run.instrument, name, value)
    if lacking:
        save_instrument(actor=actor, instrument=run.instrument)
    if version is None:
        section, references = planned.sections[0], planned.references.get(1, {})
        return runs.start_run(actor=actor, item=item, run=run, section=section, references=references)
    references = {}
    for number, by_role in planned.references.items():
        references |= {f"{number}.{role}": reference for role, reference in by_role.items()}
    return runs.start_specified_for(actor=actor, item=item, run=run, references=references)


def _about(item: Item, error: Any) -> Refusal:
    return Refusal(f"{item.instrument}: {explain(error)}", field=getattr(error, "field", ""))
