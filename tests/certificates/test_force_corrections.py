"""What `verify` says of the testing machines that release 1.0.0 certified."""

import json

import pytest

from certificates.models import Certificate
from certificates.recomputation import Recomputation
from certificates.selectors import content_of
from labsite.audit.trail import intact
from labsite.cli import main
from tests.labsite.operations.store_lab import LABS

# The scope of that lab raised three more machines to the CMC.
LISTED = {
    "force-resolution": {"resolution_contradicts_record"},
    "cmc-raised": {"u_below_cmc"},
    "drift-erased-force": {"drift", "u_below_cmc"},
    "rounded-to-limit": {"deciding_digit"},
    "wrong-direction": {"direction"},
    "wrong-sign": {"wrong_sign", "u_below_cmc"},
    "class-from-60-kn": {"class_from_20_percent", "spacing"},
    "unmeasured-force": {"unmeasured_start", "u_below_cmc"},
}
FORGERIES = [
    ("class", "1"),
    ("from", 1.0),
    ("rounded", {"value": "0.120", "expanded_uncertainty": "0.082"}),
]


@pytest.mark.django_db(transaction=True)
def test_each_fault_is_listed_under_its_name_and_excuses_nothing_else():
    assert main(["restore", str(LABS / "1.0.0-full.zip")]) == 0
    machines = Certificate.objects.filter(run__all_sections__procedure="iso7500")
    listed = {}
    for certificate in machines:
        again = Recomputation(content_of(certificate), intact(certificate.run.frozen))
        assert [*again.reading_faults(certificate.run), *again.result_faults()] == []
        if again.corrected:
            own = [each.name for each in again.corrected.corrections if each.release == "1.0.0"]
            if names := {name.removeprefix("force_") for name in own if name.startswith("force_")}:
                listed[certificate.run.instrument.serial_number] = names
    assert listed == LISTED

    sound = machines.get(run__instrument__serial_number="deviations")
    for key, forged in FORGERIES:
        stages = json.loads(intact(sound.run.frozen))
        stages[0]["result"]["declared"][key] = forged
        assert list(Recomputation(content_of(sound), json.dumps(stages).encode()).result_faults()), key
