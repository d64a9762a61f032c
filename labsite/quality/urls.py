from django.urls import path

from labsite.quality.assessor import assessor_page
from labsite.quality.cases import views as cases
from labsite.quality.checks import views as checks
from labsite.quality.comparisons import views as comparisons

urlpatterns = [
    path("checks/", checks.check_list, name="check-list"),
    path("checks/new/", checks.check_edit, name="check-create"),
    path("checks/<int:pk>/", checks.check_detail, name="check-detail"),
    path("checks/<int:pk>/edit/", checks.check_edit, name="check-edit"),
    path("checks/<int:pk>/start/", checks.check_start, name="check-start"),
    path("checks/<int:pk>/records/<int:record_pk>/void/", checks.check_void, name="check-void"),
    path("assessor/", assessor_page, name="assessor"),
    path("cases/", cases.case_list, name="case-list"),
    path("cases/new/", cases.case_create, name="case-create"),
    path("cases/<int:pk>/", cases.case_detail, name="case-detail"),
    path("cases/<int:pk>/decide/", cases.case_decide, name="case-decide"),
    path("cases/<int:pk>/hold/", cases.case_hold, name="case-hold"),
    path("cases/<int:pk>/certificates/", cases.case_add, name="case-add"),
    path("cases/<int:pk>/close/", cases.case_close, name="case-close"),
    path("holds/<int:pk>/", cases.hold_edit, name="hold-edit"),
    path("holds/<int:pk>/release/", cases.hold_release, name="hold-release"),
    path("comparisons/", comparisons.comparison_list, name="comparison-list"),
    path("comparisons/<int:pk>/", comparisons.comparison_detail, name="comparison-detail"),
    path("comparisons/<int:pk>/edit/", comparisons.comparison_edit, name="comparison-edit"),
    path("runs/<int:pk>/compare/", comparisons.comparison_create, name="run-compare"),
]
