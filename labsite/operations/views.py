"""The administrator's pages: the download of a backup, and the confirmation after a restore."""

import logging

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs, require
from labsite.accounts.services import confirm_password
from labsite.common.errors import BAD_INPUT, Conflict
from labsite.common.forms import show_error
from labsite.common.views import posted
from labsite.lab.models import LostNumbers, Restoration
from labsite.operations import daily, hold
from labsite.operations.forms import DownloadForm, LastNumbersForm

logger = logging.getLogger(__name__)


def backup_download(request: HttpRequest) -> HttpResponseBase:
    """Ask an administrator for their password, and send the last backup."""
    actor = actor_of(request)
    require(actor, Role.ADMINISTRATOR)
    form, backup = DownloadForm(**posted(request)), daily.status().last
    if backup is None:
        raise Conflict(_("There is no backup yet."), code="no_backup")
    if form.is_valid():
        try:
            confirm_password(request, form.cleaned_data["password"])
            file = backup.path.open("rb")
        except BAD_INPUT as error:
            show_error(form, error)
        except OSError as error:
            form.add_error(None, _("The backup cannot be read: {cause}").format(cause=error.strerror))
        else:
            logger.warning("%s downloads the backup %s.", actor.username, backup.path.name)
            return FileResponse(file, as_attachment=True)
    return render(request, "operations/download.html", {"form": form, "backup": backup})


@needs(Role.ADMINISTRATOR)
def restore_confirm(request: HttpRequest) -> HttpResponse:
    """Ask an administrator for the last numbers that were issued, and end the hold on issuing."""
    actor, waiting = actor_of(request), list(Restoration.waiting())
    if not waiting:
        messages.info(request, _("No restore is waiting to be confirmed."))
        return redirect("home")
    if "nothing_lost" in request.POST:
        hold.confirm_nothing_lost(actor=actor)
        messages.success(request, _("The restore is confirmed. Certificates can be issued again."))
        return redirect("home")
    form = LastNumbersForm(hold.open_series(), **posted(request))
    lost: list[LostNumbers] = []
    if form.is_valid():
        try:
            lost = hold.lost_numbers(form.last_issued())
            # A slip of the finger would use up numbers for good, so they are shown before they are recorded.
            if not lost or request.POST.get("seen") == _in_one_line(lost):
                hold.confirm_last_numbers(actor=actor, last_issued=form.last_issued())
                messages.success(request, _("The restore is confirmed. Certificates can be issued again."))
                return redirect("home")
        except BAD_INPUT as error:
            show_error(form, error)
    context = {
        "form": form,
        "lost": lost,
        "seen": _in_one_line(lost),
        "backup_made_at": min(restoration.backup_made_at for restoration in waiting),
        "last_certificate": Certificate.objects.order_by("pk").last(),
        "stopped": sum(len(each.stopped_mail) + len(each.stopped_issues) for each in waiting),
    }
    return render(request, "operations/restored.html", context)


def _in_one_line(lost: list[LostNumbers]) -> str:
    return ", ".join(map(str, lost))
