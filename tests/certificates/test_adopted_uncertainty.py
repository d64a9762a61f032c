"""An error that is left uncorrected adds its magnitude to an adopted reference's U (JCGM 100, F.2.4.5)."""

import pytest

from labsite.accounts.models import Role
from labsite.equipment.models import Reference
from labsite.example.records import submit
from labsite.procedures.services import create_budget
from tests import factories
from tests.certificates.steps import adopt, approve
from tests.labsite.api.client import Api
from tests.uncertainty.calibration.gauge import gauge_budget

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


@pytest.fixture
def api(manager):
    return Api(manager)


def add_standard(api, unit, **figures):
    """A made-up standard that shows the quantity itself, and does not drift."""
    reference = api.post("references/", {"name": "Standard", "serial_number": "S-1", "unit": unit})["id"]
    entry = {"number": "1", "issuer": "Institute", "calibrated_on": "2020-01-01", "valid_until": "2120-01-01"}
    api.post(f"references/{reference}/certificates/", entry | {"stated_drift": 0, **figures})
    return reference


def adopted_entry(api, run, details, table):
    """Calibrates the item, and gives the certificate that it then has as a reference."""
    technician, address = Api(run.measured_by), f"runs/{run.pk}/"
    technician.patch(address, {"revision": technician.get(address)["revision"], **details})
    technician.post(f"{address}readings/", "\n".join(table), media_type="text/csv")
    reference = adopt(approve(submit(run, manager=factories.person(Role.MANAGER))))
    (entry,) = api.get(f"references/{reference.pk}/certificates/")["results"]
    return entry


@pytest.mark.parametrize("q", [0.4, -0.4])
def test_a_machine_that_reads_low_is_as_uncertain_as_one_that_reads_high(q, api):
    figures = {"iso376_class": "2", "temperature": 25, "temperature_coefficient": 0}
    standard = add_standard(api, "kN", expanded_percent=0.3, **figures)
    rows = [f"{force}" + f",{force * (1 + q / 100):.3f},{force}" * 3 for force in (0, 2, 4, 6, 8, 10, 0)]
    run = factories.example_run(with_readings=False)
    entry = adopted_entry(api, run, {"reference": standard}, ["nominal,F1,X1,F2,X2,F3,X3", *rows])
    # At 2 kN, U = 2 √(0.15² + 2 × 0.05²/12) % = 0.303 %, which is stated as 0.30 %.
    assert entry["expanded_percent"] == pytest.approx(0.4 + 0.30)


@pytest.mark.parametrize("error", [0.5, -0.5])
def test_a_gauge_that_reads_low_is_as_uncertain_as_one_that_reads_high(error, api, manager):
    document = gauge_budget() | {"title": "Gauge", "monte_carlo": {"trials": 2**16, "sampler": "sobol"}}
    version = create_budget(actor=factories.person(Role.TECHNICIAN), document=document)
    standard = Reference.objects.get(pk=add_standard(api, "bar", expanded=0.2))
    run = factories.example_run(
        "resistor", with_readings=False, budget_version=version, settings={}, references={"p_s": standard}
    )
    entry = adopted_entry(api, run, {}, ["point,p_s,p_x", "1,5,5.10", f"2,10,{10 + error:.2f}"])
    # U = 2 √(0.1² + 0.01²/12) bar, which is stated as 0.20 bar.
    assert entry["expanded"] == pytest.approx(0.5 + 0.20)
