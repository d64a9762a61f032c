from django.urls import path

from labsite.procedures.authorisations import views

urlpatterns = [
    path("lab/authorisations/", views.authorisation_list, name="authorisation-list"),
    path("lab/authorisations/new/", views.authorisation_create, name="authorisation-create"),
    path("lab/authorisations/<int:pk>/edit/", views.authorisation_edit, name="authorisation-edit"),
]
