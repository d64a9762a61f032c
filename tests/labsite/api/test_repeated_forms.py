"""A form that arrives twice takes effect once."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from labsite.accounts.models import Token
from labsite.api.models import KeptAnswer
from labsite.audit import trail
from labsite.calibrations.models import Run
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Refusal
from labsite.equipment.models import Customer
from labsite.equipment.views import customers
from labsite.runs.services import cancel_run
from tests import factories
from tests.forms import Form
from tests.labsite.orders.steps import text_of

ONCE = "This was sent twice. It is saved once."


@pytest.fixture
def site(signed_in, technician):
    return signed_in(technician)


@pytest.fixture
def form(site):
    form = Form(site, "/customers/new/", "name")
    form.fields["name"] = "Made-up Works"
    return form


def new_run_form(site, like):
    form = Form(site, f"/runs/new/?instrument={like.instrument_id}&procedure=iso7500", "temperature_start")
    form.fields |= {"temperature_start": "21", "settings.direction": "tension", "form_key": "one page"}
    return form


def test_a_retry_goes_where_the_first_went_and_says_that_it_is_saved(site, form):
    first, again = form.send(), form.send()
    assert again.url == first.url == Customer.objects.get().get_absolute_url()
    assert ONCE in site.get(again.url).text


def test_an_edit_that_arrives_twice_is_no_conflict_with_itself(site):
    run = factories.example_run(settings={"direction": "tension"})
    form = Form(site, f"/runs/{run.pk}/edit/", "remarks")
    assert [form.send(remarks="Oily").url for _ in range(2)] == [run.get_absolute_url()] * 2
    assert "Nothing of yours is saved" in form.send(remarks="Dry").text


def test_a_button_on_a_page_opened_again_is_meant_again(site):
    address = factories.issued_certificate().run.get_absolute_url()
    for count in (2, 3):
        token = Form(site, address, "csrfmiddlewaretoken").fields
        first, again = (site.post(f"{address}repeat/", token) for _ in range(2))
        assert (first.url, Run.objects.count()) == (again.url, count)


def test_other_content_or_another_file_is_a_new_request(site, form):
    form.send()
    form.send(name="Other Works")
    assert Customer.objects.count() == 2
    run = factories.example_run()
    attach = Form(site, run.get_absolute_url(), "caption")
    for content in (b"1", b"1", b"2"):
        attach.send(file=SimpleUploadedFile("note.txt", content))
    assert [each.file.read() for each in run.attachments.all()] == [b"1", b"2"]


def test_a_page_that_back_fetched_again_is_known_by_its_key(site, form):
    form.send(form_key="one page")
    Form(site, form.address, "name").send(name="Made-up Works", form_key="one page")
    assert Customer.objects.count() == 1


def test_a_form_shown_again_with_its_faults_keeps_its_key(form):
    assert 'data-form-key="one page"' in form.send(name="", form_key="one page").text


@pytest.mark.parametrize("fault", [Refusal("Not now."), ZeroDivisionError()])
def test_a_form_that_is_refused_or_crashes_stores_nothing_and_can_be_sent_again(
    site, form, monkeypatch, fault
):
    save = customers.services.save_customer

    def fail_after_saving(**arguments):
        save(**arguments)
        raise fault

    site.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(customers.services, "save_customer", fail_after_saving)
        assert form.send().status_code in (200, 500)
    assert not Customer.objects.exists()
    assert form.send().url == Customer.objects.get().get_absolute_url()


def test_a_change_whose_answer_cannot_be_kept_is_not_made(form, monkeypatch):
    monkeypatch.setattr(KeptAnswer, "save", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        form.send()
    assert not Customer.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_forms_that_arrive_together_make_one_run(site):
    form, gate = new_run_form(site, factories.example_run()), Barrier(4)

    def send(_number):
        client = Client()
        client.cookies.load({name: cookie.value for name, cookie in site.cookies.items()})
        gate.wait()
        try:
            return client.post(form.address, form.fields).url
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        addresses = set(pool.map(send, range(4)))
    assert Run.objects.count() == 2
    assert addresses == {f"/runs/{Run.objects.first().pk}/readings/"}


def test_one_that_is_overtaken_by_its_twin_gets_the_twin_s_answer(site, monkeypatch):
    run = factories.example_run(settings={"direction": "tension"})
    form, begin = Form(site, f"/runs/{run.pk}/edit/", "remarks"), trail.one_transaction

    def overtaken(on_lock):
        monkeypatch.undo()
        form.send(remarks="Oily")
        return begin(on_lock)

    monkeypatch.setattr(trail, "one_transaction", overtaken)
    assert form.send(remarks="Oily").url == run.get_absolute_url()


def test_a_token_is_made_once_and_its_secret_is_not_kept(site):
    form = Form(site, "/account/tokens/new/", "name")
    assert "labsite_" in text_of(form.send(name="Rig"))
    assert "revoke that token" in text_of(form.send(name="Rig"))
    assert Token.objects.count() == 1
    assert "labsite_" not in json.dumps(list(KeptAnswer.objects.values()), default=str)


def test_what_is_kept_of_a_password_depends_on_a_key_that_is_not_kept(signed_in, manager):
    run = factories.submitted_run()
    form = Form(signed_in(manager), f"/review/{run.pk}/", "password")
    typed = {"password": factories.PASSWORD, "acknowledged": "on"}
    assert "not your password" in form.send(**typed | {"password": "wrong"}).text
    assert form.send(**typed).url == form.send(**typed).url == run.certificate.get_absolute_url()
    kept = json.dumps(list(KeptAnswer.objects.values()), default=str)
    assert factories.PASSWORD not in kept and form.fields["csrfmiddlewaretoken"][0] not in kept


def test_the_same_content_under_two_keys_has_two_digests(site):
    run = factories.example_run()
    for _ in range(2):
        Form(site, run.get_absolute_url(), "caption").send(file=SimpleUploadedFile("note.txt", b"1"))
    assert len(set(KeptAnswer.objects.values_list("request_digest", flat=True))) == 2


def test_an_import_that_arrives_twice_leads_to_the_run(site):
    run, content = factories.example_run("frequency", with_readings=False), b"phase\n1.5\n2.5\n"
    form = Form(site, f"/runs/{run.pk}/import/", "file")
    for _ in range(2):
        file = SimpleUploadedFile("log.csv", content)
        answer = form.send({"HX-Request": "true"}, file=file, digest=digest_of_bytes(content), save="")
        assert answer["HX-Redirect"] == run.get_absolute_url()
    assert run.first_section.batches.count() == 1


def test_a_repeated_save_of_the_grid_still_drops_the_browser_s_draft(site):
    run = factories.example_run("weight", with_readings=False)
    form = Form(site, f"/runs/{run.pk}/readings/", "cell")
    form.send(cell=["1", "15"], draft="77")
    assert form.send(cell=["1", "15"], draft="77").cookies["saved_draft"].value == "77"


def test_back_from_the_grid_leads_to_the_run_s_own_form(site, technician):
    form = new_run_form(site, factories.example_run())
    form.send()
    run = Run.objects.first()
    edit = f"/runs/{run.pk}/edit/?then=%2Fruns%2F{run.pk}%2Freadings%2F"
    assert site.get(form.address, headers={"Form-Key": "one page"}).url == edit
    assert form.send(temperature_start="22").url == edit
    assert "Your later changes are not saved" in site.get(edit).text
    assert Run.objects.count() == 2

    cancel_run(actor=technician, run=run, reason="Wrong machine")
    form.send(temperature_start="22")
    assert Run.objects.count() == 3


def test_back_from_a_new_section_s_grid_leads_to_that_section(site, technician):
    run = factories.example_run(settings={"direction": "tension"})
    form = Form(site, f"/runs/{run.pk}/sections/new/", "section_title")
    form.send(section_title="Upper")
    assert form.send(section_title="Lower").url.startswith(f"/runs/{run.pk}/sections/2/edit/")
    assert run.all_sections.count() == 2
