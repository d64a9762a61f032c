import pytest


@pytest.mark.parametrize("address", ["/", "/customers/", "/api/v1/runs/", "/runs/999/"])
def test_nothing_that_a_signed_in_person_sees_is_stored(signed_in, technician, address):
    assert "no-store" in signed_in(technician).get(address)["Cache-Control"]


def test_static_files_may_be(signed_in, technician):
    assert "no-store" not in signed_in(technician).get("/static/labsite/site.css").get("Cache-Control", "")
