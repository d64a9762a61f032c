"""These addresses are promised for ever. None approves anything: that takes a person and their password."""

from typing import Any

from django.urls import URLPattern, path, re_path
from rest_framework.parsers import MultiPartParser

from labsite.api.base import Resource
from labsite.api.resources.about import About, Nowhere
from labsite.api.resources.attachments import Attachments
from labsite.api.resources.budgets import Budgets, BudgetVersions
from labsite.api.resources.calculations import Calculations
from labsite.api.resources.certificates import Certificates
from labsite.api.resources.contacts_and_history import Contacts, EarlierCalibrations
from labsite.api.resources.documents import ProcedureDocuments
from labsite.api.resources.equipment import Customers, Instruments
from labsite.api.resources.instrument_ranges import InstrumentRanges
from labsite.api.resources.jobs import Jobs
from labsite.api.resources.orders import OrderItems, Orders
from labsite.api.resources.procedures import Procedures
from labsite.api.resources.quality import CaseRows, Cases, CheckRuns, Checks, Comparisons
from labsite.api.resources.readings import OriginalFiles, Readings
from labsite.api.resources.reference_history import ReferenceDrift, ReferenceEvents
from labsite.api.resources.references import ReferenceCertificates, References
from labsite.api.resources.runs import Runs
from labsite.api.resources.scope import Conditions, ScopeLines
from labsite.api.resources.sections import Sections
from labsite.api.resources.specifications import Specifications, SpecificationVersions
from labsite.api.resources.studies import Studies

app_name = "api"

_LIST = {"get": "list", "post": "create"}
_DETAIL = {"get": "retrieve", "patch": "partial_update"}
_VERSION = "budgets/<int:pk>/versions/<int:number>/"
_EARLIER = "instruments/<int:pk>/earlier-calibrations/"
_ITEM = "orders/<int:pk>/items/<int:number>/"
_REFERENCE_CERTIFICATE = "references/<int:reference_id>/certificates/<int:pk>/"


def _route(address: str, name: str, view: type[Resource], **actions: Any) -> URLPattern:
    return path(address, view.as_view(actions), name=name)


