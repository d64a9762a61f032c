from django.urls import path

from labsite.runs.importing import views

urlpatterns = [
    path("runs/<int:pk>/import/", views.run_import, name="run-import"),
    path("runs/<int:pk>/paste/", views.run_paste, name="run-paste"),
    path("runs/<int:pk>/empty-table.<slug:extension>", views.run_template, name="run-template"),
]
