"""A made-up scale, calibrated with a set of weights, from a file of readings to its certificate."""

from labsite.audit.trail import intact
from labsite.calibrations.models import Run
from labsite.example.records import add_customer, add_reference, submit
from labsite.procedures.services import create_budget
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve
from tests.labsite.api.client import Api
from uncertainty.calibration.types import ReferenceData, SetMember

SCALE = {
    "title": "Scale",
    "equations": ["E = I - m"],
    "outputs": {"E": {"unit": "g"}},
    "inputs": {
        "I": {"value": 1, "unit": "g", "components": [{"resolution": 0.01}]},
        "m": {"value": 1, "unit": "g"},
    },
    "calibration": {
        "certified": "E",
        "level": "m",
        "read": ["I"],
        "references": {"m": {"label": "Weights", "use": "members"}},
    },
}
WEIGHTS = [
    SetMember(name="200 g", nominal=200, value=200.02, expanded=0.006),
    SetMember(name="50 g", nominal=50, value=50.01, expanded=0.004),
]


def test_the_certificate_names_each_points_members(technician, manager, signed_in):
    api, customer = Api(technician), add_customer("Works", technician=technician)
    weights = add_reference(
        ReferenceData(name="Set", unit="g", stated_drift=0, members=WEIGHTS), manager=manager
    )
    scale = api.post("instruments/", {"customer": customer.pk, "name": "Scale", "serial_number": "1"})
    version = create_budget(actor=technician, document=SCALE)
    details = {"procedure": "budget", "budget_version": version.pk, "temperature_start": 20}
    pk = api.post("runs/", details | {"instrument": scale["id"], "references": {"m": weights.pk}})["id"]
    api.post(f"runs/{pk}/readings/", "point,m,I\nA,50g,50.03\nB,200 g+50 g,250.08\n", media_type="text/csv")
    run = Run.objects.get(pk=pk)
    assert signed_in(technician).get(run.get_absolute_url()).status_code == 200
    certificate = approve(submit(run, manager=manager))
    text = " ".join(text_of_pdf(intact(certificate.pdf)).split())
    # At B, E = 250.08 − 250.03 and U = 2 √(0.005² + 0.01²/12) = 0.0115.
    assert "200 g + 50 g" in text
    assert "0.050 ± 0.012" in text
