from django.urls import path

from certificates.views import public

urlpatterns = [
    path("verify/<slug:key>/", public.public_page, name="certificate-public"),
]
