"""The grid's keys, and its layout while results arrive."""

import pytest
from playwright.sync_api import expect

from tests import factories

pytestmark = pytest.mark.browser

BOXES = "rows => rows.map(row => row.getBoundingClientRect()).map(box => [box.top + scrollY, box.height])"
# The filled cells that are partly, but not wholly, between the pinned columns, and are drawn sharp.
LEGIBLE_PARTS = """() => {
  const row = document.querySelectorAll("#grid tbody tr")[1];
  const [left, right] = [row.cells[1].getBoundingClientRect().right, row.lastElementChild.getBoundingClientRect().left];
  const isCut = ({ left: from, right: to }) => (from < left - 4 && to > left) || (to > right + 4 && from < right);
  const cut = [...row.querySelectorAll("input")].slice(1).filter((cell) => isCut(cell.getBoundingClientRect()));
  return [cut.length, cut.filter((cell) => getComputedStyle(cell).filter === "none").length];
}"""


def cell(page, name, row):
    return page.get_by_label(f"{name}, Row {row}", exact=True)


def test_enter_passes_over_filled_cells_and_a_unit_gives_way_to_its_number(
    transactional_db, lab, page, sign_in
):
    run = factories.example_run("caliper", with_readings=False)
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(cell(page, "l_s", 1)).to_be_focused()
    for row, members in enumerate(["20", "50"], 1):
        cell(page, "l_s", row).fill(members)
    cell(page, "l_x", 1).fill("+2.005 cm")
    page.keyboard.press("Enter")
    expect(cell(page, "l_x", 2)).to_be_focused()
    expect(cell(page, "l_x", 1)).to_have_value("20.05")
    page.keyboard.press("Shift+Enter")
    expect(cell(page, "l_s", 2)).to_be_focused()
    cell(page, "l_x", 1).press("Tab")
    expect(cell(page, "l_s", 2)).to_be_focused()


@pytest.mark.parametrize("width", [390, 1366])
def test_no_row_moves_when_results_arrive(transactional_db, lab, page, sign_in, width):
    run = factories.example_run(with_readings=False)
    page.set_viewport_size({"width": width, "height": 800})
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    expect(cell(page, "F1", 1)).to_be_focused()
    before = page.locator("#grid tr").evaluate_all(BOXES)
    for text in ("0", "0", "1,000", "0,10532", "2,181", "0,21112"):
        page.keyboard.insert_text(text)
        page.keyboard.press("Enter")
    expect(page.locator("td.so-far").nth(2)).to_contain_text("Meets no class")
    assert page.locator("#grid tr").evaluate_all(BOXES) == before


def test_on_a_phone_no_part_of_a_number_can_be_read_as_the_whole(transactional_db, lab, page, sign_in):
    run = factories.example_run()
    page.set_viewport_size({"width": 390, "height": 800})
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    seen = []
    for offset in (0, 30, 130, 1000):
        page.locator("#grid .tall").evaluate(f"frame => frame.scrollTo({offset}, 0)")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        seen.append(page.evaluate(LEGIBLE_PARTS))
    assert any(cut for cut, _legible in seen)
    assert not any(legible for _cut, legible in seen)
