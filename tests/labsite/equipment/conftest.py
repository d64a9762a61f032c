from datetime import date

import pytest

from labsite.equipment import services
from labsite.equipment.models import Reference, ReferenceCertificate


@pytest.fixture
def standard(manager):
    """`standard(unit)` is a new reference standard."""

    def add(unit):
        reference = Reference(name="Standard", serial_number="1", unit=unit)
        return services.save_reference(actor=manager, reference=reference)

    return add


@pytest.fixture
def certify(manager):
    """`certify(reference, "2025-06-01", …)` gives it a made-up certificate."""

    def add(reference, day, **figures):
        figures = {"number": f"C-{day}", "issuer": "NMI", "valid_until": date(2099, 1, 1), **figures}
        if not figures.keys() & {"points", "members"}:
            figures.setdefault("expanded_percent", 0.05)
        entry = ReferenceCertificate(reference=reference, calibrated_on=date.fromisoformat(day), **figures)
        return services.save_reference_certificate(actor=manager, certificate=entry)

    return add
