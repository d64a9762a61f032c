from django.urls import path

from labsite.procedures.scope import views

urlpatterns = [
    path("lab/scope/", views.scope_list, name="scope-list"),
    path("lab/scope/new/", views.scope_edit, name="scope-create"),
    path("lab/scope/<int:pk>/edit/", views.scope_edit, name="scope-edit"),
]
