"""Every role against every route, and against every state of a run and of a certificate."""

import json
import re
from contextlib import contextmanager

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from certificates.models import Certificate
from certificates.review import draft_review
from certificates.services import start_replacement, withdraw_certificate
from labsite.accounts.models import Role, Token
from labsite.accounts.services import create_token, save_user
from labsite.audit.models import Entry
from labsite.calibrations.models import Authorisation, Job
from labsite.common.digests import digest_of_bytes
from labsite.common.uploads import Upload
from labsite.customer_page.models import CustomerLink
from labsite.customer_page.services import make_link
from labsite.equipment.models import Customer, ProcedureDocument, ScopeLine
from labsite.example.records import issue, submit
from labsite.mail.letters import for_certificate
from labsite.mail.services import set_aside
from labsite.moving_in.models import ListImport
from labsite.orders.attachments import attach
from labsite.procedures.authorisations.services import authorise
from labsite.procedures.documents import save_document
from labsite.procedures.scope.services import save_scope_line
from labsite.procedures.specifications.services import create_specification
from labsite.procedures.studies.services import store_study
from labsite.quality.cases.services import open_case
from labsite.quality.models import Hold
from labsite.runs import services
from labsite.runs.readings import table_version
from tests import factories
from tests.labsite.quality.steps import compare, weight_check
from tests.labsite.specifications.steps import of_one_section

ROLES = [Role.READER, Role.TECHNICIAN, Role.MANAGER, Role.ADMINISTRATOR]
READER, TECHNICIAN, MANAGER, ADMINISTRATOR = ROLES

PUBLIC = {"sign-in", "sign-out", "setup", "health", "certificate-public", "own-entry"}
# These open only with a customer's link, and show only what is that customer's.
BY_LINK = {
    "own-instruments",
    "own-orders",
    "own-certificates",
    "own-certificates-zip",
    "own-certificate-file",
}
# The lowest role that may send anything but a GET. A new route fails the test until it is entered here.
WRITES = {
    READER: """password-change language-change token-create repeatability api:evaluate api:repeatability""",
    TECHNICIAN: """customer-create customer-edit customer-import instrument-create instrument-edit instrument-import
        customer-contact-create customer-contact-edit instrument-earlier-create instrument-earlier-edit
        api:customer-contact-list api:customer-contact-detail api:instrument-earlier-list api:instrument-earlier-detail
        calibration-import pdf-import budget-paste import-stop
        run-readings-so-far
        run-start run-edit run-readings run-submit run-recall run-simulate run-cancel run-import run-paste run-version
        run-reason run-conditions order-start
        reference-event-create api:reference-event-list
        case-create case-hold run-compare check-start api:check-runs api:case-list
        run-repeat run-section-add run-section-edit run-section-remove instrument-range-create instrument-range-edit
        api:run-repeat api:run-section-list api:run-section-detail api:run-section-remove
        api:instrument-range-list api:instrument-range-detail
        budget-create budget-import budget-archive budget-restore budget-edit budget-copy budget-simulate
        budget-move-on
        specification-create specification-edit specification-copy specification-archive specification-restore
        specification-assign run-specification run-checks api:run-checks api:specification-list
        run-present-specification
        api:specification-detail api:specification-version-list
        order-create order-edit order-return order-item-add order-item-edit order-item-start order-item-take
        order-item-attach run-attach attachment-remove api:order-list api:order-detail api:order-item-list
        api:order-item-detail api:order-item-runs api:order-item-attachments api:run-attachments
        order-send certificate-send customer-remind mail-trial mail-detail
        repeatability-carry api:study-list job-cancel certificate-replace
        api:customer-list api:customer-detail api:instrument-list api:instrument-detail api:run-list api:run-detail
        api:run-readings api:run-simulate api:run-submit api:run-recall api:run-cancel api:budget-list
        api:budget-detail api:budget-version-list api:budget-version-simulate api:budget-version-copy api:job-cancel""",
    MANAGER: """reference-create reference-edit reference-certificate-create reference-certificate-edit reference-adopt
        reference-certificate-import reference-import
        reference-jumps reference-event-edit api:reference-event-detail
        conditions-edit api:conditions-detail api:scope-list api:scope-detail
        customer-link-create link-revoke link-send
        document-create document-edit api:document-list api:document-detail
        authorisation-create authorisation-edit run-clear
        specification-approve
        case-decide case-add case-close hold-edit hold-release comparison-edit check-create check-edit check-void
        scope-create scope-edit budget-approve review-run certificate-withdraw certificate-adopt api:reference-list
        api:reference-detail api:reference-certificate-list api:reference-certificate-detail
        api:reference-certificate-scan review-issue-stop review-list review-batch-stop""",
    ADMINISTRATOR: """person-create person-edit person-unlock token-revoke lab-edit key-replace time-stamp-edit
        backup-download restore-confirm numbering-continue""",
}
LOWEST_WRITER = {name: role for role, names in WRITES.items() for name in names.split()}
READS = """home first-steps search instrument-choices
    person-list person-detail audit-list audit-entry lab-detail lab-image customer-list customer-detail
    instrument-list instrument-detail reference-list reference-detail reference-certificate-scan reference-impact
    specification-list specification-detail specification-version specification-changes specification-export
    api:specification-version-detail
    authorisation-list instrument-earlier-pdf api:instrument-earlier-pdf moving-in import-detail
    conditions-list document-list scope-detail api:scope-uncertainties api:reference-drift
    case-list case-detail comparison-list comparison-detail check-list check-detail assessor
    api:check-list api:check-detail api:comparison-list api:comparison-detail api:case-detail api:case-rows
    scope-list run-list run-detail run-file run-export run-chart run-template budget-list budget-detail budget-version
    budget-changes budget-export budget-chart job-progress review-rows review-draft certificate-list certificate-detail
    certificate-pdf certificate-dcc certificate-iea43 certificate-label certificate-document certificate-scan
    order-list order-known order-detail order-receipt order-labels order-certificates order-item recall-list
    attachment-file api:order-receipt api:order-labels api:order-certificates api:attachment-file
    certificate-check api:index api:schema api:docs api:procedure-list api:run-columns api:run-file-list api:run-file
    api:run-result api:run-document api:certificate-list api:certificate-detail api:certificate-pdf api:certificate-dcc
    api:certificate-iea43 api:certificate-calculation api:budget-version-detail api:budget-version-result api:job-list
    api:job-detail budget-textbook unit-reading study-list study-detail api:study-detail api:nowhere
    review-issue review-batch mail-list"""
