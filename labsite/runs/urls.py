from django.urls import path

from labsite.runs.views import actions, entry, pages, sections, specified

urlpatterns = [
    path("runs/", pages.run_list, name="run-list"),
    path("runs/new/", actions.run_start, name="run-start"),
    path("runs/<int:pk>/", pages.run_detail, name="run-detail"),
    path("runs/<int:pk>/edit/", actions.run_edit, name="run-edit"),
    path("runs/<int:pk>/repeat/", actions.run_repeat, name="run-repeat"),
    path("runs/<int:pk>/sections/new/", sections.section_add, name="run-section-add"),
    path("runs/<int:pk>/sections/<int:number>/edit/", sections.section_edit, name="run-section-edit"),
    path("runs/<int:pk>/sections/<int:number>/remove/", sections.section_remove, name="run-section-remove"),
    path("runs/<int:pk>/readings/", entry.run_readings, name="run-readings"),
    path("runs/<int:pk>/readings/so-far/", entry.run_readings_so_far, name="run-readings-so-far"),
    path("runs/<int:pk>/checks/", specified.run_checks, name="run-checks"),
    path(
        "runs/<int:pk>/present-specification/",
        specified.run_present_specification,
        name="run-present-specification",
    ),
    path("runs/<int:pk>/version/", actions.run_version, name="run-version"),
    path("runs/<int:pk>/submit/", actions.run_submit, name="run-submit"),
    path("runs/<int:pk>/recall/", actions.run_recall, name="run-recall"),
    path("runs/<int:pk>/simulate/", actions.run_simulate, name="run-simulate"),
    path("runs/<int:pk>/cancel/", actions.run_cancel, name="run-cancel"),
    path("runs/<int:pk>/reason/", actions.run_reason, name="run-reason"),
    path("runs/<int:pk>/references/<int:reference_pk>/unaffected/", actions.run_clear, name="run-clear"),
    path("runs/<int:pk>/files/<int:file_pk>/", pages.run_file, name="run-file"),
    path("runs/<int:pk>/export/<slug:stage>.<slug:extension>", pages.run_export, name="run-export"),
    path("runs/<int:pk>/charts/<slug:stage>/<str:name>.svg", pages.run_chart, name="run-chart"),
]
