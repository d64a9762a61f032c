import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from labsite.accounts.models import Role
from labsite.procedures.services import approve_version
from tests import factories
from tests.engine import typed_rows
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.browser

PASTE = """([cell, text]) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def logger_file():
    """The drag-disk example as a Turkish logger would save it."""
    rows = [
        ";".join([f"10:{n // 60:02}:{n % 60:02}", *row.values()])
        for n, row in enumerate(typed_rows(example_run("drag-disk-anemometer")))
    ]
    header = "Saat;point;V_ref [m/s];Sürükleme [N];p [hPa];t [°C];h [%]"
    content = "\r\n".join(["Rüzgâr tüneli", header, *rows]).replace(".", ",").encode("cp1254")
    return {"name": "kayıt.csv", "mimeType": "text/csv", "buffer": content}


def test_a_logger_s_file_becomes_an_anemometer_s_certificate(transactional_db, lab, worker, page, sign_in):
    run = factories.example_run("drag-disk-anemometer", with_readings=False)
    approve_version(actor=factories.person(Role.MANAGER), version=run.first_section.budget_version)

    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    page.get_by_role("link", name="Import from a file").click()
    page.wait_for_url("**/import/*")
    page.get_by_label("File").set_input_files(logger_file())
    expect(page.get_by_text("Still needed: F.")).to_be_visible()
    page.get_by_label("Sürükleme [N]").select_option("F")
    expect(page.get_by_text("These columns were left out: Saat")).to_be_visible()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("link", name="kayıt.csv")).to_be_visible()
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()
    expect(page.locator("img[src*=histogram]")).to_have_count(6, timeout=60_000)

    sign_in("manager")
    page.goto(f"/review/{run.pk}/")
    page.locator("#decision [name=acknowledged]").check()
    page.get_by_label("Your password").fill(factories.PASSWORD)
    with page.expect_navigation():
        page.get_by_role("button", name="Approve").click()
    pdf = page.request.get(f"/certificates/{run.certificate.pk}/pdf/").body()
    text = " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(pdf)).pages).split())
    for words in ("Drag-disk anemometer", "Wind tunnel", "Monte Carlo", run.certificate.number):
        assert words in text


def test_an_ambiguous_paste_asks_for_the_decimal_mark(transactional_db, lab, page, sign_in):
    run = factories.example_run(with_readings=False)
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/", wait_until="networkidle")
    page.evaluate(PASTE, [page.get_by_label("F2, Row 2", exact=True).element_handle(), "1,000\n2,004\n"])
    page.get_by_role("button", name="The comma").click()
    expect(page.get_by_label("F2, Row 3", exact=True)).to_have_value("2.004")
