import pytest
from playwright.sync_api import expect

from labsite.calibrations.models import Run
from tests import factories
from tests.certificates.steps import days_ago, edit, reference_of

pytestmark = pytest.mark.browser


def test_an_expired_reference_is_named_as_soon_as_it_is_chosen(page, sign_in, transactional_db, lab):
    sound, expired = (factories.example_run("pressure") for _ in range(2))
    edit(reference_of(expired).certificates.first(), valid_until=days_ago(1))
    sign_in("technician")
    page.goto(f"/runs/new/?instrument={sound.instrument_id}&procedure=pressure")
    choice, notice = page.locator("#references select"), page.locator("#obstacles")
    choice.select_option(str(reference_of(expired).pk))
    expect(notice).to_contain_text("was out of calibration")
    choice.select_option(str(reference_of(sound).pk))
    expect(notice).to_be_empty()
    assert Run.objects.count() == 2
