from django.urls import path

from labsite.procedures.studies import views

urlpatterns = [
    path("repeatability/", views.study, name="repeatability"),
    path("repeatability/carry/", views.carry, name="repeatability-carry"),
    path("repeatability/studies/", views.study_list, name="study-list"),
    path("repeatability/studies/<int:pk>/", views.study_detail, name="study-detail"),
]
