import pytest

from labsite.procedures.services import create_budget
from tests.labsite.procedures.editing import SUM, Editor


@pytest.fixture
def version(technician):
    return create_budget(actor=technician, document=SUM)


@pytest.fixture
def editor(signed_in, technician, version):
    return Editor(signed_in(technician), version)
