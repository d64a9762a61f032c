"""The page of every procedure's document, and the form for a revision."""

from collections import defaultdict

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit.forms import RecordForm
from labsite.common.forms import ShortText
from labsite.common.views import form_page, posted
from labsite.equipment.models import ProcedureDocument
from labsite.procedures.documents import documented_procedures, save_document
from labsite.procedures.offer import by_field, offered_sections


class DocumentForm(RecordForm):
    class Meta:
        model = ProcedureDocument
        fields = ["number", "revision", "valid_from", "edition", "text_en", "text_tr"]
        widgets = {"text_en": ShortText, "text_tr": ShortText}


def document_list(request: HttpRequest) -> HttpResponse:
    """List each procedure on offer with the revisions of its document, the latest first."""
    revisions = defaultdict(list)
    for document in ProcedureDocument.objects.all():
        revisions[document.procedure].append(document)
    sections = [section for _heading, group in by_field(offered_sections()) for section in group]
    rows = [(section, revisions[section.procedure_identity]) for section in sections]
    return render(request, "lab/documents.html", {"rows": rows})


@needs(Role.MANAGER)
def document_create(request: HttpRequest, procedure: str) -> HttpResponse:
    """Add a revision, which starts as a copy of the latest."""
    if procedure not in documented_procedures():
        raise Http404
    document = ProcedureDocument(procedure=procedure, valid_from=timezone.localdate())
    if latest := ProcedureDocument.objects.filter(procedure=procedure).first():
        for name in ("number", "edition", "text_en", "text_tr"):
            setattr(document, name, getattr(latest, name))
    return _form(request, document, _("Earlier calibrations keep the revision of their day."))


@needs(Role.MANAGER)
def document_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Correct a revision."""
    intro = _("This corrects the revision for all its days. Issued certificates stay as they are.")
    return _form(request, get_object_or_404(ProcedureDocument, pk=pk), intro)


def _form(request: HttpRequest, document: ProcedureDocument, intro: str) -> HttpResponse:
    return form_page(
        request,
        DocumentForm(**posted(request), instance=document),
        lambda form: save_document(actor=actor_of(request), document=document),
        title=_("Document: {procedure}").format(procedure=documented_procedures()[document.procedure]),
        intro=intro,
        back=reverse("document-list"),
        record=document if document.pk else None,
    )
