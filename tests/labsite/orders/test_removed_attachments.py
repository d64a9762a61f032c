import pytest

from labsite.common.uploads import Upload
from labsite.orders.attachments import attach
from tests.labsite.api.client import Api
from tests.labsite.orders.steps import certify, ordered_run, text_of


@pytest.mark.parametrize("of_the_item", [False, True])
def test_a_removed_attachment_stays_readable_with_who_and_why(
    signed_in, technician, manager, reader, of_the_item
):
    order, run = ordered_run()
    owner = order.items.get() if of_the_item else run
    removed, kept = (
        attach(actor=technician, owner=owner, upload=Upload(name, b"Made up"))
        for name in ("old.txt", "new.txt")
    )
    certify(run)
    address = f"/attachments/{removed.pk}/remove/"
    signed_in(manager).post(address, {"reason": "Another machine"})
    assert "removed already" in signed_in(technician).post(address, {"reason": "Again"}).text

    site, api = signed_in(reader), Api(reader)
    for page in (run, owner):
        text = text_of(site.get(page.get_absolute_url()))
        assert "old.txt Removed" in text and "new.txt Removed" not in text
        assert "Removed by Quality manager" in text and "Another machine" in text
    assert site.get(f"/attachments/{removed.pk}/").content == b"Made up"
    assert api.send("get", f"attachments/{removed.pk}/", status=200).content == b"Made up"
    path = f"orders/{order.pk}/items/1/" if of_the_item else f"runs/{run.pk}/"
    listed = api.get(f"{path}attachments/")["results"]
    assert [
        (each["id"], each["is_removed"], each["removed_by"], each["removal_reason"]) for each in listed
    ] == [
        (kept.pk, False, None, None),
        (removed.pk, True, "Quality manager", "Another machine"),
    ]
