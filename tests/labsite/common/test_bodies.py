"""How long a request's body may be, and from whom."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from PIL import Image

from labsite.common.errors import Refusal
from labsite.lab.services import save_lab
from tests import factories
from tests.certificates.steps import approve
from tests.labsite.api.client import Api

FORM = "application/x-www-form-urlencoded"
KIB, MIB = 2**10, 2**20


@pytest.fixture
def nothing_is_read(monkeypatch):
    def read(*arguments):
        pytest.fail("The body was read.")

    monkeypatch.setattr(HttpRequest, "read", read)


def post(client, address, media_type, length):
    client.handler.enforce_csrf_checks = True
    client.cookies["csrftoken"] = "a" * 32
    return client.generic("POST", address, b"a=1", media_type, CONTENT_LENGTH=str(length))


@pytest.mark.parametrize("media_type", [FORM, MULTIPART_CONTENT])
@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/sign-in/", 413),
        ("/setup/", 413),
        ("/health/", 413),
        ("/lab/edit/", 302),
        ("/api/v1/runs/1/readings/", 401),
    ],
)
def test_a_strangers_long_body_is_not_read(lab, client, nothing_is_read, media_type, address, status):
    assert post(client, address, media_type, 64 * KIB + 1).status_code == status


@pytest.mark.parametrize(("media_type", "mebibytes"), [(FORM, 4), (MULTIPART_CONTENT, 100)])
def test_nor_is_one_over_the_limit_from_someone_signed_in(
    signed_in, admin, nothing_is_read, media_type, mebibytes
):
    answer = post(signed_in(admin), "/lab/edit/", media_type, mebibytes * MIB + 1)
    assert (answer.status_code, f"larger than {mebibytes} MiB" in answer.text) == (413, True)


def test_only_the_file_of_an_upload_may_be_large(signed_in, admin):
    client, large = signed_in(admin), "x" * 5 * MIB
    answer = client.post("/lab/edit/", {"logo_file": SimpleUploadedFile("logo.png", large.encode())})
    assert answer.status_code == 200
    assert client.post("/lab/edit/", {"name": large}).status_code == 400


@pytest.mark.parametrize(
    ("address", "mebibytes"),
    [("customers/", 4), ("budgets/", 32), ("evaluate/", 32), ("runs/1/readings/", 100)],
)
def test_each_route_of_the_api_has_its_limit(technician, nothing_is_read, address, mebibytes):
    answer = post(Api(technician).client, f"/api/v1/{address}", "application/json", mebibytes * MIB + 1)
    assert (answer.status_code, f"larger than {mebibytes} MiB" in answer.json()["message"]) == (413, True)


def test_a_stranger_may_check_a_pdf_as_long_as_the_issued_one(lab, settings, request):
    certificate = approve(factories.submitted_run())
    settings.LARGEST_BODY_OF_A_STRANGER = KIB
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("a.pdf", certificate.pdf.read())})
    assert len(body) > 2 * KIB
    assert (
        "is the issued one" in Client().generic("POST", certificate.public_path, body, MULTIPART_CONTENT).text
    )
    request.getfixturevalue("nothing_is_read")
    longer = post(Client(), certificate.public_path, MULTIPART_CONTENT, len(body) + KIB)
    assert "is not the one that was issued" in longer.text


def test_a_logo_of_too_many_pixels_is_refused_before_it_is_unpacked(lab, admin, monkeypatch):
    picture = io.BytesIO()
    Image.new("1", (4001, 4000)).save(picture, "PNG")
    monkeypatch.setattr("PIL.ImageFile.ImageFile.load", lambda image: pytest.fail("It was unpacked."))
    with pytest.raises(Refusal, match="more than 16 million pixels"):
        save_lab(actor=admin, lab=lab, images={"logo": picture.getvalue()})
