"""Specifications and their runs, in one line each. The data is made up."""

from labsite.accounts.models import Role
from labsite.calibrations.models import Run
from labsite.example.records import add_reference
from labsite.example.specified import add_specification, add_specified_instrument
from labsite.runs import evaluation
from labsite.runs.answers import answer_checks, answers_at
from labsite.runs.departures import departures
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import replace_readings
from labsite.runs.specified import start_specified_run
from tests import factories
from uncertainty.library.examples import example_run
from uncertainty.library.specifications import example_specifications
from uncertainty.tables.types import Table

GOOD = ["0.00", "21.31", "70.01", "120.03", "150.03"]
"""Readings that meet the example caliper's ±0.02 mm up to 70 mm, and ±0.03 mm above."""


def caliper(section=None, **changes):
    """The library's example specification, with changes to its keys and to those of its section."""
    document = example_specifications()["caliper"]
    document["sections"][0] |= section or {}
    return document | changes


def of_one_section(**section):
    return {"title": "Made up", "source": {"kind": "lab", "name": "List 1"}, "sections": [section]}


def approved(document=None):
    people = {"technician": factories.person(Role.TECHNICIAN), "manager": factories.person(Role.MANAGER)}
    return add_specification(document or caliper(), **people)


def instrument_of(specification, **fields):
    return add_specified_instrument(specification, technician=factories.person(Role.TECHNICIAN), **fields)


def references_of(key="caliper"):
    manager = factories.person(Role.MANAGER)
    return {role: add_reference(data, manager=manager) for role, data in example_run(key).references.items()}


def started(document=None, key="caliper", measured=None, **figures):
    """A draft that was started from that specification, with the references of that example run."""
    run = Run(
        instrument=instrument_of(approved(document), **figures), temperature_start=20, humidity=45, seed=1
    )
    actor = factories.person(Role.TECHNICIAN)
    return start_specified_run(actor=actor, run=run, references=references_of(key), measured=measured)


def enter(run, rows, stage="as_found", key="", number=1):
    """Replaces a table, as a file or a rig does."""
    section = run.section(number)
    table = Table(
        grid_columns(section, key=key), [row.split() if isinstance(row, str) else row for row in rows]
    )
    replace_readings(
        actor=run.measured_by, section=section, stage=stage, table=table, key=key, reason="Again"
    )
    run.refresh_from_db()


def answer_all(run, is_met=True, stage="as_found"):
    answers = dict.fromkeys(answers_at(run, stage), is_met)
    answer_checks(actor=run.measured_by, run=run, stage=stage, answers=answers)
    run.refresh_from_db()


def stage_of(run, stage="as_found", number=1):
    return evaluation.calculate(Run.objects.get(pk=run.pk).section(number), stage)


def verdict_of(run, stage="as_found"):
    verdict = stage_of(run, stage).statement().summary.verdict
    return verdict and str(verdict.words)


def limits_of(run, stage="as_found"):
    judged = [line.conformity for line in stage_of(run, stage).certified.all_lines if line.conformity]
    return [(each.lower, each.upper) for each in judged]


def departures_of(run):
    return [str(each) for each in departures(Run.objects.get(pk=run.pk))]
