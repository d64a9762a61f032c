import pytest
from playwright.sync_api import expect

from labsite.equipment.models import EarlierCalibration, Instrument
from tests.labsite.moving_in.pages import stored, workbook
from tests.labsite.moving_in.test_calibrations import packed

pytestmark = pytest.mark.browser


def choose_file(page, name, content):
    page.get_by_label("File", exact=True).set_input_files({"name": name, "mimeType": "", "buffer": content})


def test_a_lab_brings_in_its_instruments_their_history_and_its_pdfs(
    transactional_db, technician, worker, page, sign_in
):
    register = [["Made-up register"], ["Client", "Equipment", "Marking", "Status", "Shelf"]]
    register += [["Works", "Caliper", f"C-{number}", "Active", number] for number in range(120)]
    register += [
        ["Works", "Balance", "4.10522E+11", "On loan"],
        ["Works", "Rule", "N/A"],
        ["Total", None, 122],
    ]
    history = [["Serial", "Date", "Certificate", "Due"], ["C-7", "06.05.2024", "2024-0017", "06.05.2025"]]
    book = workbook(History=history, Register=register)

    sign_in("technician")
    page.goto("/lab/moving-in/")
    page.get_by_role("link", name="Import instruments").click()
    choose_file(page, "lab.xlsx", book)
    page.get_by_label("Sheet").select_option("Register")
    page.get_by_label("Marking").select_option("serial_number")
    expect(page.get_by_text("Rows that need a look: 2.")).to_be_visible()
    page.get_by_label("Status: On loan").select_option("retired")
    expect(page.get_by_text("“On loan” is not known")).to_be_hidden()
    page.locator("#cell-123-2").fill("410522000117")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Rows that need a look: 1.")).to_be_visible()
    page.get_by_label("Skip all rows that need a look").check()
    page.get_by_role("button", name="Import").dblclick()
    expect(page.get_by_text("Left out: 2")).to_be_visible()
    assert (Instrument.objects.count(), stored(Instrument, "serial_number", "state")[-1]) == (
        121,
        ("410522000117", "retired"),
    )

    page.goto("/instruments/import/calibrations/")
    choose_file(page, "lab.xlsx", book)
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="Add their PDFs").click()
    choose_file(page, "pdfs.zip", packed({"2024-0017.pdf": None}))
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("link", name="Import another")).to_be_visible()
    page.goto(EarlierCalibration.objects.get().get_absolute_url())
    expect(page.get_by_text("Brought in", exact=True).first).to_be_visible()
    expect(page.locator("#state")).to_contain_text("2025-05-06")
    assert (
        page.request.get(page.get_by_role("link", name="PDF").get_attribute("href"))
        .body()
        .startswith(b"%PDF")
    )
