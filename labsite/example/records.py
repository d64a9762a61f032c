"""The library's example runs as a lab's records, made through the services as a person would."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from certificates.models import Certificate
from certificates.review import draft_review
from certificates.services import issue_certificate
from labsite.accounts.models import User
from labsite.calibrations.models import Budget, BudgetVersion, Run, Section, Stage
from labsite.equipment import services as equipment
from labsite.equipment.models import Customer, Instrument, Reference, ReferenceCertificate, ScopeLine
from labsite.procedures.scope.services import save_scope_line
from labsite.procedures.services import approve_version, install_library
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from labsite.runs.services import create_run, simulate_run, submit_run
from labsite.simulations.execution import run_job_now
from uncertainty.calibration.types import ReferenceData, ScopeLineData
from uncertainty.library.examples import example_run, example_runs
from uncertainty.tables.types import Table

_YEAR = timedelta(days=365)


def add_customer(name: str, *, technician: User) -> Customer:
    """Return the made-up customer of that name. Add it if it is not there."""
    customer = Customer(name=name, address="2 Example Road", city="Bursa", country="TR")
    return Customer.objects.filter(name=name).first() or equipment.save_customer(
        actor=technician, customer=customer
    )


def add_scope(*, manager: User) -> None:
    """The lines that cover all example runs."""
    covered: dict[ScopeLineData, list[str]] = {}
    for key, example in example_runs().items():
        covered.setdefault(example.scope, []).append(key)
    for data, keys in covered.items():
        add_scope_line(data, keys, manager=manager)


def add_scope_line(data: ScopeLineData, keys: list[str], *, manager: User) -> ScopeLine:
    """A line that has held for ten years, for the procedures of the example runs with these keys."""
    identities = sorted({_procedure_identity(key) for key in keys})
    line = ScopeLine(**data.model_dump(), procedures=identities, valid_from=timezone.localdate() - 10 * _YEAR)
    return save_scope_line(actor=manager, line=line)


def _procedure_identity(key: str) -> str:
    example = example_run(key)
    if not example.library_key:
        return example.procedure
    install_library([key])
    return str(Budget.objects.get(library_key=key).pk)


def add_reference(data: ReferenceData, *, manager: User) -> Reference:
    """Add a made-up reference standard, with certificates that give these figures."""
    serial = f"REF-{Reference.objects.count() + 1:03}"
    reference = Reference(name=data.name, maker="Example Standards", serial_number=serial, unit=data.unit)
    equipment.save_reference(actor=manager, reference=reference)
    add_certificates(reference, data, manager=manager)
    return reference


def add_certificates(reference: Reference, data: ReferenceData, *, manager: User) -> None:
    """One of 300 days ago, and one before it where the data has previous figures."""
    latest = timezone.localdate() - timedelta(days=300)
    history = [(latest - _YEAR, before)] if (before := _year_before(data)) else []
    for day, stated in [*history, (latest, data)]:
        certificate = ReferenceCertificate(
            reference=reference,
            number=f"NMI-{day.year}-{reference.serial_number[-3:]}",
            issuer="Example Metrology Institute",
            calibrated_on=day,
            valid_until=day + _YEAR,
            **stated.model_dump(exclude={"name", "unit", "previous_value"}, exclude_defaults=True),
        )
        equipment.save_reference_certificate(actor=manager, certificate=certificate)


def _year_before(data: ReferenceData) -> ReferenceData | None:
    points = [
        point.model_copy(update={"correction": point.previous_correction})
        for point in data.points
        if point.previous_correction is not None
    ]
    members = [
        member.model_copy(update={"value": member.previous_value})
        for member in data.members
        if member.previous_value is not None
    ]
    if data.previous_value is None and not points and not members:
        return None
    return data.model_copy(
        update={"value": data.previous_value, "points": points or data.points, "members": members}
    )


def add_run(
    key: str,
    *,
    technician: User,
    manager: User,
    with_readings: bool = True,
    instrument: Instrument | None = None,
    references: dict[str, Reference] | None = None,
    **details: Any,
) -> Run:
    """A draft of the example run with that key. `details` are fields of the run or of its section."""
    example = example_run(key)
    if instrument is None:
        instrument = Instrument(
            customer=add_customer("Example Materials Testing", technician=technician),
            name=example.instrument,
            maker="Example Instruments",
            model=f"{key[:2].upper()}-10",
            serial_number=f"SN-{Instrument.objects.count() + 1001}",
            **example.figures.model_dump(),
        )
        equipment.save_instrument(actor=technician, instrument=instrument)
    if references is None:
        references = {role: add_reference(data, manager=manager) for role, data in example.references.items()}
    if example.library_key:
        install_library([key])
        details.setdefault("budget_version", BudgetVersion.objects.filter(budget__library_key=key).first())
    start, end = example.temperatures
    details = {"temperature_start": start, "temperature_end": end, "humidity": 45, "seed": 1, **details}
    details.setdefault("received_on", details.get("calibrated_on", timezone.localdate()))
    section = Section(procedure=example.procedure, settings=example.settings)
    for name in ("budget_version", "settings", "section_title", "instrument_range"):
        if name in details:
            setattr(section, name, details.pop(name))
    run = Run(instrument=instrument, **details)
    create_run(actor=technician, run=run, section=section, references=references)
    if with_readings:
        for table_key, cells in example.all_cells.items():
            table = Table(grid_columns(section, key=table_key), cells)
            add_readings(actor=technician, section=section, stage=Stage.AS_FOUND, table=table, key=table_key)
    return run


def submit(run: Run, *, manager: User, simulate_now: bool = True) -> Run:
    """Make it ready for approval: submitted, its procedure approved, and simulated here or by a worker."""
    for version in {section.budget_version for section in run.sections()}:
        if version and not version.approved_at:
            approve_version(actor=manager, version=version)
    submitted = submit_run(actor=run.measured_by, run=run)
    if simulate_now:
        for job in simulate_run(actor=run.measured_by, run=run):
            run_job_now(job)
    return submitted


def issue(run: Run, *, manager: User, site_url: str = "http://127.0.0.1:8000") -> Certificate:
    """Approve a submitted run, with its warnings accepted, and return its certificate."""
    fingerprint = draft_review(run).fingerprint
    return issue_certificate(
        actor=manager, run=run, fingerprint=fingerprint, site_url=site_url, acknowledged=True
    )
