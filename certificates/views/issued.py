"""Issued certificates: their page, their files, and what can still be done with them."""

import json

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates import services
from certificates.enclosures import calculation_documents
from certificates.forms import WithdrawalForm
from certificates.models import Certificate
from certificates.outcomes import outcomes_of
from certificates.selectors import content_of, corrections_of
from certificates.traceability import chain_of, resting_on
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.accounts.services import confirm_password
from labsite.audit.trail import intact
from labsite.calibrations.models import Run
from labsite.common.views import download, form_page, posted
from labsite.runs.forms import ReplacementReasonForm


def certificate_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an issued certificate, with its chain of traceability."""
    certificate = get_object_or_404(Certificate, pk=pk)
    run, content, chain = certificate.run, content_of(certificate), chain_of(certificate)
    plans = [each.stages[-1].document.get("calibration") or {} for each in content.by_section().values()]
    context = {
        "certificate": certificate,
        "content": content,
        "run": run,
        "chain": chain,
        "lapsed": {step.source: step for step in chain if step.source and not step.source.is_valid},
        "is_in_doubt": any(step.is_in_doubt for step in chain),
        "corrections": corrections_of(run),
        "original": Certificate.objects.filter(replaced_by=certificate).first(),
        "replacing_run": run.successors.exclude(state__in=[Run.State.CANCELLED, Run.State.APPROVED]).first(),
        "dependants": resting_on(certificate),
        "has_iea43": [plan.get("layout") for plan in plans].count("cup_anemometer") == 1,
        "outcomes": outcomes_of(content),
        "versions": list(dict.fromkeys(filter(None, (section.budget_version for section in run.sections())))),
    }
    return render(request, "certificates/certificate_detail.html", context)


def certificate_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    """Send the PDF as it was issued."""
    pdf = get_object_or_404(Certificate, pk=pk).pdf
    return download(intact(pdf), pdf.name, pdf.media_type, inline=True)


def certificate_dcc(request: HttpRequest, pk: int) -> HttpResponse:
    """Send the XML as it was issued."""
    dcc = get_object_or_404(Certificate, pk=pk).dcc
    return download(intact(dcc), dcc.name, dcc.media_type)


def certificate_iea43(request: HttpRequest, pk: int) -> HttpResponse:
    """Send a cup anemometer's certificate as IEA Wind Task 43 JSON."""
    from certificates.digital.iea43 import iea43_json

    certificate = get_object_or_404(Certificate, pk=pk)
    data = iea43_json(content_of(certificate))
    if data is None:
        raise Http404
    text = json.dumps(data, ensure_ascii=False, indent=2)
    return download(text.encode(), f"{certificate}-iea43.json", "application/json")


def certificate_document(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    """Send one of the certificate's calculation documents."""
    certificate = get_object_or_404(Certificate, pk=pk)
    document = calculation_documents(content_of(certificate)).get(name)
    if document is None:
        raise Http404
    return download(document, f"{certificate}-{name}", "application/json")


def certificate_scan(request: HttpRequest, pk: int, link_pk: int) -> HttpResponse:
    """Send the scan of a reference's certificate that was on file at issue."""
    scan = get_object_or_404(get_object_or_404(Certificate, pk=pk).links, pk=link_pk).scan
    if scan is None:
        raise Http404
    return download(intact(scan), scan.name, scan.media_type)


def certificate_label(request: HttpRequest, pk: int) -> HttpResponse:
    """Send the label for the instrument."""
    from certificates.pdf import label_pdf

    certificate = get_object_or_404(Certificate, pk=pk)
    return download(
        label_pdf(content_of(certificate)), f"{certificate}-label.pdf", "application/pdf", inline=True
    )


def certificate_check(request: HttpRequest, pk: int) -> HttpResponse:
    """Verify one certificate, and show what was found."""
    from certificates.verification import certificate_findings

    certificate = get_object_or_404(Certificate, pk=pk)
    findings, corrected = certificate_findings(certificate)
    context = {
        "certificate": certificate,
        "findings": findings,
        "corrected": corrected,
        "is_sound": not any(faults for _title, faults in findings),
        "checked_at": timezone.now(),
    }
    return render(request, "certificates/certificate_check.html", context)


@needs(Role.TECHNICIAN)
def certificate_replace(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the reason, and start the run that is to replace a certificate."""
    certificate = get_object_or_404(Certificate, pk=pk)

    def save(form: ReplacementReasonForm) -> Run:
        run = services.start_replacement(
            actor=actor_of(request), certificate=certificate, reason=form.cleaned_data["reason"]
        )
        messages.success(
            request, gettext("This is a copy of the run. Correct what was wrong, then submit it.")
        )
        return run

    return form_page(
        request,
        ReplacementReasonForm(**posted(request)),
        save,
        title=_("Replace certificate {number}").format(number=certificate),
        intro=_(
            "This starts a copy of its run, with the customer, instrument and references as they are recorded now. "
            "When the copy is approved, it gets a number of its own and lists what changed."
        ),
        action=_("Start the replacement"),
        back=certificate.get_absolute_url(),
    )


@needs(Role.MANAGER)
def certificate_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the reason and the password, and withdraw a certificate."""
    certificate = get_object_or_404(Certificate, pk=pk)

    def save(form: WithdrawalForm) -> Certificate:
        confirm_password(request, form.cleaned_data["password"])
        return services.withdraw_certificate(
            actor=actor_of(request), certificate=certificate, reason=form.cleaned_data["reason"]
        )

    return form_page(
        request,
        WithdrawalForm(**posted(request)),
        save,
        title=_("Withdraw certificate {number}").format(number=certificate),
        intro=_(
            "This cannot be undone. Its public page will say that it is withdrawn. Tell the customer yourself."
        ),
        action=_("Withdraw it"),
        back=reverse("certificate-detail", args=[pk]),
    )
