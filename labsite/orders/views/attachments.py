from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.calibrations.models import Run
from labsite.common.uploads import posted_upload, read_upload
from labsite.common.views import form_page, posted
from labsite.orders import attachments
from labsite.orders.models import Attachment
from labsite.orders.selectors import item_at
from labsite.runs.forms import ReasonForm


@require_POST
@needs(Role.TECHNICIAN)
def attach(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    """To a run, or to the item of an order that has that number."""
    owner = get_object_or_404(Run, pk=pk) if number is None else item_at(pk, number)
    files = request.FILES.getlist("file")
    uploads = [read_upload(file) for file in files] or [posted_upload(request)]
    caption = "".join(filter(str.isprintable, request.POST.get("caption", ""))).strip()

    @trail.service
    def all_or_none() -> None:
        for upload in uploads:
            attachments.attach(actor=actor_of(request), owner=owner, upload=upload, caption=caption)

    all_or_none()
    return redirect(f"{owner.get_absolute_url()}#attachments")


def attachment_file(request: HttpRequest, pk: int) -> HttpResponse:
    """Send an attachment."""
    return attachments.served(get_object_or_404(Attachment, pk=pk))


@needs(Role.TECHNICIAN)
def attachment_remove(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the reason, and mark an attachment as removed."""
    attachment = get_object_or_404(Attachment, pk=pk)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda form: attachments.remove_attachment(
            actor=actor_of(request), attachment=attachment, **form.cleaned_data
        ),
        title=str(attachment),
        intro=_("A removed file stays readable. It is marked as removed, with your name and your reason."),
        action=_("Remove"),
        back=attachment.get_absolute_url(),
    )
