"""An administrator's first visit to a restored lab."""

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from labsite.lab.models import LostNumbers
from labsite.operations import daily, hold
from tests import factories

pytestmark = pytest.mark.browser


def test_double_clicks_confirm_a_restore_once_and_download_the_backup(
    transactional_db, lab, page, sign_in, tmp_path, monkeypatch
):

    monkeypatch.setenv("LABSITE_BACKUPS", str(tmp_path))
    certificate = factories.issued_certificate()
    hold.begin(timezone.now())
    backup = daily.back_up_if_due()
    sign_in("admin")
    page.goto("/")
    page.get_by_role("link", name="Confirm the restore").click()
    page.get_by_label("Last number issued").fill(certificate.number[:-1] + "7")
    page.get_by_label("Every withdrawal").check()
    page.get_by_role("button", name="Confirm the numbers").click()
    expect(page.get_by_role("alert")).to_contain_text("-0007 (6)")
    page.get_by_role("button", name="Record them as lost").dblclick()
    expect(page.get_by_text("Certificates can be issued again.")).to_be_visible()
    assert LostNumbers.objects.get().count == 6

    page.get_by_role("link", name="Download the backup").click()
    page.get_by_label("Your password").fill(factories.PASSWORD)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").dblclick()
    assert download.value.path().read_bytes() == backup.read_bytes()
