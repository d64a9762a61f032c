"""The made-up multimeter: a range and a section for each of three functions."""

from labsite.accounts.models import User
from labsite.calibrations.models import BudgetVersion, Run, Section, Stage
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.equipment.models import Instrument
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from labsite.runs.sections import add_section
from uncertainty.library.examples import example_run
from uncertainty.tables.types import Table


def add_multimeter_run(*, technician: User, manager: User) -> Run:
    """A draft with all its readings. The library must be installed."""
    customer = records.add_customer("Example Fastener Works", technician=technician)
    meter = Instrument(
        customer=customer,
        name="Hand-held multimeter",
        maker="Example Instruments",
        model="DM-20",
        serial_number="SN-4001",
    )
    save_instrument(actor=technician, instrument=meter)

    def add_range(key: str) -> InstrumentRange:
        figures = example_run(key).figures
        named = InstrumentRange(
            instrument=meter, name=f"{figures.capacity:g} {figures.unit}", **figures.model_dump()
        )
        return save_range(actor=technician, instrument_range=named)

    run = records.add_run(
        "multimeter",
        technician=technician,
        manager=manager,
        instrument=meter,
        instrument_range=add_range("multimeter"),
    )
    for key in ("multimeter-current", "multimeter-resistance"):
        example = example_run(key)
        section = Section(
            run=run,
            procedure=example.procedure,
            budget_version=BudgetVersion.objects.filter(budget__library_key=key).first(),
            settings=example.settings,
            instrument_range=add_range(key),
        )
        references = {
            role: records.add_reference(data, manager=manager) for role, data in example.references.items()
        }
        add_section(actor=technician, section=section, references=references)
        table = Table(grid_columns(section), example.cells)
        add_readings(actor=technician, section=section, stage=Stage.AS_FOUND, table=table)
    return run
