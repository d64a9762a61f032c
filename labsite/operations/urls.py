from django.urls import path

from labsite.operations.health import health

urlpatterns = [path("health/", health, name="health")]
