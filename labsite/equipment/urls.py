from django.urls import path

from labsite.equipment.choosing import instrument_choices
from labsite.equipment.instrument_ranges.views import range_edit
from labsite.equipment.views import certificates, customers, earlier_calibrations, instruments, references

_CERTIFICATES = "references/<int:reference_pk>/certificates"
_EARLIER = "instruments/<int:pk>/earlier-calibrations"

urlpatterns = [
    path("customers/", customers.customer_list, name="customer-list"),
    path("customers/new/", customers.customer_edit, name="customer-create"),
    path("customers/<int:pk>/", customers.customer_detail, name="customer-detail"),
    path("customers/<int:pk>/edit/", customers.customer_edit, name="customer-edit"),
    path("customers/<int:pk>/contacts/new/", customers.contact_edit, name="customer-contact-create"),
    path(
        "customers/<int:pk>/contacts/<int:contact_pk>/edit/",
        customers.contact_edit,
        name="customer-contact-edit",
    ),
    path("instruments/", instruments.instrument_list, name="instrument-list"),
    path("instruments/choices/", instrument_choices, name="instrument-choices"),
    path("instruments/new/", instruments.instrument_edit, name="instrument-create"),
    path("instruments/<int:pk>/", instruments.instrument_detail, name="instrument-detail"),
    path("instruments/<int:pk>/edit/", instruments.instrument_edit, name="instrument-edit"),
    path("instruments/<int:pk>/ranges/new/", range_edit, name="instrument-range-create"),
    path("instruments/<int:pk>/ranges/<int:range_pk>/edit/", range_edit, name="instrument-range-edit"),
    path(f"{_EARLIER}/new/", earlier_calibrations.earlier_edit, name="instrument-earlier-create"),
    path(
        f"{_EARLIER}/<int:earlier_pk>/edit/",
        earlier_calibrations.earlier_edit,
        name="instrument-earlier-edit",
    ),
    path(
        f"{_EARLIER}/<int:earlier_pk>/pdf/", earlier_calibrations.earlier_pdf, name="instrument-earlier-pdf"
    ),
    path("references/", references.reference_list, name="reference-list"),
    path("references/new/", references.reference_edit, name="reference-create"),
    path("references/<int:pk>/", references.reference_detail, name="reference-detail"),
    path("references/<int:pk>/edit/", references.reference_edit, name="reference-edit"),
    path("references/<int:pk>/jumps/", references.reference_jumps, name="reference-jumps"),
    path("references/<int:pk>/log/new/", references.event_edit, name="reference-event-create"),
    path("references/<int:pk>/log/<int:event_pk>/edit/", references.event_edit, name="reference-event-edit"),
    path(f"{_CERTIFICATES}/new/", certificates.certificate_edit, name="reference-certificate-create"),
    path(f"{_CERTIFICATES}/<int:pk>/edit/", certificates.certificate_edit, name="reference-certificate-edit"),
    path(f"{_CERTIFICATES}/<int:pk>/scan/", certificates.certificate_scan, name="reference-certificate-scan"),
    path(f"{_CERTIFICATES}/import/", certificates.certificate_import, name="reference-certificate-import"),
]
