"""One table open in several tabs."""

import pytest
from playwright.sync_api import expect

from labsite.runs import readings
from tests import factories

pytestmark = pytest.mark.browser


def cell(page, row):
    return page.get_by_label(f"F1, Row {row}", exact=True)


def save(page):
    page.get_by_role("button", name="Save", exact=True).click()


def saved(run):
    return [row[1] for row in readings.current_table(run.first_section, "as_found").rows if row[1]]


@pytest.fixture
def run(transactional_db, lab):
    return factories.example_run(with_readings=False)


@pytest.fixture
def older(run, page, sign_in):
    """A tab that was open before another kept a reading offline, and was closed."""
    sign_in("technician")
    newer = page.context.new_page()
    for tab in (page, newer):
        tab.goto(f"/runs/{run.pk}/readings/")
        expect(cell(tab, 1)).to_be_focused()
    page.context.set_offline(True)
    cell(newer, 2).fill("1.111")
    save(newer)
    expect(newer.get_by_text("The readings will be saved when it is back.")).to_be_visible()
    newer.close()
    page.context.set_offline(False)
    return page


def test_an_older_tab_that_saves_leaves_the_other_s_draft_to_be_compared(run, older):
    expect(older.locator("#drafts li")).to_have_count(1)
    cell(older, 3).fill("2.222")
    save(older)
    expect(older.get_by_text("The saved table, below, has changed since.")).to_be_visible()
    older.get_by_role("button", name="Restore the draft").click()
    save(older)
    expect(older.get_by_text("Technician has changed this table")).to_be_visible()
    assert saved(run) == ["2.222"]

    older.get_by_label("Reason, if you correct").fill("The other tab had it right")
    older.get_by_role("button", name="I have compared them").click()
    expect(older.get_by_text("Saved. You can leave")).to_be_visible()
    expect(cell(older, 1)).to_be_focused()
    assert saved(run) == ["1.111"]
    assert older.evaluate("localStorage.length") == 0


def test_each_tab_s_draft_is_offered_and_the_one_not_chosen_stays(run, older):
    cell(older, 3).fill("2.222")
    page = older.context.new_page()
    older.close()
    page.goto(f"/runs/{run.pk}/readings/")
    offers = page.locator("#draft-offers .notice")
    expect(offers).to_contain_text(["2.222", "1.111"])
    offers.last.get_by_role("button", name="Restore the draft").click()
    expect(cell(page, 2)).to_have_value("1.111")
    expect(page.locator("#drafts li")).to_have_count(1)
    save(page)
    expect(offers).to_have_count(1)
    expect(offers).to_contain_text("2.222")
    page.once("dialog", lambda dialog: dialog.accept())
    offers.get_by_role("button", name="Discard it").click()
    expect(cell(page, 1)).to_be_focused()
    assert saved(run) == ["1.111"]
    assert page.evaluate("localStorage.length") == 0
