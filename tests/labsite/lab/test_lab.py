import io
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from labsite.accounts.models import User
from labsite.lab.forms import setup_code
from labsite.lab.models import Lab
from labsite.lab.numbering import format_number, series_of, validate_pattern
from tests.factories import PASSWORD

ADMINISTRATOR = {"full_name": "Head", "username": "head", "language": "en"}
ADMINISTRATOR |= {"password": PASSWORD, "password_again": PASSWORD}
DETAILS = {"name": "Lab", "address": "1 Street", "city": "İzmir", "country": "tr", "minimum_r": "0,9999"}
DETAILS |= {"numbering": "{YYYY}-{NNNN}", "certificate_language": "en"}


def test_an_empty_lab_leads_to_its_administrator_and_then_its_details(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    first_step = client.post("/setup/", ADMINISTRATOR, HTTP_HOST="127.0.0.1:8000").url
    assert client.get(first_step).url.startswith("/lab/edit/")
    assert client.post("/lab/edit/", DETAILS).url == "/"
    lab = Lab.current()
    assert (lab.is_complete, lab.country, lab.minimum_r) == (True, "TR", 0.9999)
    assert User.objects.get().can_administer


def test_a_lab_that_is_set_up_in_turkish_is_offered_turkish_certificates_once(db, client):
    client.post("/setup/", {**ADMINISTRATOR, "language": "tr"}, HTTP_HOST="127.0.0.1:8000")
    assert client.get("/lab/edit/").context["form"]["certificate_language"].value() == "tr"
    client.post("/lab/edit/", DETAILS)
    assert client.get("/lab/edit/").context["form"]["certificate_language"].value() == "en"


def test_from_another_machine_the_set_up_needs_the_server_s_code(db, client):
    elsewhere = {"HTTP_HOST": "127.0.0.1", "HTTP_X_FORWARDED_FOR": "192.0.2.1"}
    assert "not the code" in client.post("/setup/", {**ADMINISTRATOR, "code": "0"}, **elsewhere).text
    assert not User.objects.exists()
    assert client.post("/setup/", {**ADMINISTRATOR, "code": setup_code()}, **elsewhere).status_code == 302


def test_the_set_up_is_closed_once_there_is_a_user(lab, client):
    assert client.post("/setup/", ADMINISTRATOR, HTTP_HOST="127.0.0.1").url == "/sign-in/"
    assert User.objects.count() == 1


def test_a_logo_is_stored_as_png_and_anything_else_is_refused(signed_in, admin):
    client, picture = signed_in(admin), io.BytesIO()
    Image.new("RGB", (1800, 600), "navy").save(picture, "JPEG")
    not_a_picture = SimpleUploadedFile("logo.svg", b"<svg xmlns='http://www.w3.org/2000/svg'/>")
    assert "cannot be read" in client.post("/lab/edit/", {**DETAILS, "logo_file": not_a_picture}).text

    client.post("/lab/edit/", {**DETAILS, "logo_file": SimpleUploadedFile("logo.jpg", picture.getvalue())})
    stored = Image.open(io.BytesIO(client.get("/lab/images/logo.png").content))
    assert (stored.format, stored.size) == ("PNG", (900, 300))
    client.post("/lab/edit/", {**DETAILS, "remove_logo": "on"})
    assert client.get("/lab/images/logo.png").status_code == 404


def test_numbers_follow_the_pattern_and_start_again_with_its_year():
    assert format_number("K-{YY}/{MM}-{NNN}", date(2026, 3, 9), 7) == "K-26/03-007"
    assert format_number("{NN}", date(2026, 3, 9), 1234) == "1234"
    assert series_of("{YYYY}-{NNNN}", date(2026, 12, 31)) != series_of("{YYYY}-{NNNN}", date(2027, 1, 1))
    assert series_of("{YYYY}-{NNNN}", date(2026, 1, 1)) == series_of("{YYYY}-{NN}", date(2026, 12, 31))


@pytest.mark.parametrize("pattern", ["{YYYY}", "{NN}-{NN}", "{year}-{NN}", "<b>{NN}", '"{NN}'])
def test_a_pattern_needs_one_counter_and_plain_characters(pattern):
    with pytest.raises(ValidationError):
        validate_pattern(pattern)


def test_a_lab_made_with_manage_py_alone_gets_its_seal(db, signed_in):
    user = User.objects.create_superuser("admin", "Administrator", "a long test password")
    assert signed_in(user).get("/lab/").status_code == 200
