"""`verify` lists a certificate of an earlier release whose drift the whole history moves."""

import pytest

from certificates.verification import lab_faults
from labsite.equipment.models import ReferenceCertificate
from labsite.equipment.selectors import history_of
from labsite.equipment.services import save_reference_certificate
from labsite.example.records import issue, submit
from tests import factories
from tests.certificates.steps import days_ago, reference_of

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.mark.parametrize(
    ("release", "oldest", "was_entered", "is_listed"),
    [
        ("1.1.0", 9999.79, True, True),
        ("1.1.0", 9999.98, True, False),
        ("1.1.0", 9999.79, False, False),
        ("1.2.0", 9999.79, True, False),
    ],
)
def test_it_is_listed_where_the_records_of_its_day_showed_more(
    manager, monkeypatch, release, oldest, was_entered, is_listed
):
    run = factories.example_run("weight")
    days = {"calibrated_on": days_ago(1030), "valid_until": days_ago(665)}
    entry = ReferenceCertificate(
        reference=reference_of(run), number="Old", issuer="NMI", value=oldest, expanded=0.03, **days
    )
    if was_entered:
        save_reference_certificate(actor=manager, certificate=entry)
    with monkeypatch.context() as earlier:
        earlier.setattr("certificates.review.__version__", release)
        earlier.setattr(
            "labsite.runs.evaluation.history_of", lambda certificates: history_of(certificates[:2])
        )
        issue(submit(run, manager=manager), manager=manager)
    if not was_entered:
        save_reference_certificate(actor=manager, certificate=entry)
    listed = []
    assert list(lab_faults(lambda number, corrected: listed.append(corrected))) == []
    names = [correction.name for corrected in listed for correction in corrected.corrections]
    assert names == ["drift_from_history"] * is_listed
    assert all(corrected.changes for corrected in listed)
