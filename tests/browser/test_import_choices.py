import pytest
from playwright.sync_api import expect

from labsite.runs import readings
from tests import factories

pytestmark = pytest.mark.browser

TWO_LOGS = (
    b"# before\nt [s];Dev1/ai0;Dev1/ai1\n0;1,0;21,5\n77;2,1;21,5\n154;2,9;21,6\n\n"
    b"# after\nt [s];Dev1/ai0;Dev1/ai1\n0;1,5;21,5\n77;2,5;21,7\n154;3,4;21,6\n"
)


def test_a_table_its_column_its_unit_and_its_step_are_chosen(page, sign_in, technician):
    run = factories.example_run("frequency", with_readings=False)
    sign_in(technician.username)
    page.goto(f"/runs/{run.pk}/import/")
    page.get_by_label("File").set_input_files({"name": "log.csv", "mimeType": "text/csv", "buffer": TWO_LOGS})
    page.get_by_label("Table in the file").select_option("2")
    expect(page.get_by_text("Still needed")).to_be_visible()
    page.get_by_label("Dev1/ai0").select_option(index=1)
    expect(page.get_by_text("assumed", exact=True)).to_be_visible()
    page.get_by_label("Set the time between readings").check()
    expect(page.get_by_text("What will be stored")).to_be_visible()
    page.get_by_label("Unit in the file").fill("ns")
    page.keyboard.press("Tab")
    expect(page.get_by_text("set by you")).to_be_visible()
    assert not run.first_section.batches.exists()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("On import: Of the file's 2 tables")).to_be_visible()
    assert readings.current_table(run.first_section, "as_found").rows[0] == ["1.5e-09"]
