"""A dial gauge is typed as it is read: up through its points, and back down. The readings are made up."""

import pytest

from tests.labsite.specifications.test_library import started

pytestmark = pytest.mark.browser


def test_enter_goes_down_the_rising_readings_and_up_the_falling_ones(transactional_db, lab, page, sign_in):
    run = started("dial-gauge")
    sign_in("technician")
    page.goto(f"/runs/{run.pk}/readings/")
    rising, falling = ([f"{length}.00{error}" for length in range(11)] for error in (1, 2))
    for reading in [*rising, *reversed(falling)]:
        page.keyboard.type(reading)
        page.keyboard.press("Enter")
    cells = page.locator("#grid tbody input[name=cell]").evaluate_all(
        "cells => cells.map(cell => cell.value)"
    )
    assert (cells[2::4], cells[3::4]) == (rising, falling)
