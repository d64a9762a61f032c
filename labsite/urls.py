from django.urls import include, path

from labsite.common.units import unit_reading

handler500 = "labsite.common.views.server_error"

urlpatterns = [
    path("units/", unit_reading, name="unit-reading"),
    path("", include("labsite.home.urls")),
    path("", include("labsite.accounts.urls")),
    path("", include("labsite.audit.urls")),
    path("", include("labsite.lab.urls")),
    path("", include("labsite.equipment.urls")),
    path("", include("labsite.moving_in.urls")),
    path("", include("labsite.runs.urls")),
    path("", include("labsite.runs.importing.urls")),
    path("", include("labsite.procedures.urls")),
    path("", include("labsite.procedures.studies.urls")),
    path("", include("labsite.specifications.urls")),
    path("", include("labsite.simulations.urls")),
    path("", include("labsite.procedures.authorisations.urls")),
    path("", include("labsite.procedures.scope.urls")),
    path("", include("certificates.urls")),
    path("quality/", include("labsite.quality.urls")),
    path("", include("labsite.orders.urls")),
    path("", include("labsite.customer_page.urls")),
    path("", include("labsite.mail.urls")),
    path("", include("labsite.operations.urls")),
    path("api/v1/", include("labsite.api.urls")),
]