urlpatterns = [
    _route("", "index", About, get="index"),
    _route("schema/", "schema", About, get="openapi"),
    _route("docs/", "docs", About, get="docs"),
    _route("customers/", "customer-list", Customers, **_LIST),
    _route("customers/<int:pk>/", "customer-detail", Customers, **_DETAIL),
    _route("customers/<int:pk>/contacts/", "customer-contact-list", Contacts, **_LIST),
    _route("customers/<int:pk>/contacts/<int:contact_id>/", "customer-contact-detail", Contacts, **_DETAIL),
    _route("instruments/", "instrument-list", Instruments, **_LIST),
    _route("instruments/<int:pk>/", "instrument-detail", Instruments, **_DETAIL),
    _route("instruments/<int:pk>/ranges/", "instrument-range-list", InstrumentRanges, **_LIST),
    _route(
        "instruments/<int:pk>/ranges/<int:range_id>/", "instrument-range-detail", InstrumentRanges, **_DETAIL
    ),
    _route(_EARLIER, "instrument-earlier-list", EarlierCalibrations, **_LIST),
    _route(f"{_EARLIER}<int:earlier_id>/", "instrument-earlier-detail", EarlierCalibrations, **_DETAIL),
    _route(f"{_EARLIER}<int:earlier_id>/pdf/", "instrument-earlier-pdf", EarlierCalibrations, get="pdf"),
    _route("references/", "reference-list", References, **_LIST),
    _route("references/<int:pk>/", "reference-detail", References, **_DETAIL),
    _route(
        "references/<int:reference_id>/certificates/",
        "reference-certificate-list",
        ReferenceCertificates,
        **_LIST,
    ),
    _route(_REFERENCE_CERTIFICATE, "reference-certificate-detail", ReferenceCertificates, **_DETAIL),
    path(
        f"{_REFERENCE_CERTIFICATE}scan/",
        ReferenceCertificates.as_view(
            {"get": "scan", "put": "upload_scan"}, parser_classes=[MultiPartParser]
        ),
        name="reference-certificate-scan",
    ),
    _route("references/<int:pk>/drift/", "reference-drift", ReferenceDrift, get="drift"),
    _route("references/<int:reference_id>/log/", "reference-event-list", ReferenceEvents, **_LIST),
    _route(
        "references/<int:reference_id>/log/<int:pk>/", "reference-event-detail", ReferenceEvents, **_DETAIL
    ),
    _route("scope/", "scope-list", ScopeLines, **_LIST),
    _route("scope/<int:pk>/", "scope-detail", ScopeLines, **_DETAIL),
    _route("scope/<int:pk>/uncertainties/", "scope-uncertainties", ScopeLines, get="uncertainties"),
    _route("documents/", "document-list", ProcedureDocuments, **_LIST),
    _route("documents/<int:pk>/", "document-detail", ProcedureDocuments, **_DETAIL),
    _route("conditions/<slug:procedure>/", "conditions-detail", Conditions, **_DETAIL),
    _route("procedures/", "procedure-list", Procedures, get="list"),
    _route("runs/", "run-list", Runs, **_LIST),
    _route("runs/<int:pk>/", "run-detail", Runs, **_DETAIL),
    _route("runs/<int:pk>/repeat/", "run-repeat", Runs, post="repeat"),
    _route("runs/<int:pk>/sections/", "run-section-list", Sections, **_LIST),
    _route("runs/<int:pk>/sections/<int:number>/", "run-section-detail", Sections, **_DETAIL),
    _route("runs/<int:pk>/sections/<int:number>/remove/", "run-section-remove", Sections, post="remove"),
    _route("runs/<int:pk>/columns/", "run-columns", Runs, get="columns"),
    _route("runs/<int:pk>/readings/", "run-readings", Readings, **_LIST, put="replace"),
    _route("runs/<int:pk>/files/", "run-file-list", OriginalFiles, get="list"),
    _route("runs/<int:pk>/files/<int:file_id>/", "run-file", OriginalFiles, get="retrieve"),
    _route("runs/<int:pk>/checks/", "run-checks", Runs, post="answer"),
    _route("runs/<int:pk>/result/", "run-result", Runs, get="result"),
    _route("runs/<int:pk>/document/", "run-document", Runs, get="document"),
    _route("runs/<int:pk>/simulate/", "run-simulate", Runs, post="simulate"),
    _route("runs/<int:pk>/submit/", "run-submit", Runs, post="submit"),
    _route("runs/<int:pk>/recall/", "run-recall", Runs, post="recall"),
    _route("runs/<int:pk>/cancel/", "run-cancel", Runs, post="cancel"),
    _route("certificates/", "certificate-list", Certificates, get="list"),
    _route("certificates/<int:pk>/", "certificate-detail", Certificates, get="retrieve"),
    _route("certificates/<int:pk>/pdf/", "certificate-pdf", Certificates, get="pdf"),
    _route("certificates/<int:pk>/dcc/", "certificate-dcc", Certificates, get="dcc"),
    _route("certificates/<int:pk>/iea43/", "certificate-iea43", Certificates, get="iea43"),
    _route("certificates/<int:pk>/calculation/", "certificate-calculation", Certificates, get="calculation"),
    _route("orders/", "order-list", Orders, **_LIST),
    _route("orders/<int:pk>/", "order-detail", Orders, **_DETAIL),
    _route("orders/<int:pk>/receipt/", "order-receipt", Orders, get="receipt"),
    _route("orders/<int:pk>/labels/", "order-labels", Orders, get="labels"),
    _route("orders/<int:pk>/certificates/", "order-certificates", Orders, get="certificates"),
    _route("orders/<int:pk>/items/", "order-item-list", OrderItems, post="create"),
    _route(_ITEM, "order-item-detail", OrderItems, **_DETAIL),
    _route(f"{_ITEM}runs/", "order-item-runs", OrderItems, post="start_run"),
    _route(f"{_ITEM}attachments/", "order-item-attachments", Attachments, **_LIST),
    _route("runs/<int:pk>/attachments/", "run-attachments", Attachments, **_LIST),
    _route("attachments/<int:pk>/", "attachment-file", Attachments, get="retrieve"),
    _route("budgets/", "budget-list", Budgets, **_LIST),
    _route("budgets/<int:pk>/", "budget-detail", Budgets, **_DETAIL),
    _route("budgets/<int:pk>/versions/", "budget-version-list", BudgetVersions, **_LIST),
    _route(_VERSION, "budget-version-detail", BudgetVersions, get="retrieve"),
    _route(f"{_VERSION}result/", "budget-version-result", BudgetVersions, get="result"),
    _route(f"{_VERSION}simulate/", "budget-version-simulate", BudgetVersions, post="simulate"),
    _route(f"{_VERSION}copy/", "budget-version-copy", BudgetVersions, post="copy"),
    _route("specifications/", "specification-list", Specifications, **_LIST),
    _route("specifications/<int:pk>/", "specification-detail", Specifications, **_DETAIL),
    _route("specifications/<int:pk>/versions/", "specification-version-list", SpecificationVersions, **_LIST),
    _route(
        "specifications/<int:pk>/versions/<int:number>/",
        "specification-version-detail",
        SpecificationVersions,
        get="retrieve",
    ),
    _route("checks/", "check-list", Checks, get="list"),
    _route("checks/<int:pk>/", "check-detail", Checks, get="retrieve"),
    _route("checks/<int:pk>/runs/", "check-runs", CheckRuns, **_LIST),
    _route("comparisons/", "comparison-list", Comparisons, get="list"),
    _route("comparisons/<int:pk>/", "comparison-detail", Comparisons, get="retrieve"),
    _route("cases/", "case-list", Cases, **_LIST),
    _route("cases/<int:pk>/", "case-detail", Cases, get="retrieve"),
    _route("cases/<int:pk>/rows/", "case-rows", CaseRows, get="list"),
    _route("evaluate/", "evaluate", Calculations, post="evaluate"),
    _route("repeatability/", "repeatability", Calculations, post="repeatability"),
    _route("studies/", "study-list", Studies, **_LIST),
    _route("studies/<int:pk>/", "study-detail", Studies, get="retrieve"),
    _route("jobs/", "job-list", Jobs, get="list"),
    _route("jobs/<int:pk>/", "job-detail", Jobs, get="retrieve"),
    _route("jobs/<int:pk>/cancel/", "job-cancel", Jobs, post="cancel"),
    re_path("", Nowhere.as_view({"get": "refuse"}), name="nowhere"),
]
