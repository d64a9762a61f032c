import pytest

from tests import factories
from tests.labsite.api.client import Api


@pytest.fixture
def api(technician):
    return Api(technician)


@pytest.fixture
def run(technician):
    """The 10 kN machine's run, without readings."""
    return factories.example_run(with_readings=False)


@pytest.fixture
def readings(run):
    return f"runs/{run.pk}/readings/"


@pytest.fixture
def without_printing(monkeypatch):
    """For tests that need certificates but not their pages, which take seconds."""
    monkeypatch.setattr("certificates.pdf.certificate_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)