READ_ONLY = set(READS.split())


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield prefix + pattern.name, pattern


def reaches(role, lowest):
    return ROLES.index(role) >= ROLES.index(lowest)


class Visitor:
    """Sends each request in a transaction that is rolled back, and says whether it changed a record."""

    def __init__(self, user=None):
        self.pages, self.api = Client(), Client()
        if user:
            self.pages.force_login(user, "django.contrib.auth.backends.ModelBackend")
            self.api = Client(
                headers={"Authorization": f"Bearer {create_token(actor=user, user=user, name='Test')}"}
            )

    def send(self, method, address, data=None):
        with undone():
            entries = Entry.objects.count()
            if address.startswith("/api/"):
                body = "" if method == "get" else json.dumps(data or {})
                response = self.api.generic(method.upper(), address, body, "application/json")
            else:
                response = getattr(self.pages, method)(address, data or {})
            return response, Entry.objects.count() != entries


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def _without_printing(monkeypatch):
    """Who may have a PDF does not depend on its pages, which take seconds."""
    monkeypatch.setattr("certificates.pdf.render_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.orders.papers.render_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)


@pytest.fixture
def visitors(lab):
    return {role: Visitor(factories.person(role, f"visiting-{role.value}")) for role in ROLES}


@pytest.fixture
def addresses(lab, manager, technician):
    """For each route, its address with records that exist."""
    certificate, run = factories.issued_certificate("weight"), factories.example_run()
    reference = run.first_section.references.get().reference
    create_token(actor=technician, user=technician, name="Another's")
    line = ScopeLine(
        quantity="force", procedures=["iso7500"], unit="kN", range_low=1.0, range_high=10.0, percent=0.01
    )
    document = ProcedureDocument(procedure="iso7500", valid_from=run.calibrated_on, number="P-07")
    authorisation = Authorisation(person=technician, activity="measure", procedure="iso7500")
    authorise(actor=manager, authorisations=[authorisation])
    case = open_case(actor=technician, cause="Made up", holds=[Hold(reference=reference)])
    specified = of_one_section(procedure=certificate.run.first_section.budget_version.budget_id)
    records = {
        "import": ListImport.objects.create(kind="customers", started_by=technician),
        "link": CustomerLink.objects.create(
            customer=certificate.customer, name="Made up", created_by=manager
        ),
        "own-certificate": certificate,
        "case": case,
        "check": weight_check(),
        "hold": case.holds.get(),
        "comparison": compare(certificate.run),
        "token": Token.objects.first(),
        "person": technician,
        "audit": Entry.objects.first(),
        "customer": run.instrument.customer,
        "instrument": run.instrument,
        "reference-certificate": reference.certificates.first(),
        "reference": reference,
        "scope": save_scope_line(actor=manager, line=line),
        "document": save_document(actor=manager, document=document),
        "run": run,
        "review": run,
        "budget": certificate.run.first_section.budget_version.budget,
        "specification": create_specification(actor=technician, document=specified).specification,
        "study": store_study(actor=technician, document={"title": "Made up", "series": [[1, 2]]}),
        "job": Job.objects.first(),
        "certificate": certificate,
        "authorisation": authorisation,
        "mail": set_aside(actor=technician, mail=for_certificate(certificate)),
        "order": factories.order_of(run.instrument),
        "attachment": attach(actor=technician, owner=run, upload=Upload("note.txt", b"Made up")),
    }
    others = {"reference_pk": reference.pk, "reference_id": reference.pk, "key": certificate.public_key}
    others |= {"stage": "as_found", "extension": "csv", "name": "none", "procedure": "iso7500"}

    def address(name, pattern):
        record = next(
            (record for kind, record in records.items() if name.removeprefix("api:").startswith(kind)), None
        )
        known = {**others, "pk": record and record.pk}
        keys = re.findall(r"<\w+:(\w+)>", str(pattern.pattern))
        return reverse(name, kwargs={key: known.get(key, 1) for key in keys})

    return {name: address(name, pattern) for name, pattern in routes()}


def test_every_route_has_its_rule():
    assert {name for name, _ in routes()} == PUBLIC | BY_LINK | READ_ONLY | set(LOWEST_WRITER)


def test_strangers_and_those_who_left_reach_only_the_public_pages(addresses, admin):
    left = factories.person(ADMINISTRATOR, "left")
    outsiders = [Visitor(), Visitor(left)]
    left.is_active = False
    save_user(actor=admin, user=left)
    wrong = []
    for name, address in addresses.items():
        for visitor in outsiders:
            for method in ("get", "post"):
                response, changed = visitor.send(method, address)
                is_turned_away = response.status_code == 401 or response.get("Location", "").startswith(
                    "/for-customers/" if name in BY_LINK else "/sign-in/"
                )
                if changed or not (is_turned_away or name in PUBLIC):
                    wrong.append((name, method, response.status_code))
    assert wrong == []


@pytest.mark.parametrize("is_own", [True, False])
def test_a_link_opens_only_its_own_customers_records(is_own, addresses, manager):
    certificate = Certificate.objects.earliest("pk")
    customer = certificate.customer if is_own else Customer.objects.create(name="Another")
    visitor = Visitor()
    secret = make_link(actor=manager, link=CustomerLink(customer=customer, name="Made up"))
    visitor.pages.post(addresses["own-entry"], {"link": secret})
    addresses["own-certificate-file"] = addresses["own-certificate-file"].replace(".csv", ".xml")
    private = [each.encode() for each in (certificate.customer.name, certificate.number)]
    for name in addresses.keys() - PUBLIC:
        response, changed = visitor.send("get", addresses[name])
        is_shown = any(each in response.content for each in private)
        assert not changed and is_shown == (is_own and name in BY_LINK), name


@pytest.mark.long
def test_each_role_reads_everything_and_writes_only_what_is_its_own(addresses, visitors):
    wrong = []
    for name, pattern in routes():
        if name in PUBLIC:
            continue
        lowest = LOWEST_WRITER.get(name)
        methods = set(getattr(pattern.callback, "actions", ["post"])) - {"get", "head"} or {"post"}
        for role, visitor in visitors.items():
            response, changed = visitor.send("get", addresses[name])
            is_open = lowest is None or reaches(role, lowest) or name.startswith("api:")
            if changed or (is_open and response.status_code in (401, 403)):
                wrong.append((name, role.value, "get", response.status_code))
            for method in methods if lowest or role == ADMINISTRATOR else ():
                response, changed = visitor.send(method, addresses[name])
                may_write = lowest is not None and reaches(role, lowest)
                if (changed and not may_write) or (lowest and (response.status_code == 403) == may_write):
                    wrong.append((name, role.value, method, response.status_code))
    assert wrong == []


def run_in(state, technician, manager):
    if state == "approved":
        return factories.issued_certificate().run
    if state in ("draft", "cancelled"):
        run = factories.example_run()
        return run if state == "draft" else services.cancel_run(actor=technician, run=run, reason="Test")
    run = factories.submitted_run()
    return run if state == "submitted" else services.return_run(actor=manager, run=run, comment="Test")


def run_actions(run):
    """Requests that are sound in themselves, each with its lowest role and the states in which it works."""
    page, api, editable = f"/runs/{run.pk}", f"/api/v1/runs/{run.pk}", {"draft", "returned"}
    seen = {"revision": run.revision, "reason": "Test"}
    details = {name: getattr(run, name) for name in services.DETAILS if getattr(run, name) is not None}
    details |= {f"settings.{name}": value for name, value in run.first_section.settings.items()}
    details |= {
        "settings.direction": "tension",
        "remarks": "Changed",
        "references.reference": run.first_section.references.get().reference_id,
    }
    in_table = {"base": table_version(run.first_section, "as_found"), "reason": seen["reason"]}
    table = b"nominal,F1,X1,F2,X2,F3,X3\n0,0,0,0,0,0,0\n"
    file = {"file": SimpleUploadedFile("log.csv", table), "digest": digest_of_bytes(table), "save": ""}
    approval = {"password": factories.PASSWORD, "language": "en", "fingerprint": "none", "acknowledged": "on"}
    if run.state == "submitted":
        approval["fingerprint"] = draft_review(run).fingerprint
    return [
        ("post", f"{page}/edit/", {**details, **seen}, TECHNICIAN, editable),
        ("post", f"{page}/readings/", {"column": "nominal", "cell": "0", **in_table}, TECHNICIAN, editable),
        ("post", f"{page}/import/", {**file, **in_table}, TECHNICIAN, editable),
        ("post", f"{page}/submit/", {}, TECHNICIAN, editable),
        ("post", f"{page}/cancel/", seen, TECHNICIAN, editable),
        ("post", f"{page}/recall/", {}, TECHNICIAN, {"submitted"}),
        ("patch", f"{api}/", {"remarks": "Changed", **seen}, TECHNICIAN, editable),
        ("post", f"{api}/readings/", {"readings": [{"nominal": 0, "F1": 0}]}, TECHNICIAN, editable),
        ("put", f"{api}/readings/", {"readings": [{"nominal": 0, "F1": 0}], **seen}, TECHNICIAN, editable),
        ("post", f"{api}/submit/", {}, TECHNICIAN, editable),
        ("post", f"{api}/cancel/", {"reason": "Test"}, TECHNICIAN, editable),
        ("post", f"{api}/recall/", {}, TECHNICIAN, {"submitted"}),
        ("post", f"/review/{run.pk}/", {"action": "return", "comment": "Test"}, MANAGER, {"submitted"}),
        ("post", f"/review/{run.pk}/", {"action": "approve", **approval}, MANAGER, {"submitted"}),
    ]


@pytest.mark.long
@pytest.mark.parametrize("state", ["draft", "returned", "submitted", "approved", "cancelled"])
def test_a_run_changes_only_for_the_right_role_in_the_right_state(state, visitors, technician, manager):
    run, wrong = run_in(state, technician, manager), []
    for role, visitor in visitors.items():
        assert visitor.send("get", run.get_absolute_url())[0].status_code == 200
        for method, address, data, lowest, states in run_actions(run):
            response, changed = visitor.send(method, address, data)
            if changed != (reaches(role, lowest) and state in states):
                wrong.append((role.value, method, address, response.status_code))
    assert wrong == []


@pytest.mark.parametrize("status", ["valid", "withdrawn", "replaced"])
def test_a_certificate_changes_only_for_the_right_role_in_the_right_state(
    status, visitors, technician, manager
):
    certificate = factories.issued_certificate()
    if status == "withdrawn":
        withdraw_certificate(actor=manager, certificate=certificate, reason="Test")
    if status == "replaced":
        issue(
            submit(
                start_replacement(actor=technician, certificate=certificate, reason="Test"), manager=manager
            ),
            manager=manager,
        )
    data = {"reason": "Test", "password": factories.PASSWORD}
    for role, visitor in visitors.items():
        page = certificate.get_absolute_url()
        assert visitor.send("get", page)[0].status_code == 200
        assert visitor.send("post", f"{page}withdraw/", data)[1] == (
            reaches(role, MANAGER) and status == "valid"
        )
        assert visitor.send("post", f"{page}replace/", data)[1] == (
            reaches(role, TECHNICIAN) and status != "replaced"
        )


def test_a_token_opens_no_page_and_so_cannot_approve(visitors):
    run = factories.submitted_run()
    approval = {
        "password": factories.PASSWORD,
        "fingerprint": draft_review(run).fingerprint,
        "language": "en",
    }
    assert visitors[ADMINISTRATOR].api.post(f"/review/{run.pk}/", approval).url.startswith("/sign-in/")
