from django.urls import path

from labsite.calibrations.repeatability import views

urlpatterns = [
    path("repeatability/", views.study, name="repeatability"),
    path("repeatability/carry/", views.carry, name="repeatability-carry"),
]
