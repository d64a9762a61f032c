"""The made-up 100 kN testing machine: tension and compression against two transducers, in one run."""

from typing import Any

from labsite.accounts.models import User
from labsite.calibrations.models import Run, Section, Stage
from labsite.equipment.models import Instrument, Reference
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from labsite.runs.sections import add_section
from labsite.runs.services import create_run
from uncertainty.procedures.iso7500.examples import whole_machine
from uncertainty.tables.types import Table

TENSION, COMPRESSION = whole_machine("tension"), whole_machine("compression")


def add_machine(*, technician: User) -> Instrument:
    """Add the made-up 100 kN testing machine."""
    instrument = Instrument(
        customer=records.add_customer("Example Materials Testing", technician=technician),
        name=TENSION.instrument,
        maker="Example Instruments",
        model="UT-100",
        serial_number="SN-3001",
        **TENSION.figures.model_dump(),
    )
    return save_instrument(actor=technician, instrument=instrument)


def add_transducers(*, manager: User) -> dict[str, Reference]:
    """By role. Each has certificates for both directions."""
    transducers = {}
    for role, data in TENSION.references.items():
        transducers[role] = records.add_reference(data, manager=manager)
        records.add_certificates(transducers[role], COMPRESSION.references[role], manager=manager)
    return transducers


def add_machine_run(*, technician: User, manager: User, **details: Any) -> Run:
    """A draft with all its readings. `details` are fields of the run."""
    references = add_transducers(manager=manager)
    start, end = TENSION.temperatures
    run = Run(
        instrument=add_machine(technician=technician),
        **{"temperature_start": start, "temperature_end": end, "humidity": 45, **details},
    )
    run.received_on = run.calibrated_on
    first = Section(procedure=TENSION.procedure, settings=TENSION.settings)
    create_run(actor=technician, run=run, section=first, references=references)
    second = Section(run=run, procedure=COMPRESSION.procedure, settings=COMPRESSION.settings)
    add_section(actor=technician, section=second, references=references)
    for section, example in zip(run.sections(), (TENSION, COMPRESSION), strict=True):
        for key, cells in {"": example.cells, **example.tables}.items():
            table = Table(grid_columns(section, key=key), cells)
            add_readings(actor=technician, section=section, stage=Stage.AS_FOUND, key=key, table=table)
    return run
