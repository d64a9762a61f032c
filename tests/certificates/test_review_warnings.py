"""No warning is lost between the screen and the paper."""

import pytest

from certificates.review import draft_review
from certificates.review_warnings import warnings_to_acknowledge
from certificates.selectors import content_of
from certificates.services import issue_certificate
from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.common.errors import Conflict
from labsite.example.records import submit
from labsite.lab.models import Lab
from labsite.procedures.services import add_version
from tests import factories
from tests.certificates.steps import approve, correct, edit
from uncertainty.library import entry

PUBLIC = "https://lab.example.org/"


def warnings(run, site_url=PUBLIC):
    return warnings_to_acknowledge(draft_review(run), site_url)


def test_a_missing_address_must_be_acknowledged_and_that_is_recorded(manager, blank_pages, signed_in):
    run = factories.submitted_run("weight")
    assert warnings(run) == []
    edit(run.instrument.customer, address="")
    fingerprint = draft_review(run).fingerprint
    with pytest.raises(Conflict) as refusal:
        issue_certificate(actor=manager, run=run, fingerprint=fingerprint, site_url=PUBLIC)
    assert refusal.value.code == "unacknowledged"

    client = signed_in(manager)
    assert "has no street address" in client.get(f"/review/{run.pk}/").text
    client.post(
        f"/review/{run.pk}/",
        {"fingerprint": fingerprint, "password": factories.PASSWORD, "acknowledged": "on"},
    )
    run.refresh_from_db()
    assert "has no street address" in content_of(run.certificate).acknowledged[0]
    assert "has no street address" in trail.history(run.certificate).get(action="issued").reason


@pytest.mark.parametrize(
    "address",
    [
        "http://127.0.0.1:8000/",
        "http://localhost/",
        "http://[::1]/",
        "http://192.168.1.4/",
        "http://pc.local/",
    ],
)
def test_a_qr_code_that_the_customer_cannot_follow_is_named(address, lab):
    run = factories.submitted_run("frequency")
    assert [address.rstrip("/") in warning for warning in warnings(run, address)] == [True]
    edit(Lab.current(), public_url=PUBLIC)
    assert warnings(run, address) == []


def test_an_outlier_must_be_acknowledged(manager):
    run = factories.example_run("gauge-block")
    correct(run, 3, "dL", "-6")
    assert len(warnings(submit(run, manager=manager))) == 1


def test_a_fit_below_the_labs_r_is_a_deviation(manager):
    edit(Lab.current(), minimum_r=0.9999999)
    review = draft_review(factories.submitted_run("cup-anemometer"))
    assert [deviation.code for deviation in review.content.deviations] == ["low_correlation"]
    assert warnings_to_acknowledge(review, PUBLIC) == []


def with_changed_procedure(key, manager, change):
    first = factories.example_run(key).first_section.budget_version
    document = entry(key).document
    change(document)
    version = add_version(
        actor=factories.person(Role.TECHNICIAN), budget=first.budget, document=document, based_on=None
    )
    return submit(factories.example_run(key, budget_version=version), manager=manager)


def test_a_warning_of_the_model_must_be_acknowledged(manager):
    def forget_buoyancy(document):
        document["equations"] = ["W_x = W_s + dC"]

    assert warnings(with_changed_procedure("weight", manager, forget_buoyancy)) == [
        "No equation uses these inputs: b."
    ]


def test_the_rule_gum_needs_a_reason_where_its_u_is_too_narrow(manager, blank_pages):
    run = with_changed_procedure(
        "end-gauge", manager, lambda document: document["calibration"].update(statement="gum")
    )
    with pytest.raises(Conflict) as refusal:
        approve(run)
    assert refusal.value.code == "reason_needed"
    assert content_of(approve(run, keep_gum_reason="As agreed")).keep_gum_reason == "As agreed"
