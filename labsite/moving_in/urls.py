from django.urls import path

from labsite.moving_in import numbering, views

urlpatterns = [
    path("lab/moving-in/", views.overview, name="moving-in"),
    path("lab/moving-in/numbering/", numbering.numbering_edit, name="numbering-continue"),
    path("lab/moving-in/<int:pk>/", views.import_detail, name="import-detail"),
    path("lab/moving-in/<int:pk>/stop/", views.import_stop, name="import-stop"),
    path("customers/import/", views.list_import, {"kind": "customers"}, name="customer-import"),
    path("instruments/import/", views.list_import, {"kind": "instruments"}, name="instrument-import"),
    path(
        "instruments/import/calibrations/",
        views.list_import,
        {"kind": "calibrations"},
        name="calibration-import",
    ),
    path("instruments/import/pdfs/", views.list_import, {"kind": "pdfs"}, name="pdf-import"),
    path("references/import/", views.list_import, {"kind": "references"}, name="reference-import"),
    path("budgets/paste/", views.list_import, {"kind": "budget"}, name="budget-paste"),
]
