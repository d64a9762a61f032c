from django.urls import path

from labsite.procedures.views import budgets, conditions, documents, editor, versions

_VERSION = "budgets/<int:pk>/versions/<int:number>/"

urlpatterns = [
    path("lab/conditions/", conditions.conditions_list, name="conditions-list"),
    path("lab/conditions/<slug:procedure>/", conditions.conditions_edit, name="conditions-edit"),
    path("lab/documents/", documents.document_list, name="document-list"),
    path("lab/documents/new/<slug:procedure>/", documents.document_create, name="document-create"),
    path("lab/documents/<int:pk>/", documents.document_edit, name="document-edit"),
    path("budgets/", budgets.budget_list, name="budget-list"),
    path("budgets/textbook/", budgets.budget_list, {"is_textbook": True}, name="budget-textbook"),
    path("budgets/new/", editor.budget_edit, name="budget-create"),
    path("budgets/import/", budgets.budget_import, name="budget-import"),
    path("budgets/<int:pk>/", versions.budget_detail, name="budget-detail"),
    path("budgets/<int:pk>/archive/", budgets.budget_archive, {"is_archived": True}, name="budget-archive"),
    path("budgets/<int:pk>/restore/", budgets.budget_archive, {"is_archived": False}, name="budget-restore"),
    path(_VERSION, versions.version_detail, name="budget-version"),
    path(f"{_VERSION}edit/", editor.budget_edit, name="budget-edit"),
    path(f"{_VERSION}copy/", versions.version_copy, name="budget-copy"),
    path(f"{_VERSION}move-on/", versions.version_move_on, name="budget-move-on"),
    path(f"{_VERSION}changes/", versions.version_changes, name="budget-changes"),
    path(f"{_VERSION}approve/", versions.version_approve, name="budget-approve"),
    path(f"{_VERSION}simulate/", versions.version_simulate, name="budget-simulate"),
    path(f"{_VERSION}export.<slug:extension>", versions.version_export, name="budget-export"),
    path(f"{_VERSION}charts/<slug:name>.svg", versions.version_chart, name="budget-chart"),
]
