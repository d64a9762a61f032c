from datetime import date

import pytest
from django.core.exceptions import ValidationError

from labsite.common.errors import Conflict
from labsite.equipment.selectors import reference_data

DAY = date(2026, 1, 1)
T, C = "tension", "compression"


@pytest.fixture
def cell(standard):
    return standard("kN")


@pytest.mark.parametrize(
    ("stored", "wanted", "taken"),
    [
        ([T, C, T, C], T, [2, 0]),
        ([T, C, T, C], C, [3, 1]),
        (["", "", C], T, [1, 0]),
        (["", T], T, [1]),
        ([C, C], T, [1, 0]),
        ([C, T, C], "", [2, 0]),
        (["", T], "", [1]),
        ([], T, []),
    ],
)
def test_a_run_takes_the_certificates_of_one_direction(cell, certify, stored, wanted, taken):
    entries = [certify(cell, f"2025-06-0{day}", direction=each) for day, each in enumerate(stored, 1)]
    assert cell.certificates_by(DAY, wanted) == [entries[at] for at in taken]


def test_the_two_directions_share_a_date_and_a_number_but_one_is_not_entered_twice(cell, certify):
    certify(cell, "2025-06-01", direction=T)
    certify(cell, "2025-06-01", direction=C)
    with pytest.raises(Conflict):
        certify(cell, "2025-06-01", direction=C)


@pytest.mark.parametrize(("earlier", "previous"), [(T, 2.0), (C, None), ("", None)])
def test_no_drift_is_taken_across_directions(cell, certify, earlier, previous):
    before = certify(cell, "2024-06-01", direction=earlier, value=2.0)
    latest = certify(cell, "2025-06-01", direction=T, value=2.012)
    assert reference_data(latest, before).previous_value == previous


def test_only_a_force_has_a_direction(standard, certify):
    with pytest.raises(ValidationError, match="Only a force"):
        certify(standard("g"), "2025-06-01", direction=T)


def test_one_direction_falls_due_while_the_other_is_valid(cell, certify, signed_in, manager):
    certify(cell, "2020-06-01", valid_until=date(2021, 6, 1))
    lapsed = certify(cell, "2023-06-01", direction=C, valid_until=date(2024, 6, 1))
    certify(cell, "2025-06-01", direction=T)
    assert signed_in(manager).get("/").context["references"] == [lapsed]
    assert cell.due_on(DAY) == lapsed.valid_until
