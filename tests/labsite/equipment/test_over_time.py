"""A reference's page, its log, and the jump of its latest certificate. All values are made up."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone
from lxml import html

from labsite import settings as site_settings
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.equipment import services
from labsite.equipment.drift import outlooks_of
from labsite.equipment.models import Reference, ReferenceCertificate, ReferenceEvent
from labsite.equipment.states import state_of
from labsite.example.drifting import add_drifting_weight
from labsite.runs import checks
from labsite.runs.evaluation import first_order
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.forms import Form
from tests.labsite.api.client import Api

told = []


def tell(*, actor, certificate, jumps, cause):
    told.append((certificate.number, [jump.change for jump in jumps]))


@pytest.fixture(autouse=True)
def _hook(settings):
    told.clear()
    settings.JUMP_HOOKS = [f"{__name__}.tell"]


@pytest.fixture
def weight(standard, certify):
    """It has gained 0.4 mg a year, and 0.01 mg in the last."""
    reference = standard("g")
    for year, value in ((2021, 10000.0), (2022, 10000.0004), (2023, 10000.0008), (2024, 10000.00081)):
        certify(reference, f"{year}-06-01", value=value, expanded=0.0003, expanded_percent=None)
    return reference


def log(actor, reference, kind, day):
    event = ReferenceEvent(reference=reference, kind=kind, day=day, description="Made up")
    return services.save_reference_event(actor=actor, event=event)


def drift_of(run):
    components = first_order(run.first_section, "as_found")[0]["inputs"]["W_s"]["components"]
    return next(each["half_width"] for each in components if "reference" in each and "half_width" in each)


def codes(run):
    return {obstacle.code for obstacle in checks.obstacles(run)} - {"budget_not_approved"}


def test_a_run_takes_the_history_that_there_was_on_its_day(weight, certify, manager):
    run = factories.example_run("weight", references={"W_s": weight}, calibrated_on=date(2024, 9, 1))
    assert drift_of(run) == 0.0004
    certify(weight, "2024-10-01", value=10000.0016, expanded=0.0003, expanded_percent=None)
    assert drift_of(run) == 0.0004
    for year in (2022, 2023):
        log(manager, weight, "repair", date(year, 1, 1))
    assert drift_of(run) == 0.00001


def test_an_adjustment_ends_the_certificate_before_it_and_maintenance_does_not(weight, manager, technician):
    run = factories.example_run("weight", references={"W_s": weight})
    log(technician, weight, "maintenance", days_ago(2))
    assert (codes(run), state_of(weight)[0]) == (set(), "In calibration")
    with pytest.raises(PermissionDenied):
        log(technician, weight, "adjustment", days_ago(2))
    with pytest.raises(Refusal, match="future"):
        log(manager, weight, "adjustment", days_ago(-1))
    event = log(manager, weight, "adjustment", days_ago(2))
    assert (codes(run), state_of(weight)[0]) == ({"reference_adjusted"}, "Needs a new certificate")
    assert codes(edit(run, calibrated_on=days_ago(3), received_on=days_ago(3))) == set()
    edit(event, is_void=True)
    assert state_of(weight)[0] == "In calibration"


def test_a_jump_is_reported_once_and_again_only_if_its_figures_change(weight, certify, manager):
    jumped = certify(weight, "2025-06-01", value=10000.01281, expanded=0.0003, expanded_percent=None)
    assert told == [("C-2025-06-01", [0.012])]
    assert "changed by 0.012\N{NO-BREAK SPACE}g" in weight.events.get().description
    jumped.issuer = "Another"
    services.save_reference_certificate(actor=manager, certificate=jumped, reason="A slip")
    certify(weight, "2020-06-01", value=9999.9996, expanded=0.0003, expanded_percent=None)
    assert len(told) == 1
    jumped.value = 10000.91281
    services.save_reference_certificate(actor=manager, certificate=jumped, reason="A slip")
    assert told[1:] == [("C-2025-06-01", [0.912])]


def test_a_certificate_dated_in_the_future_hides_no_jump_of_todays(weight, certify):
    for day, value in (("2098-06-01", 10000.0009), ("2025-06-01", 10000.01281)):
        certify(weight, day, value=value, expanded=0.0003, expanded_percent=None)
    assert ("C-2025-06-01", [0.012]) in told


def test_a_limit_that_the_latest_certificate_breaks_is_a_jump(weight, manager):
    weight.own_limit = 0.0008
    services.save_reference(actor=manager, reference=weight)
    assert len(told) == 1
    assert "lies 0.00081" in weight.events.get().description


def test_a_jump_from_before_the_upgrade_blocks_approval_until_it_is_reported(weight, manager, signed_in):
    run = factories.example_run("weight", references={"W_s": weight}, calibrated_on=date(2024, 9, 1))
    figures = {"number": "J", "issuer": "NMI", "value": 10000.5, "expanded": 0.0003}
    entry = ReferenceCertificate(
        reference=weight, calibrated_on=date(2025, 6, 1), valid_until=date(2099, 1, 1), **figures
    )
    services.save_reference_certificate(actor=manager, certificate=entry, follows_jumps=False)
    assert (told, codes(run), state_of(weight)) == ([], {"reference_jumped"}, ("Jump", "bad"))
    client = signed_in(manager)
    assert "Certificate J shows a jump." in client.get(weight.get_absolute_url()).text
    client.post(reverse("reference-jumps", args=[weight.pk]))
    assert (len(told), codes(run)) == (1, set())


@pytest.mark.parametrize(
    ("limit", "kind", "months"), [(0.0025, "shorter", 9), (0.003, "same", 12), (0.005, "longer", 18)]
)
def test_the_advice_follows_the_time_that_is_left_to_the_limit(manager, limit, kind, months):
    """The band meets 2.5 mg after 0.77 years, 3 mg after 1.96 and 5 mg after over 6."""
    (outlook,) = outlooks_of(
        edit(add_drifting_weight(manager=manager), own_limit=limit), timezone.localdate()
    )
    assert (outlook.advice.kind, outlook.advice.months) == (kind, months)


def test_the_page_and_the_api_give_the_drift_and_the_forecast_and_fold_old_certificates(manager, signed_in):
    weight = add_drifting_weight(manager=manager)
    (direction,) = Api(manager).get(f"references/{weight.pk}/drift/")["directions"]
    (figure,) = direction["figures"]
    assert (figure["drift"], figure["basis"], len(figure["observations"])) == (0.0005, "change", 6)
    first = date.fromisoformat(figure["observations"][0]["day"])
    assert (date.fromisoformat(figure["reaches_limit_on"]) - first).days == pytest.approx(6.96 * 365, abs=2)
    client = signed_in(manager)
    page = html.fromstring(client.get(weight.get_absolute_url()).text)
    row = [cell.text_content() for cell in page.xpath("//section[@id='drift']//tbody//td")]
    assert row[1] == "0.0005\N{NO-BREAK SPACE}g"
    assert row[2] == f"The change from {first + timedelta(3 * 365)} to {first + timedelta(4 * 365)}"
    assert f"May reach the limit on {figure['reaches_limit_on']}" in page.xpath("//svg")[0].text_content()
    assert (len(page.xpath("//article")), len(page.xpath("//details//article"))) == (6, 5)
    assert "1000.00195" in client.get(weight.get_absolute_url() + "?export=csv").text


def test_the_page_does_not_say_that_every_run_needs_a_drift(standard, certify, reader, signed_in):
    machine = standard("kN")
    certify(machine, "2025-06-01")
    assert "a force transducer needs none" in signed_in(reader).get(machine.get_absolute_url()).text


def test_a_second_reference_with_the_same_maker_and_serial_number_is_queried(manager, signed_in):
    form = Form(signed_in(manager), reverse("reference-create"), "maker")
    form.send(name="Weight", maker="Işık", serial_number="A1")
    twin = {"name": "Mass", "maker": "IŞIK", "serial_number": "a1"}
    assert "Weight (A1) has the same maker and serial number." in form.send(**twin).text
    assert Reference.objects.count() == 1
    form.send(**twin, is_meant="on")
    assert Reference.objects.count() == 2
    assert len(Api(manager).post("references/", twin)["warnings"]) == 1
    assert Api(manager).post("references/", twin | {"maker": "Other"})["warnings"] == []


def test_a_certificate_dated_in_the_future_is_queried(standard, manager, signed_in):
    reference = standard("V")
    form = Form(signed_in(manager), reverse("reference-certificate-create", args=[reference.pk]), "number")
    typed = {"number": "C", "issuer": "NMI", "valid_until": "2099-01-01", "expanded": 1}
    assert "is in the future" in form.send(**typed, calibrated_on=days_ago(-1)).text
    assert not reference.certificates.exists()
    form.send(**typed, calibrated_on=days_ago(-1), is_meant="on")
    assert "Dated in the future" in form.client.get(reference.get_absolute_url()).text
    sent = typed | {"calibrated_on": str(days_ago(-2))}
    assert "future" in Api(manager).post(f"references/{reference.pk}/certificates/", sent)["warnings"][0]


def test_the_log_is_kept_in_the_pages_the_api_and_the_trail(weight, manager, technician, signed_in):
    Form(signed_in(technician), reverse("reference-event-create", args=[weight.pk]), "kind").send(
        description="Cleaned"
    )
    api, route = Api(manager), f"references/{weight.pk}/log/"
    entry = api.post(route, {"kind": "repair", "day": "2025-01-01", "description": "New knob"})
    api.post(route, {"kind": "jump", "description": "Made up"}, status=409)
    api.patch(f"{route}{entry['id']}/", {"is_void": True}, status=400)
    api.patch(f"{route}{entry['id']}/", {"is_void": True, "reason": "Another weight"})
    assert [(each["kind"], each["is_void"]) for each in api.get(route)["results"]] == [
        ("maintenance", False),
        ("repair", True),
    ]
    assert trail.history(weight).filter(record_type="equipment.referenceevent").count() == 3


def test_a_jump_that_is_typed_in_holds_the_reference(weight, manager, signed_in, settings):
    settings.JUMP_HOOKS = site_settings.JUMP_HOOKS
    run, client = factories.example_run("weight", references={"W_s": weight}), signed_in(manager)
    form = Form(client, reverse("reference-certificate-create", args=[weight.pk]), "number")
    form.send(
        number="J",
        calibrated_on=days_ago(1),
        valid_until="2099-01-01",
        value="10000.01281",
        expanded="0.0003",
    )
    assert state_of(Reference.objects.get(pk=weight.pk))[1] == "bad"
    assert codes(run) == {"reference_held"}
    assert "Certificate J shows a jump." in client.get(weight.get_absolute_url()).text
