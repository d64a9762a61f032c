from django.urls import path

from labsite.lab import views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign-in"),
    path("setup/", views.setup, name="setup"),
    path("lab/", views.lab_detail, name="lab-detail"),
    path("lab/edit/", views.lab_edit, name="lab-edit"),
    path("lab/images/<slug:name>.png", views.lab_image, name="lab-image"),
    path("lab/seal/", views.key_replace, name="key-replace"),
    path("lab/time-stamps/", views.time_stamp_edit, name="time-stamp-edit"),
]
