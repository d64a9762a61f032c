"""The lab's own documents that describe its procedures."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited


class ProcedureDocument(Audited):
    """One revision. It holds for calibrations from its first day until the next revision's."""

    procedure = models.CharField(_("procedure"), max_length=20)
    """The key of a built-in procedure, or the id of a budget."""
    valid_from = models.DateField(
        _("in force from"), help_text=_("Certificates of calibrations from that day on cite it.")
    )
    number = models.CharField(_("document number"), max_length=60, blank=True)
    revision = models.CharField(_("document’s revision"), max_length=30, blank=True)
    edition = models.CharField(
        _("edition of the standard"),
        max_length=200,
        blank=True,
        help_text=_("As it is to be printed, such as ISO 6789-2:2017."),
    )
    text_en = models.TextField(
        _("text in English"),
        max_length=1000,
        blank=True,
        help_text=_("Printed under the method. Say only what holds for every run."),
    )
    text_tr = models.TextField(_("text in Turkish"), max_length=1000, blank=True)

    class Meta:
        verbose_name = _("Document of a procedure")
        ordering = ["procedure", "-valid_from"]
        constraints = [models.UniqueConstraint(fields=["procedure", "valid_from"], name="one_revision_a_day")]

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.number, self.revision, self.edition, str(self.valid_from)]))

    def get_absolute_url(self) -> str:
        return reverse("document-list")
