from django.urls import path

from labsite.specifications import views

_ONE = "specifications/<int:pk>/"
_VERSION = f"{_ONE}versions/<int:number>/"

urlpatterns = [
    path("specifications/", views.specification_list, name="specification-list"),
    path("specifications/new/", views.specification_create, name="specification-create"),
    path(_ONE, views.specification_version, name="specification-detail"),
    path(f"{_ONE}archive/", views.specification_archive, {"is_archived": True}, name="specification-archive"),
    path(
        f"{_ONE}restore/", views.specification_archive, {"is_archived": False}, name="specification-restore"
    ),
    path(f"{_ONE}assign/", views.specification_assign, name="specification-assign"),
    path(_VERSION, views.specification_version, name="specification-version"),
    path(f"{_VERSION}edit/", views.specification_edit, name="specification-edit"),
    path(f"{_VERSION}copy/", views.specification_copy, name="specification-copy"),
    path(f"{_VERSION}changes/", views.specification_changes_page, name="specification-changes"),
    path(f"{_VERSION}approve/", views.specification_approve, name="specification-approve"),
    path(f"{_VERSION}export.toml", views.specification_export, name="specification-export"),
    path("runs/<int:pk>/specification/", views.specification_from_run, name="run-specification"),
]
