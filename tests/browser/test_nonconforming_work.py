"""From a failed check to replaced certificates and a released reference."""

import pytest
from playwright.sync_api import expect

from certificates.models import Certificate
from certificates.verification import lab_faults
from labsite.equipment.models import Reference
from labsite.example.quality import WEIGHT_SPECIFICATION
from labsite.quality.models import Case
from tests import factories
from tests.certificates.steps import days_ago, reference_of
from tests.labsite.specifications.steps import approved

pytestmark = pytest.mark.browser


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()


def decide(page, tick, decision, reason):
    page.get_by_role("button", name=tick, exact=True).click()
    page.get_by_role("radio", name=decision).check()
    page.get_by_label("Reason").fill(reason)
    click(page, "Save for the ticked rows")


def test_a_failed_check_ends_in_replaced_certificates_and_a_released_reference(worker, lab, page, sign_in):
    first = factories.issued_certificate("weight", calibrated_on=days_ago(9))
    standard = reference_of(first.run)
    factories.issued_certificate("weight", calibrated_on=days_ago(5), references={"W_s": standard})
    approved(WEIGHT_SPECIFICATION)

    sign_in("manager")
    page.goto(standard.get_absolute_url())
    click(page, "New check", "link")
    page.get_by_label("Title").fill("Weekly check")
    page.get_by_label("Specification").select_option(label="Check weight 10 kg")
    page.get_by_label("Interval").fill("7")
    page.get_by_label("Name").fill("Check weight")
    page.get_by_label("Serial number").fill("CW-1")
    click(page, "Save")

    sign_in("technician")
    page.goto("/")
    click(page, "Weekly check", "link")
    click(page, "Make the check", "link")
    page.get_by_label("Temperature at the start").fill("21")
    click(page, "Continue to the readings")
    for row, milligrams in enumerate(("-55", "-50", "-45"), 1):
        page.get_by_label(f"dC, Row {row}", exact=True).fill(milligrams)
    click(page, "Save and show the result")
    click(page, "Record the check")
    expect(page.get_by_text("beyond its limit of 9999.965 g")).to_be_visible()
    page.goto("/references/")
    expect(page.get_by_role("row", name=standard.name).locator(".badge")).to_have_text("Held")

    sign_in("manager")
    page.goto("/")
    number = Case.objects.get().pk
    click(page, f"Case {number}: Failed check", "link")
    case = page.url
    click(page, "Period and error", "link")
    page.get_by_label("Error, absolute").fill("70")
    page.get_by_label("Unit of the error").fill("mg")
    page.get_by_label("Reason").fill("Weighed against the national standard")
    click(page, "Save")
    expect(page.locator(".effect .badge")).to_have_text(["Exceeds U, no verdict changes"] * 2)
    page.get_by_label("Customer told on").fill(str(days_ago(0)))
    decide(page, "All", "Replace", "The standard was 70 mg heavier than its certificate said")
    expect(page.get_by_text("To be replaced")).to_have_count(2)
    page.get_by_role("button", name="Not decided", exact=True).click()
    expect(page.locator(".decisions input")).to_have_count(4)
    expect(page.locator(".decisions :checked")).to_have_count(0)

    page.goto(f"/references/{standard.pk}/certificates/{standard.certificates.first().pk}/edit/")
    page.get_by_label("Certified value").fill("10000.075")
    page.get_by_label("Stated drift, absolute").fill("0.08")
    page.get_by_label("Reason").fill("The issuer corrected its certificate")
    click(page, "Save")
    sign_in("technician")
    for certificate in Certificate.objects.all():
        page.goto(certificate.run.successors.get().get_absolute_url())
        expect(page.get_by_text(f"is held in case {number}")).to_be_visible()
        click(page, "Submit for review")

    sign_in("manager")
    page.goto(case)
    decide(page, "Not decided", "Unaffected", "Worked out with the corrected value")
    click(page, "Release", "link")
    page.get_by_label("Why it can be used again").fill("Its certificate is corrected")
    click(page, "Release it")
    expect(page.get_by_role("link", name="Close the case")).to_have_count(0)
    # The manager corrected the reference's certificate, so the second pair of eyes is another's.
    sign_in("admin")
    for certificate in Certificate.objects.all():
        page.goto(f"/review/{certificate.run.successors.get().pk}/")
        page.get_by_label("Your password").fill(factories.PASSWORD)
        for box in page.locator("[name=acknowledged]").all():
            box.check()
        with page.expect_navigation():
            page.get_by_role("button", name="Approve").click()
    page.goto(case)
    click(page, "Close the case", "link")
    page.get_by_label("Corrective action").fill("Each new certificate is followed by a check")
    click(page, "Close the case")

    expect(page.locator("h1 .badge")).to_have_text("Closed")
    assert sorted(Certificate.objects.values_list("status", flat=True)) == ["replaced"] * 2 + ["valid"] * 2
    assert Reference.objects.get(pk=standard.pk).present_hold is None
    assert list(lab_faults()) == []
