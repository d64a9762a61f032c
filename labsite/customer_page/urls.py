from django.urls import path

from labsite.customer_page.views import entry, links, pages

urlpatterns = [
    path("customers/<int:pk>/links/new/", links.link_create, name="customer-link-create"),
    path("links/<int:pk>/revoke/", links.link_revoke, name="link-revoke"),
    # A proxy may open this one prefix to the internet, with /static/ and /verify/.
    path("for-customers/", entry.entry, name="own-entry"),
    path("for-customers/instruments/", pages.instruments, name="own-instruments"),
    path("for-customers/orders/", pages.orders, name="own-orders"),
    path("for-customers/certificates/", pages.certificates, name="own-certificates"),
    path("for-customers/certificates.zip", pages.certificates_together, name="own-certificates-zip"),
    path(
        "for-customers/certificates/<int:pk>.<slug:extension>",
        pages.certificate_file,
        name="own-certificate-file",
    ),
]
