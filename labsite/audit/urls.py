from django.urls import path

from labsite.audit import views

urlpatterns = [
    path("audit/", views.entry_list, name="audit-list"),
    path("audit/<int:pk>/", views.entry_detail, name="audit-entry"),
]
