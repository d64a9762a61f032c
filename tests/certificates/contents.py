"""A made-up certificate of each kind, from the library's example runs, with no database."""

from datetime import UTC, date, datetime
from functools import cache

from certificates.content import (
    CertificateContent,
    Conditions,
    CustomerContent,
    InstrumentContent,
    LabContent,
    ReferenceContent,
)
from labsite.calibrations.calculation import StageCalculation
from tests.engine import certify
from uncertainty import evaluate
from uncertainty.library.examples import SCOPE, example_run, example_runs

KINDS = list(example_runs())
LAB = LabContent(
    name="Example Calibration Laboratory",
    address="1 Example Street",
    city="Ankara",
    country="TR",
    email="lab@example.org",
    phone="+90 312 000 00 00",
    accreditation_body="Example Accreditation Body",
    accreditation_number="AB-0000-K",
)


def calculate(document, *, stage="as_found", capabilities=SCOPE, keep_gum=False):
    result = evaluate(document, threads=1)
    certified = certify(document, result, capabilities=capabilities, keep_gum=keep_gum)
    return StageCalculation(stage=stage, document=document, result=result, certified=certified)


def example_document(kind):
    """With few trials, so that the tests are quick."""
    document = example_run(kind).document()
    if "monte_carlo" in document:
        document["monte_carlo"] |= {"trials": 2**15}
    return document


def content_of(kind, **changes):
    """`changes` replace fields, as in `content_of("weight", language="both", number="")`."""
    return _content(kind).model_copy(update=changes)


@cache
def _content(kind):
    run = example_run(kind)
    stage = calculate(example_document(kind))
    references = [
        ReferenceContent(
            role=role,
            name=data.name,
            maker="Example Instruments",
            model=f"R{number}",
            serial_number=f"REF-00{number}",
            certificate_number=f"NMI-2025-010{number}",
            issuer="Example Metrology Institute",
            calibrated_on=date(2025, 9, 15),
            valid_until=date(2027, 9, 15),
            data=data,
        )
        for number, (role, data) in enumerate(run.references.items(), 1)
    ]
    return CertificateContent(
        software="Labsite 1.0.0",
        language="en",
        number="2026-0042",
        issued_at=datetime(2026, 3, 12, 9, 30, tzinfo=UTC),
        verification_url="https://lab.example.org/verify/Zk3xQ9v2LmT7uRb1sYw8Ag/",
        audit_anchor="5f" * 32,
        lab=LAB,
        customer=CustomerContent(
            name="Örnek Çelik Sanayi A.Ş.", address="2 Example Road", city="İzmir", country="TR"
        ),
        instrument=InstrumentContent(
            name=run.instrument,
            maker="Example Instruments",
            model="M-10",
            serial_number="SN-1001",
            **run.figures.model_dump(),
        ),
        references=references,
        capabilities=[line.model_dump() for line in SCOPE],
        place="At the laboratory",
        received_on=date(2026, 3, 9),
        calibrated_on=date(2026, 3, 10),
        method=stage.calibration.method,
        procedure_version=1 if run.library_key else None,
        deviations=stage.result.deviations,
        conditions=Conditions(temperature_start=25, temperature_end=25, humidity=45, pressure=1002.5),
        measured_by="Technician",
        approved_by="Quality Manager",
        stages=[stage],
    )
