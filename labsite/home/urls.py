from django.urls import path

from labsite.home import views

urlpatterns = [path("", views.home, name="home")]
