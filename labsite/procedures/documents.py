"""Which of the lab's documents a certificate cites for a procedure, and changes to them."""

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Section
from labsite.common.errors import Refusal
from labsite.equipment.models import ProcedureDocument
from labsite.procedures.scope.selectors import procedure_titles


def document_of(section: Section) -> ProcedureDocument | None:
    """Return the revision that was in force on the day of calibration, which a replacement therefore keeps."""
    revisions = ProcedureDocument.objects.filter(procedure=section.procedure_identity)
    return revisions.filter(valid_from__lte=section.run.calibrated_on).first()


def documented_procedures() -> dict[str, str]:
    """Return the title of each procedure that can have a document, by its identity."""
    return {identity: title for identity, title in procedure_titles().items() if identity != "budget"}


@trail.service
def save_document(*, actor: User, document: ProcedureDocument) -> ProcedureDocument:
    """Add a revision of a procedure's document, or correct one."""
    require(actor, Role.MANAGER)
    if document.procedure not in documented_procedures():
        raise Refusal(_("The lab has no such procedure."), field="procedure")
    if document.revision and not document.number:
        raise Refusal(_("A revision needs the document’s number."), field="number")
    others = ProcedureDocument.objects.filter(procedure=document.procedure).exclude(pk=document.pk)
    if others.filter(valid_from=document.valid_from).exists():
        message = _("Another revision is in force from that day. Correct that one, or give another day.")
        raise Refusal(message, field="valid_from")
    return trail.save(actor, document)
