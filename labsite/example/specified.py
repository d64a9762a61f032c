"""The library's example specifications as a lab's records, with instruments that have them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from labsite.accounts.models import User
from labsite.calibrations.models import Budget, Run, Specification, Stage
from labsite.equipment.models import Instrument, Reference
from labsite.equipment.services import save_instrument
from labsite.example.records import add_customer, add_reference
from labsite.procedures.services import approve_version, install_library
from labsite.procedures.specifications.services import create_specification
from labsite.runs.answers import answer_checks, answers_at
from labsite.runs.procedures import planned_table
from labsite.runs.recording import add_readings
from labsite.runs.specified import start_specified_run
from uncertainty import library
from uncertainty.library.examples import example_run
from uncertainty.library.specifications import example_specifications
from uncertainty.tables.types import Table


def add_specification(document: Mapping[str, Any], *, technician: User, manager: User) -> Specification:
    """Store and approve a specification, and the library's procedures that it names."""
    keys = [section["procedure"] for section in document["sections"] if section["procedure"] in library.KEYS]
    install_library(list(dict.fromkeys(keys)))
    for budget in Budget.objects.filter(library_key__in=keys):
        if not budget.latest_version().approved_at:
            approve_version(actor=manager, version=budget.latest_version())
    version = create_specification(actor=technician, document=document)
    return approve_version(actor=manager, version=version).specification


def add_specified_instrument(specification: Specification, *, technician: User, **fields: Any) -> Instrument:
    """Store an instrument of the specification's maker and model, whose record has no figures yet."""
    content = specification.latest_version().content
    usual = {
        "customer": add_customer("Example Materials Testing", technician=technician),
        "name": content.title,
        "maker": content.maker,
        "model": next(iter(content.models), ""),
        "serial_number": f"SN-{Instrument.objects.count() + 1001}",
    }
    return save_instrument(
        actor=technician, instrument=Instrument(specification=specification, **usual | fields)
    )


def fill_in(run: Run, readings: Sequence[str], *, unmet: Collection[str] = ()) -> Run:
    """Type readings into the empty cells of the first section's grid, and answer its checks: all are met but these."""
    section, left = run.first_section, list(readings)
    table = planned_table(section)
    assert table, "The specification has no points."
    rows = [[cell or left.pop(0) for cell in row] for row in table.rows]
    add_readings(
        actor=run.measured_by, section=section, stage=Stage.AS_FOUND, table=Table(table.columns, rows)
    )
    answers = {label: label not in unmet for label in answers_at(run, Stage.AS_FOUND)}
    return answer_checks(actor=run.measured_by, run=run, stage=Stage.AS_FOUND, answers=answers)


def add_specified_calipers(*, technician: User, manager: User) -> list[Run]:
    """Return drafts of two digital calipers of one specification: a good one, and one whose slider sticks."""
    specification = add_specification(
        example_specifications()["caliper"], technician=technician, manager=manager
    )
    blocks = example_run("caliper").references["l_s"]
    reference = Reference.objects.filter(name=blocks.name).first() or add_reference(blocks, manager=manager)
    runs = []
    for readings, stuck in [
        ("0.00 21.31 70.01 120.01 150.02", False),
        ("0.00 21.30 69.99 120.00 149.99", True),
    ]:
        instrument = add_specified_instrument(
            specification, technician=technician, name="Digital caliper 150 mm"
        )
        run = Run(instrument=instrument, temperature_start=20.3, temperature_end=20.4, humidity=45, seed=1)
        start_specified_run(actor=technician, run=run, references={"l_s": reference})
        runs.append(fill_in(run, readings.split(), unmet=["Slider moves freely"] if stuck else []))
    return runs
