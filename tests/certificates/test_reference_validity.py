"""A reference must be in calibration on the day that it is used, whenever the item arrived or is reviewed."""

import pytest

from labsite.common.errors import Conflict
from tests import factories
from tests.certificates.steps import approve, days_ago, edit, reference_of

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")

RECEIVED, CALIBRATED = 20, 10


def run_whose_reference_has(**dates):
    run = factories.submitted_run(received_on=days_ago(RECEIVED), calibrated_on=days_ago(CALIBRATED))
    return run, edit(reference_of(run).certificates.first(), **dates)


def test_a_reference_that_lapsed_while_the_item_waited_blocks_approval():
    run, _ = run_whose_reference_has(valid_until=days_ago(CALIBRATED + 1))
    with pytest.raises(Conflict) as refused:
        approve(run)
    assert refused.value.code == "reference_out_of_calibration"


def test_a_reference_may_be_used_on_its_last_valid_day_and_the_run_approved_later():
    run, entry = run_whose_reference_has(valid_until=days_ago(CALIBRATED))
    assert approve(run).links.get().reference_certificate == entry


def test_a_reference_that_was_recalibrated_while_the_item_waited_has_its_new_certificate():
    run, entry = run_whose_reference_has(calibrated_on=days_ago(CALIBRATED + 1))
    assert approve(run).links.get().reference_certificate == entry
