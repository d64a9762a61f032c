from django.urls import path

from labsite.operations import views
from labsite.operations.health import health

urlpatterns = [
    path("health/", health, name="health"),
    path("lab/backup/", views.backup_download, name="backup-download"),
    path("lab/restored/", views.restore_confirm, name="restore-confirm"),
]
