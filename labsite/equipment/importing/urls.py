from django.urls import path

from labsite.equipment.importing import views

urlpatterns = [
    path("customers/import/", views.record_import, {"kind": views.CUSTOMERS}, name="customer-import"),
    path("instruments/import/", views.record_import, {"kind": views.INSTRUMENTS}, name="instrument-import"),
]
